/* The keys of a recipe as the parser knows them, for whoever edits one. Keys are static. */
#pragma once

#include "base/keyfile-editor.h"
#include "recipe/recipe.h"

typedef enum {
    TM_KEY_TEXT,
    TM_KEY_VERBATIM, /* text in which space at the ends counts */
    TM_KEY_NUMBER,
    TM_KEY_SWITCH,
    TM_KEY_CHOICE,
    TM_KEY_CHOICE_OR_TEXT,
    TM_KEY_CHIPS,
    TM_KEY_SCHEME,
} TmKeyKind;

typedef struct {
    const gchar *group;
    const gchar *name;
    TmKeyKind kind;
    const gchar *const *choices; /* NULL-terminated */
    const gchar *fallback;       /* the value that its absence stands for; may be NULL */
    const gchar *example;        /* a sound value; may be NULL */
} TmRecipeKey;

/* What stands for a password in place of a value, from TM_PASSWORD_RANDOM on. */
extern const gchar *const tm_password_words[];

/* In the order in which a form shows them; NULL past the last. */
const TmRecipeKey *tm_recipe_key_get(guint index);
/* NULL if there is none. */
const TmRecipeKey *tm_recipe_key_find(const gchar *group, const gchar *name);
/* Whether tags of that kind can have it. */
gboolean tm_recipe_key_suits_air(const TmRecipeKey *key, TmAir air);
/* Whether that line of a recipe has {name} in a value that gets filled in. */
gboolean tm_recipe_entry_uses(const TmKeyfileEntry *entry, const gchar *name);
/* Whether the value is a {name} and nothing else. */
gboolean tm_recipe_value_is_one_name(const gchar *value);
/* Reads one line of the file into the recipe. */
gboolean tm_recipe_take_entry(TmRecipe *recipe, const TmKeyfileEntry *entry, GError **error);
