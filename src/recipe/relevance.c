#include "recipe/relevance.h"

#include "base/parse.h"
#include "epc/format.h"

static gboolean
is(const TmRecipeKey *key, const gchar *group, const gchar *name)
{
    return g_str_equal(key->group, group) && (name == NULL || g_str_equal(key->name, name));
}

static gboolean
has(const TmKeyfileEditor *text, const gchar *group, const gchar *key)
{
    return tm_keyfile_editor_find(text, group, key) != NULL;
}

/* The first, which is the default, if the key is absent or wrong. */
static guint
get_choice(const TmKeyfileEditor *text, const gchar *group, const gchar *key)
{
    const gchar *value = tm_keyfile_editor_get(text, group, key);
    guint index = 0;

    if (value != NULL)
        tm_parse_choice(value, tm_recipe_key_find(group, key)->choices, &index, NULL);
    return index;
}

static const TmEpcFormat *
get_format(const TmKeyfileEditor *text)
{
    const gchar *scheme = tm_keyfile_editor_get(text, "epc", "scheme");

    return scheme != NULL ? tm_epc_format_find(scheme, NULL) : NULL;
}

static gboolean
has_field_foreign_to(const TmKeyfileEditor *text, const TmEpcFormat *format, TmEpcKeyWay way)
{
    for (gsize i = 0; format->fields[i] != NULL; i++) {
        if (format->uses[i][way] == TM_EPC_FIELD_REFUSED && has(text, "epc", format->fields[i]))
            return TRUE;
    }
    return FALSE;
}

TmFieldNeed
tm_recipe_get_field_need(const TmKeyfileEditor *text, const gchar *field)
{
    static const TmFieldNeed needs[] = {
        [TM_EPC_FIELD_REFUSED] = TM_FIELD_CLASHES,
        [TM_EPC_FIELD_OPTIONAL] = TM_FIELD_OPTIONAL,
        [TM_EPC_FIELD_NEEDED] = TM_FIELD_NEEDED,
    };
    const TmEpcFormat *format = get_format(text);

    for (gsize i = 0; format != NULL && format->fields[i] != NULL; i++) {
        if (!g_str_equal(format->fields[i], field))
            continue;

        const gboolean is_in_parts = has_field_foreign_to(text, format, TM_EPC_KEY_WHOLE) &&
                                     !has_field_foreign_to(text, format, TM_EPC_KEY_IN_PARTS);

        return needs[format->uses[i][is_in_parts ? TM_EPC_KEY_IN_PARTS : TM_EPC_KEY_WHOLE]];
    }
    return TM_FIELD_FOREIGN;
}

/* Until the key is given in one way, the fields of both are on offer. */
static gboolean
field_applies(const TmKeyfileEditor *text, const gchar *field)
{
    const TmFieldNeed need = tm_recipe_get_field_need(text, field);
    const TmEpcFormat *format = get_format(text);

    if (need != TM_FIELD_CLASHES)
        return need != TM_FIELD_FOREIGN;
    return !has_field_foreign_to(text, format, TM_EPC_KEY_WHOLE) &&
           !has_field_foreign_to(text, format, TM_EPC_KEY_IN_PARTS);
}

void
tm_recipe_change_scheme(TmKeyfileEditor *text, const gchar *scheme)
{
    if (scheme == NULL) {
        tm_keyfile_editor_remove_group(text, "epc");
        return;
    }
    tm_keyfile_editor_set(text, "epc", "scheme", scheme);
    if (get_format(text) == NULL)
        return;
    for (const gchar *const *field = tm_epc_all_fields(); *field != NULL; field++) {
        if (tm_recipe_get_field_need(text, *field) == TM_FIELD_FOREIGN)
            tm_keyfile_editor_set(text, "epc", *field, NULL);
    }
    if (!has(text, "epc", "serial") && tm_recipe_get_field_need(text, "serial") == TM_FIELD_NEEDED)
        tm_keyfile_editor_set(text, "epc", "serial", "{serial}");
}

const gchar **
tm_recipe_list_schemes(void)
{
    const gchar **names = g_new0(const gchar *, TM_EPC_SCHEME_COUNT + TM_EPC_RAW_COUNT + 1);

    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++)
        names[i] = tm_epc_schemes[i].name;
    for (gsize i = 0; i < TM_EPC_RAW_COUNT; i++)
        names[TM_EPC_SCHEME_COUNT + i] = tm_epc_raws[i].name;
    return names;
}

static gboolean
suits_job(const TmRecipeKey *key, TmJobKind job)
{
    if (is(key, "recipe", NULL) || is(key, "limits", NULL))
        return job != TM_JOB_ENUMERATE || !is(key, "recipe", "field");
    if (job == TM_JOB_KILL)
        return is(key, "kill", NULL) || is(key, "passwords", "kill");
    if (job == TM_JOB_VOID)
        return is(key, "passwords", "current");
    return !is(key, "kill", NULL);
}

