/* tagmill passwords: exports the passwords of a batch's tags. */
#include "report/passwords.h"

#include "base/error.h"
#include "cli/commands.h"
#include "cli/records.h"
#include "cli/sign-in.h"

static const TmUsage usage = {
    .arguments = "BATCH -o FILE",
    .summary =
        "Exports the access and kill passwords of a batch's tags, as CSV that only you can read.\n"
        "The export is noted in the audit trail.",
    .min_arguments = 1,
    .max_arguments = 1,
};

TmExit
tm_cli_passwords(const gchar *const *args)
{
    g_autofree gchar *database = NULL;
    g_autofree gchar *output = NULL;
    TmPasswordExport export = {0};
    const GOptionEntry options[] = {
        TM_DATABASE_OPTION(&database),
        TM_USER_OPTION,
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &output, "The file to write", "FILE"},
        {"all", 0, 0, G_OPTION_ARG_NONE, &export.takes_all,
         "Also rejected, interrupted and withdrawn tags", NULL},
        {"for-spreadsheet", 0, 0, G_OPTION_ARG_NONE, &export.is_for_spreadsheet,
         "Put an apostrophe before hex", NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmStore) store = NULL;
    g_autoptr(TmBatch) batch = NULL;
    g_autoptr(GError) error = NULL;
    TmUser user;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (output == NULL)
        tm_set_refusal(&error, "name a file with -o; passwords are never printed");
    else
        batch = tm_cli_find_batch(database, FALSE, rest[0], &store, &error);
    if (batch == NULL || !tm_cli_sign_in(store, &user, &error))
        return tm_cli_refuse(error);
    return tm_passwords_export(store, batch, export, output, &error) ? TM_EXIT_DONE
                                                                     : tm_cli_give_up(error);
}
