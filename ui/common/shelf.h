/* The recipes that the window offers. A source is a file's path, TM_EXAMPLE_PREFIX and the name of
 * an example that is compiled in, or TM_RELEASE_PREFIX and the name of a recipe that an engineer
 * has released. These calls wait on the disk, and the caller owns the results. */
#pragma once

#include "station/release.h"

#define TM_EXAMPLE_PREFIX "example:"

/* Where the station keeps its own recipes, with a final slash; and the names of their files. */
gchar *tm_shelf_get_folder(void);
GStrv tm_shelf_list_folder(void);

/* The file names of the examples, and the text of one. Neither waits. */
GStrv tm_shelf_list_examples(void);
gchar *tm_shelf_read_example(const gchar *name, GError **error);

/* For a source that is no release. */
TmRecipe *tm_shelf_load(const gchar *source, GError **error);
/* The same with the releases in `database`, which need not exist. */
TmRecipe *tm_shelf_load_any(const gchar *source, const gchar *database, GError **error);
/* Of TmChoice: the releases, `current` unless it is "", recent recipes, those in the folder, and
 * the examples. One that does not load is listed by its file name. */
GPtrArray *tm_shelf_list_all(const gchar *current, const gchar *database);
/* The source of the recipe with that name or file name, whatever its case. A release goes before a
 * file, and a file before an example. Refuses a name that files with different texts share. */
gchar *tm_shelf_find(const gchar *name, const gchar *current, const gchar *database,
                     GError **error);
