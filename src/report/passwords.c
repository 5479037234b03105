#include "report/passwords.h"

#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "report/entry.h"
#include "report/formats.h"
#include "report/output.h"
#include "store/access.h"
#include "store/watch.h"

static const TmColumn columns[] = {
    {"id", TM_COLUMN_DIGITS},
    {"epc", TM_COLUMN_DIGITS},
    {"identity", TM_COLUMN_DIGITS},
    {"access_password", TM_COLUMN_DIGITS},
    {"kill_password", TM_COLUMN_DIGITS},
    {"outcome"},
    {"withdrawn"},
    {NULL},
};

/* Whatever the roles say, another account that can read the database gets no passwords. */
static gboolean
check_owner(const TmStore *store, GError **error)
{
    struct stat database;

    return geteuid() == 0 ||
           (stat(tm_store_get_path(store), &database) == 0 && database.st_uid == geteuid()) ||
           tm_refuse(error, "only the owner of %s may export passwords", tm_store_get_path(store));
}

static const TmHistoryItem *
next_with_password(TmHistory *history, gboolean takes_all)
{
    const TmHistoryItem *item = NULL;

    while ((item = tm_history_next(history)) != NULL) {
        const gboolean *has = item->record->plan.has_password;

        if ((has[TM_PASSWORD_ACCESS] || has[TM_PASSWORD_KILL]) &&
            (takes_all || tm_history_item_is_deliverable(item)))
            break;
    }
    return item;
}

static gchar *
format_password(const TmPlan *plan, TmPasswordRole role)
{
    return plan->has_password[role] ? g_strdup_printf("%08X", plan->passwords[role]) : NULL;
}

static gboolean
walk(const TmReport *report, gboolean takes_all, TmRowSink *sink, GError **error)
{
    g_autoptr(TmHistory) history = tm_store_list_scope(report->store, &report->request.scope);
    const TmHistoryItem *item = NULL;

    while ((item = next_with_password(history, takes_all)) != NULL) {
        g_auto(TmEntry) entry = tm_entry_new(item);
        g_autofree gchar *access = format_password(&item->record->plan, TM_PASSWORD_ACCESS);
        g_autofree gchar *kill = format_password(&item->record->plan, TM_PASSWORD_KILL);
        gchar *const *fields = entry.fields;

        if (!sink->take(sink, (const gchar *const[]){fields[TM_ENTRY_ID], fields[TM_ENTRY_EPC],
                                                     fields[TM_ENTRY_IDENTITY], access, kill,
                                                     fields[TM_ENTRY_OUTCOME],
                                                     fields[TM_ENTRY_WITHDRAWN]}))
            break;
    }
    return tm_history_check(history, error);
}

static gboolean
walk_deliverable(const TmReport *report, TmRowSink *sink, GError **error)
{
    return walk(report, FALSE, sink, error);
}

static gboolean
walk_all(const TmReport *report, TmRowSink *sink, GError **error)
{
    return walk(report, TRUE, sink, error);
}

static gboolean
check_has_any(TmStore *store, const TmBatch *batch, gboolean takes_all, GError **error)
{
    g_autoptr(TmHistory) history = tm_store_list_scope(store, &(const TmScope){batch->id});

    return next_with_password(history, takes_all) != NULL ||
           (tm_history_check(history, error) &&
            tm_refuse(error, "no tag%s in the batch '%s' has a password",
                      takes_all ? "" : " to deliver", batch->name));
}

gboolean
tm_passwords_export(TmStore *store, const TmBatch *batch, TmPasswordExport options,
                    const gchar *path, GError **error)
{
    const TmReport report = {
        store, {.scope = {batch->id}, .is_for_spreadsheet = options.is_for_spreadsheet}};
    const TmListing listing = {.columns = columns,
                               .walk = options.takes_all ? walk_all : walk_deliverable};
    g_autofree gchar *absolute = g_canonicalize_filename(path, NULL);
    g_autofree gchar *detail = g_strdup_printf(
        "%s of the batch %s to %s", options.takes_all ? "all tags" : "the tags to deliver",
        batch->name, absolute);
    g_auto(TmOutputFile) output = {0};

    return check_owner(store, error) && tm_store_require(store, TM_RIGHT_EXPORT_PASSWORDS, error) &&
           check_has_any(store, batch, options.takes_all, error) &&
           tm_output_file_open(&output, store, path, 0600, error) &&
           tm_store_audit(store, "export-passwords", detail, error) &&
           tm_store_expect_passes(store, &report.request.scope, 1, error) &&
           tm_csv_write(&report, &listing, output.stream, error) &&
           tm_output_file_finish(&output, error);
}
