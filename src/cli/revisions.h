/* The subcommands of `tagmill recipe` that work on revisions. See TmCommand. */
#pragma once

#include "cli/cli.h"
#include "recipe/recipe.h"

TmExit tm_cli_recipe_release(const gchar *const *args);
TmExit tm_cli_recipe_withdraw(const gchar *const *args);
TmExit tm_cli_recipe_revisions(const gchar *const *args);
TmExit tm_cli_recipe_show(const gchar *const *args);
TmExit tm_cli_recipe_diff(const gchar *const *args);

/* For an argument "released:NAME" that is no file, gives that release, which the caller owns. For
 * any other it gives NULL. */
gboolean tm_cli_find_release(const gchar *argument, const gchar *database, TmRecipe **recipe,
                             GError **error);
