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
#include "epc/epc.h"
#include "station/bench.h"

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
    VERB_WRITE,
    VERB_LOCK,
    VERB_KILL,
    VERB_VOID
} Verb;

static const gchar *const verb_names[] = {"scan", "read", "locate", "write",
                                          "lock", "kill", "void",   NULL};

#define FOR(verb) (1U << (verb))
#define CHANGES (FOR(VERB_WRITE) | FOR(VERB_LOCK) | FOR(VERB_VOID))

/* Options with a value. Those with a group become a key of the recipe. */
static const struct {
    const gchar *name;
    const gchar *value;
    const gchar *help;
    guint verbs;
    const gchar *group;
    const gchar *key;
} options[] = {
    {"id", "HEX", "The tag's TID or UID", ~FOR(VERB_SCAN)},
    {"seconds", "N", "How long to locate (10)", FOR(VERB_LOCATE)},
    {"epc", "EPC", "Hex or a tag URI", FOR(VERB_WRITE) | FOR(VERB_LOCATE), "epc", "hex"},
    {"user-text", "TEXT", "Text for user memory", FOR(VERB_WRITE), "user", "text"},
    {"user-hex", "HEX", "Bytes for user memory", FOR(VERB_WRITE), "user", "hex"},
    {"user-link", "URI", "A link that phones open", FOR(VERB_WRITE), "user", "ndef-uri"},
    {"password", "HEX", "The access password that it has; else the stored one", CHANGES,
     "passwords", "current"},
    {"access-password", "HEX", "A new access password, or random", FOR(VERB_WRITE) | FOR(VERB_LOCK),
     "passwords", "access"},
    {"kill-password", "HEX", "A new kill password, or the one to kill with",
     FOR(VERB_WRITE) | FOR(VERB_LOCK) | FOR(VERB_KILL), "passwords", "kill"},
};

enum {
    OPTION_ID,
    OPTION_SECONDS,
    OPTION_EPC
};

typedef struct {
    Verb verb;
    gchar *values[G_N_ELEMENTS(options)];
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
    GOptionEntry entries[G_N_ELEMENTS(options) + 5] = {
        TM_DATABASE_OPTION(&request->database),
        {"trace", 0, 0, G_OPTION_ARG_FILENAME, &request->trace, "Append a wire trace", "FILE"},
        {"allow-permanent", 0, 0, G_OPTION_ARG_NONE, &request->has_consent,
         "Consent to permalock and kill", NULL},
        {"rework", 0, 0, G_OPTION_ARG_NONE, &request->is_rework,
         "Change a tag that is already on record", NULL},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(options); i++)
        entries[4 + i] = (GOptionEntry){
            options[i].name, 0, 0, G_OPTION_ARG_FILENAME, &request->values[i], options[i].help,
            options[i].value};
    return tm_cli_parse(args, &usage, entries);
}

/* To write, it becomes hex; to locate, an identity. */
static gboolean
convert_epc(Request *request, GError **error)
{
    g_autofree gchar *text = g_steal_pointer(&request->values[OPTION_EPC]);
    g_autoptr(GByteArray) bytes = tm_hex_parse(text, NULL);
    g_autofree gchar *identity = tm_epc_identity_parse(text, error);
    TmEpcBank bank;
    TmEpc epc;

    if (identity == NULL)
        return FALSE;
    if (request->verb == VERB_LOCATE || bytes != NULL)
        request->values[OPTION_EPC] = g_strdup(request->verb == VERB_LOCATE ? identity : text);
    else if (tm_epc_parse(text, &(const TmEpcOptions){.filter = TM_EPC_NO_FILTER}, &epc, NULL) &&
             tm_epc_encode(&epc, &bank, NULL, NULL))
        request->values[OPTION_EPC] = tm_hex_encode(bank.bytes, 2 * bank.words);
    return request->values[OPTION_EPC] != NULL ||
           tm_refuse(error, "this form leaves the bits open; 'tagmill epc encode' makes hex of it");
}

