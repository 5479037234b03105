/* A recipe's text with the file that it came from, and the copy of unsaved edits that outlives a
 * crash or a power cut. The calls on that copy wait on the disk. */
#pragma once

#include <glib.h>

/* It owns its members. */
typedef struct {
    gchar *text;
    gchar *path;       /* NULL if it has no file yet */
    gchar *saved_text; /* NULL if it was never saved */
} TmRecipeText;

TmRecipeText tm_recipe_text_new(const gchar *text, const gchar *path, const gchar *saved_text);
void tm_recipe_text_clear(TmRecipeText *self);
gboolean tm_recipe_text_is_modified(const TmRecipeText *self);

/* Keeps the text if it is modified, and otherwise removes the copy. */
gboolean tm_unsaved_keep(const TmRecipeText *text, GError **error);
/* The result's text is NULL if nothing is kept. */
TmRecipeText tm_unsaved_load(void);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmRecipeText, tm_recipe_text_clear)
