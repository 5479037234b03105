/* tagmill tag: one tag at the bench. */
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"
#include "cli/commands.h"
#include "cli/follow.h"
#include "cli/print-table.h"
#include "cli/sign-in.h"
#include "station/change.h"
#include "station/reading.h"

#define LOCATE_INTERVAL_MS 200
#define LOCATE_FLOOR_DBM (-80)

static const TmUsage usage = {
    .arguments = "ADDRESS scan|read|write|lock|kill|void|locate [AREA=STATE]...",
    .summary = "Works on one tag: the only one in the field, or the one that --id names.\n\n"
               "  scan     list the tags in the field\n"
               "  read     show a tag's chip, decoded EPC, memory and history\n"
               "  write    write and prove --epc, --user-text, --user-hex or --user-link\n"
               "  lock     set and prove locks, given as a recipe's [lock] does: epc=permalock\n"
               "  kill     kill it, with --kill-password or the stored one\n"
               "  void     overwrite its identity with zeros, and record it as a reject\n"
               "  locate   show the signal of --id or --epc until --seconds have passed",
    .details = "Each change is a batch of one label, with a batch's checks, consent and records.",
    .min_arguments = 2,
    .max_arguments = G_MAXUINT,
};

typedef enum {
    VERB_SCAN,
    VERB_READ,
    VERB_LOCATE,
    VERB_WRITE, /* from here on, in the order of TmChangeKind */
    VERB_LOCK,
    VERB_KILL,
    VERB_VOID
} Verb;

static const gchar *const verb_names[] = {"scan", "read", "locate", "write",
                                          "lock", "kill", "void",   NULL};

#define FOR(verb) (1U << (verb))
#define CHANGES (FOR(VERB_WRITE) | FOR(VERB_LOCK) | FOR(VERB_VOID))

#define FOR_NEW_PASSWORDS (FOR(VERB_WRITE) | FOR(VERB_LOCK))

enum {
    OPTION_ID = TM_N_CHANGE_FIELDS,
    OPTION_SECONDS,
    N_OPTIONS,
};

/* Options with a value: the fields of a change, and then the others. */
static const struct {
    const gchar *name;
    const gchar *value;
    const gchar *help;
    guint verbs;
} options[N_OPTIONS] = {
    [TM_CHANGE_EPC] = {"epc", "EPC", "Hex or a tag URI", FOR(VERB_WRITE) | FOR(VERB_LOCATE)},
    [TM_CHANGE_USER_TEXT] = {"user-text", "TEXT", "Text for user memory", FOR(VERB_WRITE)},
    [TM_CHANGE_USER_HEX] = {"user-hex", "HEX", "Bytes for user memory", FOR(VERB_WRITE)},
    [TM_CHANGE_USER_LINK] = {"user-link", "URI", "A link that phones open", FOR(VERB_WRITE)},
    [TM_CHANGE_PASSWORD] = {"password", "HEX",
                            "The access password that it has; else the stored one", CHANGES},
    [TM_CHANGE_ACCESS_PASSWORD] = {"access-password", "HEX", "A new access password, or random",
                                   FOR_NEW_PASSWORDS},
    [TM_CHANGE_KILL_PASSWORD] = {"kill-password", "HEX",
                                 "A new kill password, or the one to kill with",
                                 FOR_NEW_PASSWORDS | FOR(VERB_KILL)},
    [OPTION_ID] = {"id", "HEX", "The tag's TID or UID", ~FOR(VERB_SCAN)},
    [OPTION_SECONDS] = {"seconds", "N", "How long to locate (10)", FOR(VERB_LOCATE)},
};

typedef struct {
    Verb verb;
    gchar *values[N_OPTIONS];
    gchar *database;
    gchar *trace;
    gboolean has_consent;
    gboolean is_rework;
    const gchar *const *locks;
    TmTagId id;
    guint seconds;
} Request;

static void
clear_request(Request *request)
{
    for (gsize i = 0; i < G_N_ELEMENTS(options); i++)
        g_free(request->values[i]);
    g_free(request->database);
    g_free(request->trace);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, clear_request)

