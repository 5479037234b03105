/* Values with which to try a recipe out, before there is an order for it. */
#pragma once

#include "recipe/recipe.h"

/* A static value for {name} that is likely to fit where the recipe first uses it. */
const gchar *tm_recipe_guess_sample(const TmRecipe *recipe, const gchar *name);
