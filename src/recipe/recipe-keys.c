/* Every group and key of a recipe, and what each one sets. */
#include "recipe/recipe-keys.h"

#include "base/error.h"
#include "base/parse.h"
#include "epc/scheme.h"

#define MIN_RSSI_DBM (-120)

const gchar *const tm_password_role_names[] = {"access", "kill", "current", NULL};
const gchar *const tm_user_kind_keys[] = {"", "text", "hex", "ndef-uri", NULL};
const gchar *const tm_password_words[] = {"random", "derived", "stored", NULL};

typedef struct Key Key;

struct Key {
    TmRecipeKey about;
    gboolean (*take)(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error);
    glong offset; /* of the member that it sets */
    guint min;
    guint max;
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
    return tm_parse_choice(entry->value, key->about.choices, G_STRUCT_MEMBER_P(recipe, key->offset),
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
take_epc_field(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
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
    return tm_parse_choice(key->about.name, tm_user_kind_keys, &recipe->user_kind, error) &&
           parse_template(recipe, entry->value, &recipe->user, error);
}

static gboolean
take_password(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    TmPasswordRole role = TM_PASSWORD_ACCESS;
    guint word = 0;

    if (!tm_parse_choice(key->about.name, tm_password_role_names, &role, error))
        return FALSE;
    if (tm_parse_choice(entry->value, tm_password_words, &word, NULL)) {
        recipe->password_sources[role] = TM_PASSWORD_RANDOM + word;
        return TRUE;
    }
    recipe->password_sources[role] = TM_PASSWORD_GIVEN;
    return parse_template(recipe, entry->value, &recipe->passwords[role], error);
}

static gboolean
take_protection(TmRecipe *recipe, const Key *key, const TmKeyfileEntry *entry, GError **error)
{
    return tm_protection_set(&recipe->protection, key->about.group, key->about.name, entry->value,
                             error);
}

const gchar *const tm_job_names[] = {"encode", "enumerate", "kill", "void", NULL};
static const gchar *const fields[] = {"one", "all", NULL};
static const gchar *const sources[] = {"counter", "chip", "list", NULL};
static const gchar *const reject_actions[] = {"leave", "blank", "kill", NULL};

static const gchar *const access_words[] = {"random", "derived", NULL};
static const gchar *const current_words[] = {"derived", "stored", NULL};
static const gchar *const permalock_only[] = {"permalock", NULL};
static const gchar *const written_only[] = {"written", NULL};
static const gchar *const on_or_off[] = {"on", "off", NULL};

#define PASSWORD_EXAMPLE .example = "1A2B3C4D"

// clang-format off
static const Key keys[] = {
    {{"recipe", "name", TM_KEY_TEXT, .example = "Label"}, take_text, AT(name)},
    {{"recipe", "description", TM_KEY_TEXT}, take_text, AT(description)},
    {{"recipe", "chips", TM_KEY_CHIPS, .fallback = "any"}, take_chips},
    {{"recipe", "job", TM_KEY_CHOICE, tm_job_names, "encode"}, take_choice, AT(job)},
    {{"recipe", "field", TM_KEY_CHOICE, fields, "one"}, take_choice, AT(takes_all)},
    {{"kill", "match", TM_KEY_TEXT, .example = "(01)09506000134352(21)*"}, take_template, AT(match)},
    {{"epc", "scheme", TM_KEY_SCHEME}, take_scheme},
    {{"epc", "filter", TM_KEY_TEXT, .example = "1"}, take_epc_field},
    {{"epc", "gtin", TM_KEY_TEXT, .example = "09506000134352"}, take_epc_field},
    {{"epc", "sscc", TM_KEY_TEXT, .example = "395060000000000016"}, take_epc_field},
    {{"epc", "gln", TM_KEY_TEXT, .example = "9506000000015"}, take_epc_field},
    {{"epc", "grai", TM_KEY_TEXT, .example = "9506000000428"}, take_epc_field},
    {{"epc", "giai", TM_KEY_TEXT, .example = "95060001"}, take_epc_field},
    {{"epc", "gsrn", TM_KEY_TEXT, .example = "950600000000000019"}, take_epc_field},
    {{"epc", "gdti", TM_KEY_TEXT, .example = "9506000000015"}, take_epc_field},
    {{"epc", "gcn", TM_KEY_TEXT, .example = "9506000000015"}, take_epc_field},
    {{"epc", "cpid", TM_KEY_TEXT, .example = "95060001"}, take_epc_field},
    {{"epc", "prefix-length", TM_KEY_TEXT, .example = "7"}, take_epc_field},
    {{"epc", "indicator", TM_KEY_TEXT, .example = "0"}, take_epc_field},
    {{"epc", "extension", TM_KEY_TEXT, .example = "3"}, take_epc_field},
    {{"epc", "company-prefix", TM_KEY_TEXT, .example = "9506000"}, take_epc_field},
    {{"epc", "item", TM_KEY_TEXT, .example = "1"}, take_epc_field},
    {{"epc", "location", TM_KEY_TEXT, .example = "1"}, take_epc_field},
    {{"epc", "asset-type", TM_KEY_TEXT, .example = "1"}, take_epc_field},
    {{"epc", "document-type", TM_KEY_TEXT, .example = "1"}, take_epc_field},
    {{"epc", "coupon", TM_KEY_TEXT, .example = "1"}, take_epc_field},
    {{"epc", "manager", TM_KEY_TEXT, .example = "95100000"}, take_epc_field},
    {{"epc", "class", TM_KEY_TEXT, .example = "1"}, take_epc_field},
    {{"epc", "cage", TM_KEY_TEXT, .example = "2S194"}, take_epc_field},
    {{"epc", "part", TM_KEY_TEXT, .example = "1"}, take_epc_field},
    {{"epc", "piece", TM_KEY_TEXT, .example = "1"}, take_epc_field},
    {{"epc", "total", TM_KEY_TEXT, .example = "99"}, take_epc_field},
    {{"epc", "serial", TM_KEY_TEXT, .example = "{serial}"}, take_epc_field},
    {{"epc", "date", TM_KEY_TEXT, .example = "300630"}, take_epc_field},
    {{"epc", "date-type", TM_KEY_CHOICE_OR_TEXT, tm_epc_date_names, .example = "expiry"}, take_epc_field},
    {{"epc", "hex", TM_KEY_TEXT, .example = "0123456789ABCDEF01234567"}, take_epc_field},
    {{"epc", "text", TM_KEY_VERBATIM, .example = "A1042"}, take_epc_field},
    {{"epc", "afi", TM_KEY_TEXT, .example = "A1"}, take_epc_field},
    {{"epc", "bits", TM_KEY_TEXT}, take_epc_field},
    {{"user", "text", TM_KEY_VERBATIM, .example = "A1042"}, take_user},
    {{"user", "hex", TM_KEY_TEXT, .example = "CAFE"}, take_user},
    {{"user", "ndef-uri", TM_KEY_TEXT, .example = "https://example.com/"}, take_user},
    {{"user", "offset", TM_KEY_NUMBER, .fallback = "0"}, take_uint, AT(user_offset), 0, TM_CHIP_MAX_USER_BYTES},
    {{"user", "erase", TM_KEY_SWITCH, .fallback = "false"}, take_boolean, AT(erases_user)},
    {{"serial", "source", TM_KEY_CHOICE, sources, "counter"}, take_choice, AT(serial_source)},
    {{"serial", "first", TM_KEY_NUMBER, .fallback = "1"}, take_serial, AT(first_serial)},
    {{"serial", "last", TM_KEY_NUMBER}, take_serial, AT(last_serial)},
    {{"serial", "width", TM_KEY_NUMBER}, take_uint, AT(serial_width), 1, 20},
    {{"serial", "name", TM_KEY_TEXT}, take_text, AT(counter_name)},
    {{"iso15693", "afi", TM_KEY_TEXT}, take_protection},
    {{"iso15693", "dsfid", TM_KEY_TEXT}, take_protection},
    {{"passwords", "access", TM_KEY_CHOICE_OR_TEXT, access_words, PASSWORD_EXAMPLE}, take_password},
    {{"passwords", "kill", TM_KEY_CHOICE_OR_TEXT, tm_password_words, PASSWORD_EXAMPLE}, take_password},
    {{"passwords", "current", TM_KEY_CHOICE_OR_TEXT, current_words, PASSWORD_EXAMPLE}, take_password},
    {{"lock", "epc", TM_KEY_CHOICE, tm_lock_verbs}, take_protection},
    {{"lock", "user", TM_KEY_CHOICE, tm_lock_verbs}, take_protection},
    {{"lock", "user-blocks", TM_KEY_CHOICE_OR_TEXT, written_only}, take_protection},
    {{"lock", "access-password", TM_KEY_CHOICE, tm_lock_verbs}, take_protection},
    {{"lock", "kill-password", TM_KEY_CHOICE, tm_lock_verbs}, take_protection},
    {{"lock", "tid", TM_KEY_CHOICE, permalock_only}, take_protection},
    {{"lock", "afi", TM_KEY_CHOICE, permalock_only}, take_protection},
    {{"lock", "dsfid", TM_KEY_CHOICE, permalock_only}, take_protection},
    {{"chip", "eas", TM_KEY_CHOICE, on_or_off}, take_protection},
    {{"chip", "read-protect", TM_KEY_CHOICE, on_or_off}, take_protection},
    {{"chip", "short-range", TM_KEY_CHOICE, on_or_off}, take_protection},
    {{"chip", "public", TM_KEY_CHOICE, on_or_off}, take_protection},
    {{"rejects", "action", TM_KEY_CHOICE, reject_actions, "leave"}, take_choice, AT(rejects)},
    {{"limits", "retries", TM_KEY_NUMBER, .fallback = "3"}, take_uint, AT(limits.retries), 0, 100},
    {{"limits", "deadline-ms", TM_KEY_NUMBER, .fallback = "10000"}, take_uint, AT(limits.deadline_ms), 10, 600000},
    {{"limits", "rejects-in-a-row", TM_KEY_NUMBER, .fallback = "10"}, take_uint, AT(limits.rejects_in_a_row), 1, 1000000},
    {{"limits", "yield", TM_KEY_NUMBER}, take_uint, AT(limits.yield_percent), 0, 100},
    {{"limits", "rssi-floor", TM_KEY_NUMBER}, take_rssi, AT(limits.rssi_floor_dbm)},
    {{"limits", "rssi-min", TM_KEY_NUMBER}, take_rssi, AT(limits.rssi_min_dbm)},
    {{"limits", "rssi-max", TM_KEY_NUMBER}, take_rssi, AT(limits.rssi_max_dbm)},
};
// clang-format on

const TmRecipeKey *
tm_recipe_key_get(guint index)
{
    return index < G_N_ELEMENTS(keys) ? &keys[index].about : NULL;
}

static const Key *
find_key(const gchar *group, const gchar *name)
{
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (g_str_equal(keys[i].about.group, group) && g_str_equal(keys[i].about.name, name))
            return &keys[i];
    }
    return NULL;
}

const TmRecipeKey *
tm_recipe_key_find(const gchar *group, const gchar *name)
{
    const Key *key = find_key(group, name);

    return key != NULL ? &key->about : NULL;
}

gboolean
tm_recipe_entry_uses(const TmKeyfileEntry *entry, const gchar *name)
{
    const gboolean may_use = entry->key != NULL && !g_str_equal(entry->group, "recipe");
    g_autoptr(TmTemplate) template = may_use ? tm_template_parse(entry->value, NULL) : NULL;

    return tm_template_uses(template, name);
}

gboolean
tm_recipe_value_is_one_name(const gchar *value)
{
    const gchar *end = strchr(value, '}');

    return value[0] == '{' && end != NULL && end[1] == '\0';
}

static gboolean
take_group(const gchar *group, GError **error)
{
    const gchar *groups[G_N_ELEMENTS(keys) + 1] = {NULL};

    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++)
        groups[i] = keys[i].about.group;
    return g_strv_contains(groups, group) || tm_refuse_unknown("group", group, groups, error);
}

static gboolean
refuse_key(const TmKeyfileEntry *entry, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) known = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (g_str_equal(keys[i].about.group, entry->group))
            g_strv_builder_add(builder, keys[i].about.name);
    }
    known = g_strv_builder_end(builder);
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (g_str_equal(keys[i].about.name, entry->key) && keys[i].take != take_epc_field)
            return tm_refuse(error,
                             "[%s] has no such key; it belongs in [%s], or did you mean '%s'?",
                             entry->group, keys[i].about.group,
                             tm_nearest_name(entry->key, (const gchar *const *)known));
    }
    return tm_refuse(error, "[%s] has no such key; did you mean '%s'?", entry->group,
                     tm_nearest_name(entry->key, (const gchar *const *)known));
}

gboolean
tm_recipe_take_entry(TmRecipe *recipe, const TmKeyfileEntry *entry, GError **error)
{
    const Key *key = NULL;

    if (entry->key == NULL)
        return take_group(entry->group, error);
    key = find_key(entry->group, entry->key);
    if (key == NULL)
        return refuse_key(entry, error);
    if (*entry->value == '\0')
        return tm_refuse(error, "the value is missing");
    return key->take(recipe, key, entry, error);
}
