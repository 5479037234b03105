/* The open recipe as a form, drawn from the parser's table of keys. */
#pragma once

#include "recipes/document.h"

#define TM_TYPE_RECIPE_FORM (tm_recipe_form_get_type())
G_DECLARE_FINAL_TYPE(TmRecipeForm, tm_recipe_form, TM, RECIPE_FORM, AdwBin)

/* It borrows the document. */
void tm_recipe_form_bind(TmRecipeForm *self, TmDocument *document);
/* Goes to the fault's field; FALSE if it has none. */
gboolean tm_recipe_form_focus(TmRecipeForm *self, const TmDraftFault *fault);
