/* tagmill audit: reads a roll, and compares it with a batch or a delivery list. */
#include <glib-unix.h>
#include <signal.h>
#include <stdio.h>

#include "audit/session.h"
#include "base/clock.h"
#include "base/error.h"
#include "cli/commands.h"
#include "cli/order-flags.h"
#include "cli/print-table.h"
#include "cli/records.h"
#include "cli/sign-in.h"

static const TmUsage usage = {
    .arguments = "(BATCH | --list FILE) --reader ADDRESS",
    .summary = "Reads a roll and finds missing, foreign, duplicate, changed and unlocked tags.\n"
               "It ends with Ctrl+C, after --count tags, or when no new tag comes.",
    .details =
        "A write lock is tested by writing the value that is already there, which a locked tag "
        "refuses.\n"
        "The status is 0 only if the roll passed. 'tagmill report --audit N' exports the result.",
    .max_arguments = 1,
};

typedef struct {
    gchar *database;
    gchar *address;
    gchar *list;
    gchar *encoding;
    gchar *sheet;
    gchar *count;
    gchar *idle_timeout;
    gchar *pass_output;
    gchar *fail_output;
    gboolean beeps;
    gboolean is_read_only;
    gboolean shows_history;
} Flags;

static void
clear_flags(Flags *flags)
{
    g_free(flags->database);
    g_free(flags->address);
    g_free(flags->list);
    g_free(flags->encoding);
    g_free(flags->sheet);
    g_free(flags->count);
    g_free(flags->idle_timeout);
    g_free(flags->pass_output);
    g_free(flags->fail_output);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Flags, clear_flags)

typedef struct {
    TmAuditSession *audit;
    GCancellable *end;
    TmRollAudit *result;
    GError *error;
    GMainLoop *loop;
} Session;

static void
clear_session(Session *session)
{
    g_clear_pointer(&session->audit, tm_audit_session_free);
    g_clear_object(&session->end);
    g_clear_pointer(&session->result, tm_roll_audit_free);
    g_clear_error(&session->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Session, clear_session)

static gchar *
describe_counts(const TmRollAudit *audit)
{
    GString *text = g_string_new(NULL);

    g_string_printf(text, "%" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT " sound", audit->sound,
                    audit->expected);
    for (TmFindingKind kind = 0; kind < TM_N_FINDING_KINDS; kind++) {
        if (audit->findings[kind] > 0)
            g_string_append_printf(text, ", %" G_GUINT64_FORMAT " %s", audit->findings[kind],
                                   tm_finding_names[kind]);
    }
    return g_string_free(text, FALSE);
}

static TmExit
show_history(const gchar *database)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmStore) store = tm_cli_open_records(database, FALSE, &error);
    g_autoptr(GPtrArray) audits = store != NULL ? tm_store_list_roll_audits(store, &error) : NULL;
    g_autoptr(TmTable) table = tm_table_new("audit\tstarted\tbatch\tlist\toperator\tresult\ttags");

    if (audits == NULL)
        return tm_cli_refuse(error);
    for (guint i = 0; i < audits->len; i++) {
        const TmRollAudit *audit = g_ptr_array_index(audits, i);
        g_autofree gchar *number = g_strdup_printf("%" G_GINT64_FORMAT, audit->id);
        g_autofree gchar *started = tm_time_format_local(audit->started_us);
        g_autofree gchar *counts = describe_counts(audit);

        tm_table_add_cells(table, (const gchar *const[]){number, started, audit->batch_name,
                                                         audit->list_name, audit->operator_name,
                                                         tm_roll_audit_get_result(audit), counts});
    }
    if (audits->len == 0)
        tm_cli_message("%s has no audits", tm_store_get_path(store));
    tm_cli_print_table(table);
    return TM_EXIT_DONE;
}

static void
show_finding(const TmFinding *finding, gpointer unused)
{
    g_autofree gchar *id = tm_tag_id_format(&finding->tag);

    tm_cli_message("tag %" G_GUINT64_FORMAT " %s: %s: %s", finding->position, id,
                   tm_finding_names[finding->kind], finding->detail);
}

static gboolean
read_flags(const Flags *flags, TmAuditRequest *request, GError **error)
{
    if ((request->batch_name != NULL) == (flags->list != NULL))
        return tm_refuse(error, "name either a batch, or a delivery list with --list FILE");
    if (flags->list == NULL && (flags->encoding != NULL || flags->sheet != NULL))
        return tm_refuse(error, "--encoding and --sheet are for a list; give it with --list");
    if (flags->address == NULL)
        return tm_refuse(error, "give the reader with --reader ADDRESS");
    if (!tm_cli_read_uint64("--count", flags->count, 1, G_MAXUINT32, &request->count, error) ||
        !tm_cli_read_idle_timeout(flags->idle_timeout, &request->idle_timeout_s, error))
        return FALSE;
    if (flags->pass_output != NULL &&
        !tm_wiring_set(&request->wiring, "pass-output", flags->pass_output, error))
        return tm_fail_within(error, "--pass-output: ");
    if (flags->fail_output != NULL &&
        !tm_wiring_set(&request->wiring, "fail-output", flags->fail_output, error))
        return tm_fail_within(error, "--fail-output: ");
    request->wiring.beeps = flags->beeps;
    request->is_read_only = flags->is_read_only;
    request->address = flags->address;
    request->database = flags->database;
    request->list_path = flags->list;
    request->encoding = flags->encoding;
    request->sheet = flags->sheet;
    return tm_cli_sign_in_at(flags->database, &request->user, error);
}