static GStrv
parse_flags(const gchar *const *args, Request *request)
{
    GOptionEntry entries[G_N_ELEMENTS(options) + 6] = {
        TM_DATABASE_OPTION(&request->database),
        TM_USER_OPTION,
        {"trace", 0, 0, G_OPTION_ARG_FILENAME, &request->trace, "Append a wire trace", "FILE"},
        {"allow-permanent", 0, 0, G_OPTION_ARG_NONE, &request->has_consent,
         "Consent to permalock and kill", NULL},
        {"rework", 0, 0, G_OPTION_ARG_NONE, &request->is_rework,
         "Change a tag that is already on record", NULL},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(options); i++)
        entries[5 + i] = (GOptionEntry){
            options[i].name, 0, 0, G_OPTION_ARG_FILENAME, &request->values[i], options[i].help,
            options[i].value};
    return tm_cli_parse(args, &usage, entries);
}

/* To write, it becomes hex; to locate, an identity. */
static gboolean
convert_epc(Request *request, GError **error)
{
    g_autofree gchar *text = g_steal_pointer(&request->values[TM_CHANGE_EPC]);
    g_autoptr(GError) cause = NULL;

    request->values[TM_CHANGE_EPC] = request->verb == VERB_LOCATE
                                         ? tm_epc_identity_parse(text, &cause)
                                         : tm_change_parse_epc(text, &cause);
    if (g_error_matches(cause, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING))
        return tm_refuse(error,
                         "this form leaves the bits open; 'tagmill epc encode' makes hex of it");
    return cause == NULL || tm_fail_with(error, &cause);
}

static gboolean
check_locks(const Request *request, GError **error)
{
    if ((request->verb == VERB_LOCK) != (request->locks[0] != NULL))
        return request->verb == VERB_LOCK
                   ? tm_refuse(error, "say what to lock, as in epc=permalock")
                   : tm_refuse(error, "unexpected argument '%s'", request->locks[0]);
    return tm_change_check_locks(request->locks, error);
}

static gboolean
check_request(Request *request, const gchar *verb, GError **error)
{
    gboolean has_data = FALSE;

    if (!tm_parse_choice(verb, verb_names, &request->verb, error) || !check_locks(request, error))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(options); i++) {
        if (request->values[i] != NULL && (options[i].verbs & FOR(request->verb)) == 0)
            return tm_refuse(error, "--%s has no meaning for %s", options[i].name, verb);
        has_data |= request->values[i] != NULL && i < TM_N_CHANGE_FIELDS && i != TM_CHANGE_PASSWORD;
    }
    if (request->verb == VERB_WRITE && !has_data)
        return tm_refuse(error, "say what to write, with --epc, --user-text or the like");
    if (request->verb == VERB_LOCATE && !has_data && request->values[OPTION_ID] == NULL)
        return tm_refuse(error, "say which tag to locate, with --id or --epc");
    request->seconds = 10;
    return (request->values[OPTION_ID] == NULL ||
            tm_tag_id_parse(request->values[OPTION_ID], &request->id, error) ||
            tm_fail_within(error, "--id: ")) &&
           tm_cli_read_uint("--seconds", request->values[OPTION_SECONDS], 1, 86400,
                            &request->seconds, error) &&
           (request->values[TM_CHANGE_EPC] == NULL || convert_epc(request, error) ||
            tm_fail_within(error, "--epc: "));
}

static gboolean
print_table(TmTable *table)
{
    g_autoptr(TmTable) owned = table;

    if (owned != NULL)
        tm_cli_print_table(owned);
    return owned != NULL;
}

static gboolean
show_tag(TmBench *bench, const TmFieldTag *tag, GError **error)
{
    g_autoptr(TmReading) reading = tm_reading_new(bench, tag, error);
    g_autoptr(TmTable) records = NULL;

    if (reading == NULL)
        return FALSE;
    tm_cli_print_table(reading->facts);
    records = tm_bench_list_records(bench, tag, error);
    if (records == NULL)
        return FALSE;
    puts(records->rows->len > 0 ? "" : "\nThe tag is not on record.");
    tm_cli_print_table(records);
    return TRUE;
}

