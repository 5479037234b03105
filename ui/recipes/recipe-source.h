/* The open recipe as text: for its comments, and for lines that the form has no field for. */
#pragma once

#include "recipes/document.h"

#define TM_TYPE_RECIPE_SOURCE (tm_recipe_source_get_type())
G_DECLARE_FINAL_TYPE(TmRecipeSource, tm_recipe_source, TM, RECIPE_SOURCE, AdwBin)

/* It borrows the document. */
void tm_recipe_source_bind(TmRecipeSource *self, TmDocument *document);
/* Lines count from 1. */
void tm_recipe_source_focus(TmRecipeSource *self, guint line);
