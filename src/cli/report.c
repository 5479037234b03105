/* tagmill report: exports a batch. */
#include "report/report.h"

#include <sys/stat.h>

#include "base/error.h"
#include "cli/commands.h"

static const TmUsage usage = {
    .arguments = "BATCH --format FORMAT",
    .summary = "Exports a batch, also while it runs. Passwords are never included.",
    .min_arguments = 1,
    .max_arguments = 1,
};

/* With no database named, a batch that is not in production may be a rehearsal. */
static TmBatch *
find_batch(const gchar *database, const gchar *name, TmStore **store, GError **error)
{
    g_autofree gchar *rehearsals = tm_store_get_default_path(TRUE);
    g_autoptr(GError) cause = NULL;
    TmBatch *batch = NULL;

    *store = tm_cli_open_store(database, TM_STORE_EXISTING, &cause);
    batch = *store != NULL ? tm_store_find_batch(*store, name, &cause) : NULL;
    if (database == NULL && g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND)) {
        g_clear_pointer(store, tm_store_free);
        *store = tm_store_open(rehearsals, TM_STORE_EXISTING, NULL);
        batch = *store != NULL ? tm_store_find_batch(*store, name, NULL) : NULL;
        if (batch != NULL)
            tm_cli_message("the batch '%s' is a rehearsal, from %s", name, rehearsals);
    }
    if (batch == NULL)
        g_propagate_error(error, g_steal_pointer(&cause));
    return batch;
}

static gboolean
check_output(const gchar *output, const TmStore *store, GError **error)
{
    struct stat target;
    struct stat database;

    if (output == NULL || stat(output, &target) != 0)
        return TRUE;
    if (stat(tm_store_get_path(store), &database) == 0 && database.st_dev == target.st_dev &&
        database.st_ino == target.st_ino)
        return tm_refuse(error, "%s is the database itself", output);
    return S_ISREG(target.st_mode) ||
           tm_refuse(error, "%s is not a plain file; leave -o out to write to standard output",
                     output);
}

TmExit
tm_cli_report(const gchar *const *args)
{
    g_autofree gchar *database = NULL;
    g_autofree gchar *format_name = NULL;
    g_autofree gchar *output = NULL;
    const GOptionEntry options[] = {
        TM_DATABASE_OPTION(&database),
        {"format", 0, 0, G_OPTION_ARG_FILENAME, &format_name, "The format", "json|csv"},
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &output,
         "Write to a file, not to standard output", "FILE"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmStore) store = NULL;
    g_autoptr(TmBatch) batch = NULL;
    g_autoptr(GError) error = NULL;
    const TmReportFormat *format = NULL;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (format_name == NULL)
        tm_set_refusal(&error, "give the format with --format, such as json or csv");
    else if ((format = tm_report_format_find(format_name, &error)) != NULL)
        batch = find_batch(database, rest[0], &store, &error);
    if (batch == NULL || !check_output(output, store, &error))
        return tm_cli_refuse(error);
    if (output != NULL ? tm_report_save(format, store, batch->id, output, &error)
                       : tm_report_write(format, store, batch->id, stdout, &error))
        return TM_EXIT_DONE;
    return error->domain == TM_INPUT_ERROR ? tm_cli_refuse(error) : tm_cli_fail(error);
}
