/* A recipe in plain words. The caller owns every result. Passwords are never shown. */
#pragma once

#include "recipe/order.h"

/* What cannot be undone, as a phrase that follows "it will": "permalock the EPC and kill rejects".
 * "" if there is nothing. */
gchar *tm_recipe_describe_permanent(const TmRecipe *recipe);

/* Sentences on what is written where, and what is locked on which of `chips` (of const TmChip). */
GPtrArray *tm_recipe_explain(const TmRecipe *recipe, const GPtrArray *chips);