static gboolean
locate(TmBench *bench, const Request *request, GError **error)
{
    const gint64 end = tm_deadline_in(1000 * (gint64)request->seconds);
    gboolean was_heard = FALSE;

    while (!tm_deadline_passed(end)) {
        const gint64 next = tm_deadline_in(LOCATE_INTERVAL_MS);
        const TmSighting *seen = NULL;
        g_autofree gchar *bar = NULL;

        if (!tm_bench_locate(bench, &request->id, request->values[TM_CHANGE_EPC], &seen, error))
            return FALSE;
        was_heard |= seen != NULL;
        if (seen != NULL && seen->rssi_dbm != 0) {
            bar = g_strnfill((gsize)MAX(seen->rssi_dbm - LOCATE_FLOOR_DBM, 1), '#');
            printf("%d dBm\t%s\n", seen->rssi_dbm, bar);
        } else {
            puts(seen != NULL ? "heard" : "-");
        }
        fflush(stdout);
        g_usleep((gulong)tm_deadline_left_ms(next) * 1000);
    }
    return was_heard || tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_SILENT, "that tag was not heard");
}

static TmExit
report_verdict(const Request *request, const TmEvent *verdict)
{
    const TmRecord *record = verdict->record;
    g_autofree gchar *id = tm_tag_id_format(&record->tag);

    if (tm_change_is_done(verdict)) {
        printf("%s\t%s\n", id,
               verdict->passed ? tm_outcome_names[record->outcome]
                               : tm_reason_get_code(record->reason));
        return TM_EXIT_DONE;
    }
    tm_cli_show_failure(record);
    return TM_EXIT_STOPPED;
}

static TmExit
change(TmBench *bench, const Request *request, const TmFieldTag *tag)
{
    TmChange wanted = {request->verb - VERB_WRITE, .locks = request->locks, .name_prefix = "--",
                       .has_consent = request->has_consent, .is_rework = request->is_rework};
    g_autoptr(TmRecord) history = NULL;
    g_autoptr(TmLaunch) launch = NULL;
    g_autoptr(TmEvent) verdict = NULL;
    g_autoptr(GError) error = NULL;

    memcpy(wanted.values, request->values, sizeof wanted.values);
    if (!tm_bench_get_history(bench, tag, &history, &error))
        return tm_cli_refuse(error);
    if (!request->is_rework && tm_change_needs_rework(&wanted, history)) {
        tm_cli_message("the tag is on record as %s; add --rework to change it all the same",
                       tm_outcome_names[history->outcome]);
        return TM_EXIT_BAD_INPUT;
    }
    launch = tm_change_launch(bench, tag, &wanted, &error);
    if (launch == NULL)
        return tm_cli_refuse(error);
    tm_cli_follow(launch, (TmFollowOptions){.is_quiet = TRUE, .is_one_shot = TRUE}, &verdict);
    return verdict != NULL ? report_verdict(request, verdict) : TM_EXIT_STOPPED;
}

static TmExit
serve(TmBench *bench, const Request *request)
{
    g_autoptr(GError) error = NULL;
    gboolean ok = FALSE;
    TmFieldTag tag;

    if (request->verb == VERB_SCAN) {
        ok = print_table(tm_bench_scan(bench, &error));
        if (ok && tm_field_get_all(bench->field)->len == 0)
            tm_cli_message("no tag answers");
    } else if (request->verb == VERB_LOCATE) {
        ok = locate(bench, request, &error);
    } else if (tm_bench_choose(bench, &request->id, &tag, &error)) {
        if (request->verb != VERB_READ)
            return change(bench, request, &tag);
        ok = show_tag(bench, &tag, &error);
    }
    return ok ? TM_EXIT_DONE : tm_cli_fail(error);
}

TmExit
tm_cli_tag(const gchar *const *args)
{
    g_auto(Request) request = {0};
    g_auto(GStrv) rest = parse_flags(args, &request);
    g_autoptr(TmBench) bench = NULL;
    g_autoptr(GError) error = NULL;
    TmExit status = TM_EXIT_DONE;
    TmUser user;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    request.locks = (const gchar *const *)rest + 2;
    if (!tm_cli_check_address_first(rest, &error) || !check_request(&request, rest[1], &error) ||
        !tm_cli_sign_in_at(request.database, &user, &error) ||
        (bench = tm_bench_new(rest[0], request.database, request.trace, &error)) == NULL)
        return tm_cli_refuse(error);
    bench->user = user;
    status = serve(bench, &request);
    return tm_endpoint_close(bench->endpoint, &error) ? status : tm_cli_fail(error);
}
