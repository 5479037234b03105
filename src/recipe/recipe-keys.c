/* Every group and key of a recipe, and what each one sets. */
#include "recipe/recipe.h"

#include "base/error.h"
#include "base/parse.h"

#define MIN_RSSI_DBM (-120)

const gchar *const tm_password_role_names[] = {"access", "kill", "current", NULL};
const gchar *const tm_user_kind_keys[] = {"", "text", "hex", "ndef-uri", NULL};

typedef struct Key Key;

struct Key {
    const gchar *group;
    const gchar *name;
    gboolean (*take)(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error);
    glong offset; /* of the member that it sets */
    guint min;
    guint max;
    const gchar *const *choices;
};

#define AT(member) G_STRUCT_OFFSET(TmRecipe, member)

static gboolean
take_text(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    G_STRUCT_MEMBER(const gchar *, recipe, key->offset) = entry->value;
    return TRUE;
}

static gboolean
take_uint(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    return tm_parse_uint(entry->value, key->min, key->max, G_STRUCT_MEMBER_P(recipe, key->offset),
                         error);
}

static gboolean
take_serial(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    return tm_parse_uint64(entry->value, 0, TM_MAX_SERIAL, G_STRUCT_MEMBER_P(recipe, key->offset),
                           error);
}

static gboolean
take_rssi(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    gint64 dbm = 0;

    if (!tm_parse_int64(entry->value, MIN_RSSI_DBM, -1, &dbm, error))
        return FALSE;
    G_STRUCT_MEMBER(gint, recipe, key->offset) = (gint)dbm;
    return TRUE;
}

static gboolean
take_boolean(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    return tm_parse_boolean(entry->value, G_STRUCT_MEMBER_P(recipe, key->offset), error);
}

static gboolean
take_choice(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    return tm_parse_choice(entry->value, key->choices, G_STRUCT_MEMBER_P(recipe, key->offset),
                           error);
}

static gboolean
parse_template(TmRecipe *recipe, const gchar *text, TmTemplate **template, GError **error)
{
    *template = tm_template_parse(text, error);
    tm_template_collect_names(*template, recipe->names);
    return *template != NULL;
}

static gboolean
take_template(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    return parse_template(recipe, entry->value, G_STRUCT_MEMBER_P(recipe, key->offset), error);
}

static gboolean
take_chips(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    g_auto(GStrv) ids = tm_split_list(entry->value);

    if (g_ascii_strcasecmp(entry->value, "any") == 0)
        return TRUE;
    for (gsize i = 0; ids[i] != NULL; i++) {
        const TmChip *chip = tm_catalogue_find(recipe->catalogue, ids[i], error);

        if (chip == NULL)
            return FALSE;
        if (!g_ptr_array_find(recipe->chips, chip, NULL))
            g_ptr_array_add(recipe->chips, (gpointer)chip);
    }
    return recipe->chips->len > 0 || tm_refuse(error, "name the chips, or say 'any'");
}

static gboolean
take_scheme(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    recipe->epc_format = tm_epc_format_find(entry->value, error);
    return recipe->epc_format != NULL;
}

static gboolean
take_epc_field(TmRecipe *recipe, const TmKeyfileEntry *entry, GError **error)
{
    TmEpcField field = {entry->key};

    if (!parse_template(recipe, entry->value, &field.value, error))
        return FALSE;
    g_array_append_val(recipe->epc_fields, field);
    return TRUE;
}

static gboolean
take_user(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    if (recipe->user_kind != TM_USER_NONE)
        return tm_refuse(error, "user memory is already given as %s",
                         tm_user_kind_keys[recipe->user_kind]);
    return tm_parse_choice(key->name, tm_user_kind_keys, &recipe->user_kind, error) &&
           parse_template(recipe, entry->value, &recipe->user, error);
}

static gboolean
take_password(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    static const gchar *const words[] = {"random", "derived", "stored", NULL};
    TmPasswordRole role = TM_PASSWORD_ACCESS;
    guint word = 0;

    if (!tm_parse_choice(key->name, tm_password_role_names, &role, error))
        return FALSE;
    if (tm_parse_choice(entry->value, words, &word, NULL)) {
        recipe->password_sources[role] = TM_PASSWORD_RANDOM + word;
        return TRUE;
    }
    recipe->password_sources[role] = TM_PASSWORD_GIVEN;
    return parse_template(recipe, entry->value, &recipe->passwords[role], error);
}

static gboolean
take_protection(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    return tm_protection_set(&recipe->protection, key->group, key->name, entry->value, error);
}

const gchar *const tm_job_names[] = {"encode", "enumerate", "kill", "void", NULL};
static const gchar *const fields[] = {"one", "all", NULL};
static const gchar *const sources[] = {"counter", "chip", "list", NULL};
static const gchar *const reject_actions[] = {"leave", "blank", "kill", NULL};

