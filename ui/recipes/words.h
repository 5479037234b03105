/* What the form calls a recipe's groups, keys and choices, in the user's language. */
#pragma once

#include "recipe/recipe-keys.h"

/* A NULL key stands for the group. One that has no title here is called as the file spells it. */
const gchar *tm_words_get_title(const gchar *group, const gchar *key);
gboolean tm_words_has_title(const gchar *group, const gchar *key);
/* NULL if there is none. */
const gchar *tm_words_get_help(const gchar *group, const gchar *key);
/* "" stands for the key's absence. The caller owns the result. */
gchar *tm_words_get_choice(const TmRecipeKey *key, const gchar *value);
