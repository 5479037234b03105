#include "recipes/edits.h"

#include "recipe/relevance.h"

#define MAX_UNDO_STEPS 200

static TmKeyfileEditor *
split_lines(const gchar *text)
{
    return tm_keyfile_editor_new(text != NULL ? text : "");
}

TmEdits *
tm_edits_new(const TmRecipeText *source)
{
    TmEdits *self = g_new0(TmEdits, 1);

    self->source = tm_recipe_text_new(source->text, source->path, source->saved_text);
    self->lines = split_lines(source->text);
    for (TmStepWay way = 0; way < TM_N_STEP_WAYS; way++)
        self->steps[way] = g_ptr_array_new_with_free_func(g_free);
    return self;
}

void
tm_edits_free(TmEdits *self)
{
    for (TmStepWay way = 0; way < TM_N_STEP_WAYS; way++)
        g_ptr_array_unref(self->steps[way]);
    tm_keyfile_editor_free(self->lines);
    tm_recipe_text_clear(&self->source);
    g_free(self);
}

/* Takes `text`. */
static void
put_text(TmEdits *self, gchar *text)
{
    g_free(self->source.text);
    self->source.text = text;
    tm_keyfile_editor_free(self->lines);
    self->lines = split_lines(text);
}

static void
end_step(TmEdits *self)
{
    self->last_key = NULL;
    self->last_line = 0;
}

void
tm_edits_mark_saved(TmEdits *self, const gchar *path, const gchar *text)
{
    const TmRecipeText saved = tm_recipe_text_new(self->source.text, path, text);

    tm_recipe_text_clear(&self->source);
    self->source = saved;
    end_step(self);
}

/* Takes `text`. */
static gboolean
edit(TmEdits *self, gchar *text, const TmRecipeKey *key, guint line)
{
    GPtrArray *undo = self->steps[TM_STEP_UNDO];

    if (self->source.text == NULL || g_str_equal(text, self->source.text)) {
        g_free(text);
        return FALSE;
    }
    if ((key == NULL && line == 0) || key != self->last_key || line != self->last_line)
        g_ptr_array_add(undo, g_strdup(self->source.text));
    if (undo->len > MAX_UNDO_STEPS)
        g_ptr_array_remove_index(undo, 0);
    g_ptr_array_set_size(self->steps[TM_STEP_REDO], 0);
    self->last_key = key;
    self->last_line = line;
    put_text(self, text);
    return TRUE;
}

gboolean
tm_edits_set_value(TmEdits *self, const TmRecipeKey *key, const gchar *value)
{
    const GPtrArray *undo = self->steps[TM_STEP_UNDO];
    g_autoptr(TmKeyfileEditor) lines = split_lines(
        key == self->last_key ? g_ptr_array_index(undo, undo->len - 1) : self->source.text);
    const gboolean goes_without_saying =
        key->kind != TM_KEY_NUMBER && g_strcmp0(value, key->fallback) == 0 &&
        tm_keyfile_editor_find(lines, key->group, key->name) == NULL;

    if (*value == '\0' || goes_without_saying)
        value = NULL;
    if (key->kind == TM_KEY_SCHEME)
        tm_recipe_change_scheme(lines, value);
    else
        tm_keyfile_editor_set(lines, key->group, key->name, value);
    return edit(self, tm_keyfile_editor_to_text(lines), key, 0);
}

gboolean
tm_edits_remove_group(TmEdits *self, const gchar *group)
{
    g_autoptr(TmKeyfileEditor) lines = split_lines(self->source.text);

    tm_keyfile_editor_remove_group(lines, group);
    return edit(self, tm_keyfile_editor_to_text(lines), NULL, 0);
}

gboolean
tm_edits_set_text(TmEdits *self, const gchar *text, guint line)
{
    return edit(self, tm_keyfile_normalise(text), NULL, line);
}

gboolean
tm_edits_step(TmEdits *self, TmStepWay way)
{
    GPtrArray *from = self->steps[way];

    if (from->len == 0)
        return FALSE;
    g_ptr_array_add(self->steps[way == TM_STEP_UNDO ? TM_STEP_REDO : TM_STEP_UNDO],
                    g_steal_pointer(&self->source.text));
    put_text(self, g_ptr_array_steal_index(from, from->len - 1));
    end_step(self);
    return TRUE;
}