static gboolean
check_locks(const Request *request, GError **error)
{
    TmProtection protection = {0};

    if ((request->verb == VERB_LOCK) != (request->locks[0] != NULL))
        return request->verb == VERB_LOCK
                   ? tm_refuse(error, "say what to lock, as in epc=permalock")
                   : tm_refuse(error, "unexpected argument '%s'", request->locks[0]);
    for (gsize i = 0; request->locks[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(request->locks[i], "=", 2);

        if (g_strv_length(pair) != 2 || strpbrk(request->locks[i], "\r\n") != NULL)
            return tm_refuse(error, "'%s' is not AREA=STATE", request->locks[i]);
        if (!tm_protection_set(&protection, "lock", pair[0], pair[1], error))
            return FALSE;
    }
    return TRUE;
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
        has_data |= request->values[i] != NULL && options[i].group != NULL;
    }
    if (request->verb == VERB_WRITE && !has_data)
        return tm_refuse(error, "say what to write, with --epc, --user-text or the like");
    if (request->verb == VERB_LOCATE && !has_data && request->values[OPTION_ID] == NULL)
        return tm_refuse(error, "say which tag to locate, with --id or --epc");
    request->seconds = 10;
    return (request->values[OPTION_ID] == NULL ||
            tm_tag_id_parse(request->values[OPTION_ID], &request->id, error) ||
            tm_fail_within(error, "--id: ")) &&
           (request->values[OPTION_SECONDS] == NULL ||
            tm_parse_uint(request->values[OPTION_SECONDS], 1, 86400, &request->seconds, error) ||
            tm_fail_within(error, "--seconds: ")) &&
           (request->values[OPTION_EPC] == NULL || convert_epc(request, error) ||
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
    g_autoptr(TmTable) records = NULL;

    if (!print_table(tm_bench_read(bench, tag, error)) ||
        (records = tm_bench_list_records(bench, tag, error)) == NULL)
        return FALSE;
    puts(records->rows->len > 0 ? "" : "\nThe tag is not on record.");
    tm_cli_print_table(records);
    return TRUE;
}

static const TmSighting *
find_wanted(const GArray *tags, const Request *request)
{
    for (guint i = 0; i < tags->len; i++) {
        const TmSighting *seen = &g_array_index(tags, TmFieldTag, i).sighting;
        const TmEpcBank bank = tm_sighting_get_epc(seen);
        g_autofree gchar *identity = tm_epc_bank_identity(&bank);

        if (tm_tag_id_has_prefix(&seen->id, &request->id) &&
            (request->values[OPTION_EPC] == NULL ||
             g_str_equal(identity, request->values[OPTION_EPC])))
            return seen;
    }
    return NULL;
}

static gboolean
locate(TmBench *bench, const Request *request, GError **error)
{
    const gint64 end = tm_deadline_in(1000 * (gint64)request->seconds);
    gboolean was_heard = FALSE;

    while (!tm_deadline_passed(end)) {
        const gint64 next = tm_deadline_in(LOCATE_INTERVAL_MS);
        const GArray *tags = tm_bench_look(bench, error);
        const TmSighting *seen = tags != NULL ? find_wanted(tags, request) : NULL;
        g_autofree gchar *bar = NULL;

        if (tags == NULL)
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

static void
add_key(GString *recipe, const gchar **open_group, const gchar *group, const gchar *line)
{
    if (g_strcmp0(*open_group, group) != 0)
        g_string_append_printf(recipe, "[%s]\n%s", group,
                               g_str_equal(group, "epc") ? "scheme = hex\n" : "");
    g_string_append_printf(recipe, "%s\n", line);
    *open_group = group;
}

static void
write_recipe(const Request *request, const TmFieldTag *tag, GString *recipe, GStrvBuilder *settings)
{
    const gchar *open_group = "recipe";
    g_autofree gchar *epc = tm_hex_encode(tag->sighting.epc, 2 * tag->sighting.epc_words);

    if (request->verb == VERB_KILL)
        g_string_append_printf(recipe, "job = kill\n[kill]\nmatch = %s\n",
                               *epc != '\0' ? epc : "hex:");
    if (request->verb == VERB_VOID)
        g_string_append(recipe, "job = void\n");
    for (gsize i = 0; i < G_N_ELEMENTS(options); i++) {
        const gchar *value = request->values[i];
        const gboolean is_password = g_strcmp0(options[i].group, "passwords") == 0;
        const gboolean is_word = is_password && value != NULL &&
                                 (g_str_equal(value, "random") || g_str_equal(value, "derived"));
        const gboolean is_stored =
            value == NULL && is_password && tag->chip->air == TM_AIR_GEN2 &&
            g_str_equal(options[i].key, request->verb == VERB_KILL ? "kill" : "current");
        g_autofree gchar *line = NULL;
        g_autofree gchar *setting = NULL;

        if (options[i].group == NULL || (value == NULL && !is_stored))
            continue;
        if (is_word || is_stored) {
            line = g_strdup_printf("%s = %s", options[i].key, is_stored ? "stored" : value);
        } else {
            line = g_strdup_printf("%s = {--%s}", options[i].key, options[i].name);
            setting = g_strdup_printf("--%s=%s", options[i].name, value);
            g_strv_builder_add(settings, setting);
        }
        add_key(recipe, &open_group, options[i].group, line);
    }
    for (gsize i = 0; request->locks[i] != NULL; i++)
        add_key(recipe, &open_group, "lock", request->locks[i]);
}

static TmExit
report_verdict(const Request *request, const TmEvent *verdict)
{
    const TmRecord *record = verdict->record;
    g_autofree gchar *id = tm_tag_id_format(&record->tag);

    if (verdict->passed || record->reason == TM_REASON_VOIDED) {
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
    g_autoptr(GString) recipe = g_string_new(NULL);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) settings = NULL;
    g_autoptr(TmRecord) history = NULL;
    g_autoptr(TmLaunch) launch = NULL;
    g_autoptr(TmEvent) verdict = NULL;
    g_autoptr(GError) error = NULL;

    if (!tm_bench_get_history(bench, tag, &history, &error))
        return tm_cli_refuse(error);

    /* Locking a good tag leaves it what it is. */
    const gboolean may_change = history == NULL || request->is_rework ||
                                request->verb >= VERB_KILL ||
                                (request->verb == VERB_LOCK && history->outcome == TM_OUTCOME_GOOD);

    if (!may_change) {
        tm_cli_message("the tag is on record as %s; add --rework to change it all the same",
                       tm_outcome_names[history->outcome]);
        return TM_EXIT_BAD_INPUT;
    }
    write_recipe(request, tag, recipe, builder);
    settings = g_strv_builder_end(builder);
    launch = tm_bench_launch(bench, tag,
                             &(const TmBenchJob){verb_names[request->verb], recipe->str,
                                                 (const gchar *const *)settings,
                                                 request->has_consent, TRUE},
                             &error);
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

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    request.locks = (const gchar *const *)rest + 2;
    if (!check_request(&request, rest[1], &error) ||
        (bench = tm_bench_new(rest[0], request.database, request.trace, &error)) == NULL)
        return tm_cli_refuse(error);
    status = serve(bench, &request);
    return tm_endpoint_close(bench->endpoint, &error) ? status : tm_cli_fail(error);
}
