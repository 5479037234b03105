#include "recipes/unsaved.h"

#include <glib/gstdio.h>

/* The three members; a path need not be UTF-8. */
#define FORMAT "(sayms)"

TmRecipeText
tm_recipe_text_new(const gchar *text, const gchar *path, const gchar *saved_text)
{
    return (TmRecipeText){g_strdup(text), g_strdup(path), g_strdup(saved_text)};
}

void
tm_recipe_text_clear(TmRecipeText *self)
{
    g_clear_pointer(&self->text, g_free);
    g_clear_pointer(&self->path, g_free);
    g_clear_pointer(&self->saved_text, g_free);
}

gboolean
tm_recipe_text_is_modified(const TmRecipeText *self)
{
    return g_strcmp0(self->text, self->saved_text) != 0;
}

static gchar *
get_path(void)
{
    return g_build_filename(g_get_user_data_dir(), "tagmill", "unsaved-recipe", NULL);
}

gboolean
tm_unsaved_keep(const TmRecipeText *text, GError **error)
{
    g_autofree gchar *path = get_path();
    g_autofree gchar *folder = g_path_get_dirname(path);
    g_autoptr(GVariant) value = NULL;
    g_autofree gchar *printed = NULL;

    if (!tm_recipe_text_is_modified(text)) {
        g_remove(path);
        return TRUE;
    }
    value = g_variant_ref_sink(g_variant_new(
        "(s^ayms)", text->text, text->path != NULL ? text->path : "", text->saved_text));
    printed = g_variant_print(value, FALSE);
    g_mkdir_with_parents(folder, 0700);
    return g_file_set_contents_full(path, printed, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600, error);
}

TmRecipeText
tm_unsaved_load(void)
{
    g_autofree gchar *path = get_path();
    g_autofree gchar *printed = NULL;
    g_autoptr(GVariant) value = NULL;
    TmRecipeText text = {0};

    if (g_file_get_contents(path, &printed, NULL, NULL) && g_utf8_validate(printed, -1, NULL))
        value = g_variant_parse(G_VARIANT_TYPE(FORMAT), printed, NULL, NULL, NULL);
    if (value != NULL)
        g_variant_get(value, "(s^ayms)", &text.text, &text.path, &text.saved_text);
    if (g_strcmp0(text.path, "") == 0)
        g_clear_pointer(&text.path, g_free);
    return text;
}
