/* The page of the open recipe: its form, text, tags, rehearsal and revisions, and the steps that
 * file it. Leaving it and duplicating are the actions "recipes.back" and "recipes.duplicate". */
#pragma once

#include "recipes/document.h"

#define TM_TYPE_RECIPE_EDITOR (tm_recipe_editor_get_type())
G_DECLARE_FINAL_TYPE(TmRecipeEditor, tm_recipe_editor, TM, RECIPE_EDITOR, GtkBox)

/* It borrows the document. */
void tm_recipe_editor_bind(TmRecipeEditor *self, TmDocument *document);
/* Says something about the recipe that was just opened, until the next one is. */
void tm_recipe_editor_remark(TmRecipeEditor *self, const gchar *message);
