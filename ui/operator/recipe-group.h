/* The part of the set-up that picks the recipe and says what it does. The signal "changed" tells
 * that another was picked. */
#pragma once

#include <adwaita.h>

#include "recipe/recipe.h"

#define TM_TYPE_RECIPE_GROUP (tm_recipe_group_get_type())
G_DECLARE_FINAL_TYPE(TmRecipeGroup, tm_recipe_group, TM, RECIPE_GROUP, AdwPreferencesGroup)

/* A source as shelf.h has them. It is "" until there is one, and belongs to the group. */
const gchar *tm_recipe_group_get_source(TmRecipeGroup *self);
void tm_recipe_group_set_source(TmRecipeGroup *self, const gchar *source);
/* NULL if the recipe did not load. */
void tm_recipe_group_explain(TmRecipeGroup *self, const TmRecipe *recipe);
