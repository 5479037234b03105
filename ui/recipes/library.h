/* The station's own recipes: the files in tagmill/recipes in the user's data directory, which the
 * operator's page offers too. These calls wait on the disk, and the caller owns every result. */
#pragma once

#include "recipe/recipe.h"

/* It owns its members. */
typedef struct {
    gchar *path; /* NULL for an example, and for a release that has no file here */
    gchar *text; /* NULL if the file cannot be read, which `summary` then explains */
    gchar *name;
    gchar *summary;
    const gchar *code_page; /* that had to be inferred; else NULL */
    guint n_faults;
    gboolean shows_password;
    guint released;    /* the number of its name's released revision; 0 if there is none */
    gboolean is_ahead; /* its text is not that release */
} TmLibraryEntry;

/* It is reference-counted, does not change, and owns its members. */
typedef struct {
    TmCatalogue *catalogue;
    GPtrArray *recipes; /* of TmLibraryEntry, by name */
    GPtrArray *examples;
    GString *problems; /* with the chips or the database, a line each */
} TmLibrary;

#define TM_LIBRARY_ERROR (tm_library_error_quark())
GQuark tm_library_error_quark(void);

typedef enum {
    TM_LIBRARY_ERROR_CHANGED,
} TmLibraryError;

TmLibrary *tm_library_load(const gchar *database);
TmLibrary *tm_library_ref(TmLibrary *library);
void tm_library_unref(TmLibrary *library);

/* These two do not wait. The entry belongs to the library, and is NULL if there is none. */
const TmLibraryEntry *tm_library_find(const TmLibrary *library, const gchar *name);
/* `text` under that name, with a number after it if a recipe has it already. */
gchar *tm_library_rename(const TmLibrary *library, const gchar *text, const gchar *name);

/* Writes `text` to *path, or with NULL to a new file whose path it puts there. It refuses a new
 * name that another file has. Unless `expected` is NULL, it fails with TM_LIBRARY_ERROR_CHANGED if
 * the file now holds something else, or cannot be read. */
gboolean tm_library_write(gchar **path, const gchar *expected, const gchar *text, GError **error);

/* The name that a text gives itself, or NULL; and a file name for it. Neither waits. */
gchar *tm_recipe_text_get_name(const gchar *text);
gchar *tm_recipe_text_get_file_name(const gchar *text, guint number);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmLibrary, tm_library_unref)
