/* tagmill key: the site key that derived passwords come from. */
#include <stdio.h>

#include "cli/commands.h"
#include "cli/sign-in.h"
#include "recipe/password.h"

static TmExit
create(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Makes the site key, and prints its path. It never replaces one."};
    const GOptionEntry options[] = {TM_USER_OPTION, G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autofree gchar *path = tm_site_key_get_path();
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GError) error = NULL;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!tm_cli_find_guarded_store(NULL, TM_RIGHT_EDIT_RECIPES, &store, &error) ||
        !tm_site_key_create(&error))
        return tm_cli_refuse(error);
    puts(path);
    tm_cli_message("keep a copy in a safe place: no other key gives the same passwords");
    return TM_EXIT_DONE;
}

TmExit
tm_cli_key(const gchar *const *args)
{
    static const TmCommand commands[] = {{"create", "Make the site key", create}, {NULL}};

    return tm_cli_dispatch(args, commands);
}
