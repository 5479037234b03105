/* A GKeyFile that remembers its lines, so that every error can name one. Recipes, the chip
 * catalogue and settings are all read through it.
 *
 * Unlike a bare GKeyFile it refuses a repeated group or key, and trims values. It owns every string
 * and entry that it returns. */
#pragma once

#include <glib.h>

#define TM_KEYFILE_MAX_BYTES ((gsize)256 * 1024)

typedef struct {
    gchar *group;
    gchar *key; /* NULL for the line that opens the group */
    gchar *value;
    guint line;
} TmKeyfileEntry;

typedef struct {
    gchar *name;            /* stands for the file in messages */
    gchar *text;            /* UTF-8 with line feeds, however it was saved */
    const gchar *code_page; /* that had to be inferred for a value; else NULL */
    GArray *entries;        /* of TmKeyfileEntry, in the file's order */
} TmKeyfile;

/* The file's text as tm_keyfile_load() reads it, which the caller owns. `code_page` may be NULL;
 * it is set only where one had to be inferred. */
gchar *tm_keyfile_read(const gchar *path, const gchar **code_page, GError **error);
TmKeyfile *tm_keyfile_load(const gchar *path, GError **error);
TmKeyfile *tm_keyfile_parse(const gchar *text, const gchar *name, GError **error);
void tm_keyfile_free(TmKeyfile *file);

const TmKeyfileEntry *tm_keyfile_entry(const TmKeyfile *file, guint index);
/* NULL if absent. A NULL `key` finds the group's own line. */
const TmKeyfileEntry *tm_keyfile_find(const TmKeyfile *file, const gchar *group, const gchar *key);

/* Puts "name:line: " in front of `error` and returns FALSE. The line is the key's, else its
 * group's, else left out. */
gboolean tm_keyfile_blame(const TmKeyfile *file, const gchar *group, const gchar *key,
                          GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmKeyfile, tm_keyfile_free)
