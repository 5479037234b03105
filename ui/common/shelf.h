/* The recipes that the window offers. A source is a file's path, TM_EXAMPLE_PREFIX and the name of
 * an example that is compiled in, or TM_RELEASE_PREFIX and the name of a recipe that an engineer
 * has released. These calls wait on the disk, and the caller owns the results. */
#pragma once

#include "station/release.h"

#define TM_EXAMPLE_PREFIX "example:"

/* Where the station keeps its own recipes, with a final slash; and the names of their files. */
gchar *tm_shelf_get_folder(void);
GStrv tm_shelf_list_folder(void);

/* These two know no releases. */
TmRecipe *tm_shelf_load(const gchar *source, GError **error);
/* Of TmChoice: `current` unless it is "", then recent recipes, those in tagmill/recipes in the
 * user's data directory, and the examples. One that does not load is listed by its file name. */
GPtrArray *tm_shelf_list(const gchar *current);

/* The same with the releases in `database`, which need not exist. They are listed first. */
TmRecipe *tm_shelf_load_any(const gchar *source, const gchar *database, GError **error);
GPtrArray *tm_shelf_list_all(const gchar *current, const gchar *database);
/* The source of the recipe with that name or file name, whatever its case. A release goes before a
 * file, and a file before an example. Refuses a name that files with different texts share. */
gchar *tm_shelf_find(const gchar *name, const gchar *current, const gchar *database,
                     GError **error);
