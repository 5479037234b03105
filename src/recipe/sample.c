#include "recipe/sample.h"

#include <string.h>

#include "recipe/recipe-keys.h"

#define PLAIN_SAMPLE "1"
#define DATE_SAMPLE "2030-06-30"

static const gchar *
get_example(const TmRecipeKey *key)
{
    return key != NULL && key->example != NULL && strchr(key->example, '{') == NULL ? key->example
                                                                                    : PLAIN_SAMPLE;
}

static const gchar *
guess_by_place(const TmKeyfileEntry *entry, const gchar *name)
{
    const TmRecipeKey *namesake = tm_recipe_key_find("epc", name);
    const gboolean is_whole = tm_recipe_value_is_one_name(entry->value);

    if (!is_whole && g_str_equal(entry->key, "hex"))
        return "0001";
    if (is_whole || (namesake == NULL && g_str_equal(entry->key, "text")))
        return get_example(tm_recipe_key_find(entry->group, entry->key));
    return get_example(namesake);
}

static const gchar *
guess(const TmKeyfileEntry *entry, const gchar *name)
{
    g_autofree gchar *value = g_utf8_strdown(entry->value, -1);
    g_autofree gchar *opening = g_strconcat("{", name, ":", NULL);
    const gchar *format = strstr(value, opening);
    const gchar *sample = guess_by_place(entry, name);
    gchar *end = NULL;

    if (format == NULL)
        return sample;
    format += strlen(opening);
    if (memchr(format, '%', strcspn(format, "}")) != NULL)
        return DATE_SAMPLE;

    const guint64 width = g_ascii_strtoull(format + strspn(format, "<>"), &end, 10);

    return *end == 'x' || strlen(sample) > width ? PLAIN_SAMPLE : sample;
}

const gchar *
tm_recipe_guess_sample(const TmRecipe *recipe, const gchar *name)
{
    for (guint i = 0; i < recipe->file->entries->len; i++) {
        const TmKeyfileEntry *entry = tm_keyfile_entry(recipe->file, i);

        if (tm_recipe_entry_uses(entry, name))
            return guess(entry, name);
    }
    return PLAIN_SAMPLE;
}