static void
introduce(const TmExpected *expected)
{
    const gchar *const *notes = expected->list != NULL ? tm_list_get_notes(expected->list) : NULL;

    for (gsize i = 0; notes != NULL && notes[i] != NULL; i++)
        tm_cli_message("warning: %s", notes[i]);
    tm_cli_message("tags expected: %u; Ctrl+C ends the audit", expected->tags->len);
}

static gboolean
on_signal(gpointer data)
{
    g_cancellable_cancel(data);
    return G_SOURCE_CONTINUE;
}

static gboolean
on_done(gpointer data)
{
    g_main_loop_quit(data);
    return G_SOURCE_REMOVE;
}

static gpointer
work(gpointer data)
{
    Session *session = data;

    session->result = tm_audit_run(&session->audit->job, &session->error);
    g_idle_add(on_done, session->loop);
    return NULL;
}

/* The audit blocks, so it gets a thread, and this one listens for signals. */
static void
run(Session *session)
{
    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, FALSE);
    const guint sources[] = {
        g_unix_signal_add(SIGINT, on_signal, session->end),
        g_unix_signal_add(SIGTERM, on_signal, session->end),
        g_unix_signal_add(SIGHUP, on_signal, session->end),
    };
    GThread *thread = NULL;

    introduce(session->audit->job.expected);
    session->loop = loop;
    thread = g_thread_new("audit", work, session);
    g_main_loop_run(loop);
    g_thread_join(thread);
    for (gsize i = 0; i < G_N_ELEMENTS(sources); i++)
        g_source_remove(sources[i]);
}

TmExit
tm_cli_audit(const gchar *const *args)
{
    g_auto(Flags) flags = {0};
    const GOptionEntry options[] = {
        {"reader", 0, 0, G_OPTION_ARG_FILENAME, &flags.address, "The reader", "ADDRESS"},
        TM_DATABASE_OPTION(&flags.database),
        TM_USER_OPTION,
        {"list", 0, 0, G_OPTION_ARG_FILENAME, &flags.list, "A delivery list: CSV, TSV or XLSX",
         "FILE"},
        TM_LIST_OPTIONS(&flags.encoding, &flags.sheet),
        {"read-only", 0, 0, G_OPTION_ARG_NONE, &flags.is_read_only,
         "Send no write at all, and leave write locks untested", NULL},
        {"count", 0, 0, G_OPTION_ARG_FILENAME, &flags.count, "End after this many tags", "N"},
        {"idle-timeout", 0, 0, G_OPTION_ARG_FILENAME, &flags.idle_timeout,
         "End when no new tag came for this long (" G_STRINGIFY(TM_AUDIT_IDLE_SECONDS) ")",
         "SECONDS"},
        {"pass-output", 0, 0, G_OPTION_ARG_FILENAME, &flags.pass_output,
         "The output for a sound tag", "N"},
        {"fail-output", 0, 0, G_OPTION_ARG_FILENAME, &flags.fail_output, "The output for a finding",
         "N"},
        {"beep", 0, 0, G_OPTION_ARG_NONE, &flags.beeps,
         "Tell the two apart with the reader's buzzer", NULL},
        {"history", 0, 0, G_OPTION_ARG_NONE, &flags.shows_history, "List the stored audits instead",
         NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    TmAuditRequest request = {.wiring = tm_wiring_default(),
                              .idle_timeout_s = TM_AUDIT_IDLE_SECONDS};
    g_auto(Session) session = {.end = g_cancellable_new()};
    g_autofree gchar *counts = NULL;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (flags.shows_history)
        return show_history(flags.database);
    request.batch_name = rest[0];
    if (read_flags(&flags, &request, &session.error))
        session.audit = tm_audit_session_new(&request, &session.error);
    if (session.audit == NULL)
        return tm_cli_refuse(session.error);
    session.audit->job.end = session.end;
    session.audit->job.on_finding = show_finding;
    run(&session);
    if (session.result == NULL)
        return tm_cli_fail(session.error);
    if (session.result->stop_reason != NULL)
        tm_cli_message("stopped: %s", session.result->stop_reason);
    counts = describe_counts(session.result);
    printf("Audit %" G_GINT64_FORMAT " %s: %s\n", session.result->id,
           tm_roll_audit_get_result(session.result), counts);
    if (!tm_endpoint_close(session.audit->job.endpoint, &session.error))
        return tm_cli_fail(session.error);
    return tm_roll_audit_has_passed(session.result) ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}
