/* The subcommands of `tagmill recipe` that work on revisions. See TmCommand. */
#pragma once

#include "cli/cli.h"

TmExit tm_cli_recipe_release(const gchar *const *args);
TmExit tm_cli_recipe_withdraw(const gchar *const *args);
TmExit tm_cli_recipe_revisions(const gchar *const *args);
TmExit tm_cli_recipe_show(const gchar *const *args);
TmExit tm_cli_recipe_diff(const gchar *const *args);
