/* The recipes that the window offers. A source is a file's path, or TM_EXAMPLE_PREFIX and the name
 * of an example that is compiled in. These calls wait on the disk, and the caller owns the results.
 */
#pragma once

#include "recipe/recipe.h"

#define TM_EXAMPLE_PREFIX "example:"

TmRecipe *tm_shelf_load(const gchar *source, GError **error);
/* Of TmChoice: `current` unless it is "", then recent recipes, those in tagmill/recipes in the
 * user's data directory, and the examples. One that does not load is listed by its file name. */
GPtrArray *tm_shelf_list(const gchar *current);