/* [epc] also takes the fields of its scheme. */
static const Key keys[] = {
    {"recipe", "name", take_text, AT(name)},
    {"recipe", "description", take_text, AT(description)},
    {"recipe", "chips", take_chips},
    {"recipe", "job", take_choice, AT(job), .choices = tm_job_names},
    {"recipe", "field", take_choice, AT(takes_all), .choices = fields},
    {"epc", "scheme", take_scheme},
    {"serial", "source", take_choice, AT(serial_source), .choices = sources},
    {"serial", "first", take_serial, AT(first_serial)},
    {"serial", "last", take_serial, AT(last_serial)},
    {"serial", "width", take_uint, AT(serial_width), 1, 20},
    {"serial", "name", take_text, AT(counter_name)},
    {"user", "text", take_user},
    {"user", "hex", take_user},
    {"user", "ndef-uri", take_user},
    {"user", "offset", take_uint, AT(user_offset), 0, TM_CHIP_MAX_USER_BYTES},
    {"user", "erase", take_boolean, AT(erases_user)},
    {"passwords", "access", take_password},
    {"passwords", "kill", take_password},
    {"passwords", "current", take_password},
    {"lock", "epc", take_protection},
    {"lock", "user", take_protection},
    {"lock", "tid", take_protection},
    {"lock", "access-password", take_protection},
    {"lock", "kill-password", take_protection},
    {"lock", "user-blocks", take_protection},
    {"lock", "afi", take_protection},
    {"lock", "dsfid", take_protection},
    {"chip", "eas", take_protection},
    {"chip", "read-protect", take_protection},
    {"chip", "short-range", take_protection},
    {"chip", "public", take_protection},
    {"iso15693", "afi", take_protection},
    {"iso15693", "dsfid", take_protection},
    {"rejects", "action", take_choice, AT(rejects), .choices = reject_actions},
    {"kill", "match", take_template, AT(match)},
    {"limits", "retries", take_uint, AT(limits.retries), 0, 100},
    {"limits", "deadline-ms", take_uint, AT(limits.deadline_ms), 10, 600000},
    {"limits", "rejects-in-a-row", take_uint, AT(limits.rejects_in_a_row), 1, 1000000},
    {"limits", "yield", take_uint, AT(limits.yield_percent), 0, 100},
    {"limits", "rssi-floor", take_rssi, AT(limits.rssi_floor_dbm)},
    {"limits", "rssi-min", take_rssi, AT(limits.rssi_min_dbm)},
    {"limits", "rssi-max", take_rssi, AT(limits.rssi_max_dbm)},
};

static gboolean
take_group(const gchar *group, GError **error)
{
    const gchar *groups[G_N_ELEMENTS(keys) + 1] = {NULL};

    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++)
        groups[i] = keys[i].group;
    return g_strv_contains(groups, group) || tm_refuse_unknown("group", group, groups, error);
}

static gboolean
refuse_key(const TmKeyfileEntry *entry, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) known = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (g_str_equal(keys[i].group, entry->group))
            g_strv_builder_add(builder, keys[i].name);
    }
    if (g_str_equal(entry->group, "epc"))
        g_strv_builder_addv(builder, (const gchar **)tm_epc_all_fields());
    known = g_strv_builder_end(builder);
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (g_str_equal(keys[i].name, entry->key))
            return tm_refuse(error,
                             "[%s] has no such key; it belongs in [%s], or did you mean '%s'?",
                             entry->group, keys[i].group,
                             tm_nearest_name(entry->key, (const gchar *const *)known));
    }
    return tm_refuse(error, "[%s] has no such key; did you mean '%s'?", entry->group,
                     tm_nearest_name(entry->key, (const gchar *const *)known));
}

gboolean
tm_recipe_take_entry(TmRecipe *recipe, const TmKeyfileEntry *entry, GError **error)
{
    const Key *key = keys;

    if (entry->key == NULL)
        return take_group(entry->group, error);
    while (key < keys + G_N_ELEMENTS(keys) &&
           !(g_str_equal(key->group, entry->group) && g_str_equal(key->name, entry->key)))
        key++;

    const gboolean is_epc_field =
        g_str_equal(entry->group, "epc") && g_strv_contains(tm_epc_all_fields(), entry->key);

    if (key == keys + G_N_ELEMENTS(keys) && !is_epc_field)
        return refuse_key(entry, error);
    if (*entry->value == '\0')
        return tm_refuse(error, "the value is missing");
    return is_epc_field ? take_epc_field(recipe, entry, error)
                        : key->take(recipe, key, entry, error);
}
