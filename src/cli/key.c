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
    g_autofree gchar *database = tm_store_get_default_path(FALSE);
    g_autofree gchar *path = tm_site_key_get_path();
    g_autoptr(GError) error = NULL;
    TmUser user;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!tm_cli_sign_in(database, &user, &error) ||
        !tm_access_require(database, &user, TM_RIGHT_EDIT_RECIPES, &error) ||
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
