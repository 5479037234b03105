/* Whether the store's user may run a recipe. Where there are no users, anybody may. */
#pragma once

#include "recipe/recipe.h"
#include "store/access.h"

/* The one right that the run needs: the rarest of those that apply. */
gboolean tm_permit_get_right(TmStore *store, const TmRecipe *recipe, gboolean is_rework,
                             TmRight *right, GError **error);
/* Fails with TM_STORE_ERROR_DENIED. */
gboolean tm_permit_check(TmStore *store, const TmRecipe *recipe, gboolean is_rework,
                         GError **error);
/* Puts a run that an operator could not have started into the audit trail, as an override. */
gboolean tm_permit_note(TmStore *store, const TmRecipe *recipe, gboolean is_rework,
                        const gchar *batch_name, GError **error);

/* Adds a sentence to `warnings` for the database, and for the site key if the recipe needs it,
 * where other accounts can read them. */
void tm_permit_warn_of_exposure(const TmStore *store, const TmRecipe *recipe, GPtrArray *warnings);
