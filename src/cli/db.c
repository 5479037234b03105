/* tagmill db: backing up, checking and recovering the database. */
#include <stdio.h>

#include "base/error.h"
#include "cli/commands.h"
#include "cli/sign-in.h"
#include "store/ledger.h"
#include "store/maintenance.h"

static TmExit
backup(const gchar *const *args)
{
    static const TmUsage usage = {"FILE", "Copies the database into one file, also during a run.",
                                  NULL, 1, 1};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_open(args, &usage, &rest);
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    if (tm_store_backup(store, rest[0], &error))
        return TM_EXIT_DONE;
    return tm_cli_give_up(error);
}

static TmExit
check(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Tests the file and the station's promises. The status is 1 if one is broken."};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_open(args, &usage, &rest);
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) faults = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    faults = tm_store_check(store, &error);
    if (faults == NULL)
        return tm_cli_fail(error);
    for (guint i = 0; i < faults->len; i++)
        puts(g_ptr_array_index(faults, i));
    if (faults->len == 0)
        printf("%s is sound.\n", tm_store_get_path(store));
    return faults->len == 0 ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}

static TmExit
recover(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "--skip N",
        .summary =
            "Puts a restored database back into use on a machine that has not run it before.\n"
            "Every counter skips N serials, so choose N above the number of tags that can have\n"
            "been encoded since the backup.",
    };
    g_autofree gchar *database = NULL;
    g_autofree gchar *text = NULL;
    const GOptionEntry options[] = {
        TM_DATABASE_OPTION(&database),
        TM_USER_OPTION,
        {"skip", 0, 0, G_OPTION_ARG_FILENAME, &text, "How many serials every counter skips", "N"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GError) error = NULL;
    guint64 skip = 0;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (text == NULL)
        tm_set_refusal(&error, "say how many serials to skip, with --skip N");
    else if (tm_cli_read_uint64("--skip", text, 0, TM_LEDGER_MAX_SKIP, &skip, &error))
        store = tm_cli_open_guarded_store(database, TM_STORE_EXISTING, TM_RIGHT_CHANGE_COUNTERS,
                                          &error);
    if (store == NULL)
        return tm_cli_refuse(error);
    return tm_ledger_recover(store, skip, &error) ? TM_EXIT_DONE : tm_cli_fail(error);
}

TmExit
tm_cli_db(const gchar *const *args)
{
    static const TmCommand commands[] = {
        {"backup", "Copy the database into one file", backup},
        {"check", "Test the file and the promises", check},
        {"recover", "Put a restored database back into use", recover},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
