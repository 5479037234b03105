/* The part of the set-up that picks the recipe and says what it does. While it is in sight, what is
 * typed outside an entry goes to its search entry, where Enter picks the recipe of that name.
 *
 * The signal "changed" tells that another was picked. "scanned" comes before it, or with a GError
 * in its place, for one that was picked by its name. */
#pragma once

#include "common/station.h"
#include "recipe/recipe.h"

#define TM_TYPE_RECIPE_GROUP (tm_recipe_group_get_type())
G_DECLARE_FINAL_TYPE(TmRecipeGroup, tm_recipe_group, TM, RECIPE_GROUP, AdwPreferencesGroup)

/* Call it once, before the group is shown. */
void tm_recipe_group_bind(TmRecipeGroup *self, TmStation *station);

/* A source as shelf.h has them. It is "" until there is one, and belongs to the group. */
const gchar *tm_recipe_group_get_source(TmRecipeGroup *self);
void tm_recipe_group_set_source(TmRecipeGroup *self, const gchar *source);
/* NULL if the recipe did not load. */
void tm_recipe_group_explain(TmRecipeGroup *self, const TmRecipe *recipe);
/* What was typed after a recipe's name and before the form was ready for it, with a line feed for
 * each Enter. The caller owns it. */
gchar *tm_recipe_group_take_typed_ahead(TmRecipeGroup *self);
