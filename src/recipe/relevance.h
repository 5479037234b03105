/* Which keys make sense in a recipe that is being written, given those that it has. */
#pragma once

#include "recipe/recipe-keys.h"

gboolean tm_recipe_key_applies(const TmRecipeKey *key, const TmKeyfileEditor *text,
                               const TmCatalogue *catalogue);

typedef enum {
    TM_FIELD_FOREIGN, /* the scheme has no such field, or no scheme is named */
    TM_FIELD_CLASHES, /* with the way in which the GS1 key is given */
    TM_FIELD_OPTIONAL,
    TM_FIELD_NEEDED,
} TmFieldNeed;

/* For a field of [epc]. A GS1 key counts as given whole, until one of its parts is there. */
TmFieldNeed tm_recipe_get_field_need(const TmKeyfileEditor *text, const gchar *field);

/* Names another EPC scheme, or with NULL none. It drops the fields that the scheme does not take,
 * and gives it a counted serial where it needs one. */
void tm_recipe_change_scheme(TmKeyfileEditor *text, const gchar *scheme);

/* The names of all schemes and raw formats, NULL-terminated. The caller owns the array alone. */
const gchar **tm_recipe_list_schemes(void);