static gboolean
suits_chip(const TmRecipeKey *key, const TmChip *chip)
{
    guint index = 0;

    if (!tm_recipe_key_suits_air(key, chip->air))
        return FALSE;
    if (is(key, "chip", NULL) && tm_parse_choice(key->name, tm_feature_names, &index, NULL))
        return (chip->features & TM_FEATURE_BIT(index)) != 0;
    if (is(key, "lock", NULL) && tm_parse_choice(key->name, tm_area_names, &index, NULL))
        return tm_chip_has_area(chip, index);
    if (is(key, "lock", "user-blocks"))
        return chip->user_bits > 0 && (chip->air != TM_AIR_GEN2 || chip->permalock_block_bits > 0);
    if (is(key, "passwords", NULL))
        return tm_chip_has_area(chip, is(key, "passwords", "kill") ? TM_AREA_KILL_PASSWORD
                                                                   : TM_AREA_ACCESS_PASSWORD);
    return !is(key, "user", NULL) || chip->user_bits > 0;
}

/* Whether the key would bring the other kind of tag into the recipe. */
static gboolean
mixes_airs(const TmRecipeKey *key, const TmKeyfileEditor *text)
{
    const TmAir air = tm_recipe_key_suits_air(key, TM_AIR_GEN2) ? TM_AIR_GEN2 : TM_AIR_ISO15693;
    const TmRecipeKey *other = NULL;

    if (air == TM_AIR_GEN2 && tm_recipe_key_suits_air(key, TM_AIR_ISO15693))
        return FALSE;
    for (guint i = 0; (other = tm_recipe_key_get(i)) != NULL; i++) {
        if (!tm_recipe_key_suits_air(other, air) && has(text, other->group, other->name))
            return TRUE;
    }
    return FALSE;
}

static gboolean
suits_chips(const TmRecipeKey *key, const TmKeyfileEditor *text, const TmCatalogue *catalogue)
{
    const gchar *value = tm_keyfile_editor_get(text, "recipe", "chips");
    g_auto(GStrv) ids = tm_split_list(value != NULL ? value : "");
    const GPtrArray *chips = tm_catalogue_get_chips(catalogue);
    gboolean names_one = FALSE;

    for (guint i = 0; i < chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(chips, i);

        for (gsize k = 0; ids[k] != NULL; k++) {
            if (g_ascii_strcasecmp(ids[k], chip->id) != 0)
                continue;
            if (suits_chip(key, chip))
                return TRUE;
            names_one = TRUE;
        }
    }
    return !names_one && !mixes_airs(key, text);
}

static gboolean
uses_serial(const TmKeyfileEditor *text)
{
    for (guint line = 1; line <= tm_keyfile_editor_get_n_lines(text); line++) {
        const TmKeyfileEntry *entry = tm_keyfile_editor_get_line(text, line);

        if (entry != NULL && tm_recipe_entry_uses(entry, "serial"))
            return TRUE;
    }
    return FALSE;
}

static gboolean
serial_key_applies(const TmRecipeKey *key, const TmKeyfileEditor *text)
{
    const TmEpcFormat *format = get_format(text);

    if (!uses_serial(text))
        return FALSE;
    if (is(key, "serial", "name"))
        return format == NULL || format->scheme == NULL ||
               !tm_epc_family_has_key(format->scheme->family) ||
               tm_epc_scheme_is_plus(format->scheme);
    return is(key, "serial", "source") || is(key, "serial", "width") ||
           get_choice(text, "serial", "source") == TM_SERIAL_COUNTER;
}

static gboolean
user_key_applies(const TmRecipeKey *key, const TmKeyfileEditor *text)
{
    TmUserKind kind = TM_USER_NDEF_URI;

    while (kind != TM_USER_NONE && !has(text, "user", tm_user_kind_keys[kind]))
        kind--;
    if (is(key, "user", "offset"))
        return kind == TM_USER_TEXT || kind == TM_USER_HEX;
    return is(key, "user", "erase") || kind == TM_USER_NONE ||
           is(key, "user", tm_user_kind_keys[kind]);
}

gboolean
tm_recipe_key_applies(const TmRecipeKey *key, const TmKeyfileEditor *text,
                      const TmCatalogue *catalogue)
{
    if (!suits_job(key, get_choice(text, "recipe", "job")) || !suits_chips(key, text, catalogue))
        return FALSE;
    if (is(key, "epc", NULL))
        return key->kind == TM_KEY_SCHEME || field_applies(text, key->name);
    if (is(key, "serial", NULL))
        return serial_key_applies(key, text);
    return !is(key, "user", NULL) || user_key_applies(key, text);
}
