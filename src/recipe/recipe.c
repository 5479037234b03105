/* Loading a recipe, and the rules that hold between its keys. */
#include "recipe/recipe.h"

#include "base/error.h"
#include "recipe/recipe-keys.h"

static const TmLimits default_limits = {.retries = 3, .deadline_ms = 10000, .rejects_in_a_row = 10};

/* Fails with a message about one key. */
#define refuse_at(recipe, group, key, error, ...)                                                  \
    (tm_set_refusal(error, __VA_ARGS__), tm_keyfile_blame((recipe)->file, group, key, error))

gboolean
tm_name_is_built_in(const gchar *name)
{
    static const gchar *const built_in[] = {"serial", "tid", "epc", "batch", "date", NULL};

    return g_strv_contains(built_in, name);
}

gboolean
tm_recipe_uses(const TmRecipe *recipe, const gchar *name)
{
    return g_ptr_array_find_with_equal_func(recipe->names, name, g_str_equal, NULL);
}

gboolean
tm_recipe_epc_uses(const TmRecipe *recipe, const gchar *name)
{
    for (guint i = 0; i < recipe->epc_fields->len; i++) {
        if (tm_template_uses(g_array_index(recipe->epc_fields, TmEpcField, i).value, name))
            return TRUE;
    }
    return FALSE;
}

gboolean
tm_recipe_is_secret(const TmRecipe *recipe, const gchar *name)
{
    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++) {
        if (tm_template_uses(recipe->passwords[role], name))
            return TRUE;
    }
    return FALSE;
}

gboolean
tm_recipe_allows_chip(const TmRecipe *recipe, const TmChip *chip)
{
    for (guint i = 0; i < recipe->chips->len; i++) {
        if (g_str_equal(((const TmChip *)g_ptr_array_index(recipe->chips, i))->id, chip->id))
            return TRUE;
    }
    return recipe->chips->len == 0 && recipe->suits_air[chip->air];
}

gboolean
tm_recipe_is_permanent(const TmRecipe *recipe)
{
    return recipe->job == TM_JOB_KILL || recipe->rejects == TM_REJECTS_KILL ||
           tm_protection_is_permanent(&recipe->protection);
}

static gboolean
has(const TmRecipe *recipe, const gchar *group, const gchar *key)
{
    return tm_keyfile_find(recipe->file, group, key) != NULL;
}

static gboolean
check_epc(const TmRecipe *recipe, GError **error)
{
    g_autoptr(GHashTable) fields = g_hash_table_new(g_str_hash, g_str_equal);

    if (recipe->epc_format == NULL)
        return !has(recipe, "epc", NULL) ||
               refuse_at(recipe, "epc", NULL, error, "[epc] needs a scheme, such as sgtin-96");
    for (guint i = 0; i < recipe->epc_fields->len; i++) {
        const gchar *name = g_array_index(recipe->epc_fields, TmEpcField, i).name;

        if (!g_strv_contains(tm_epc_format_get_fields(recipe->epc_format), name))
            return refuse_at(recipe, "epc", name, error, "the scheme %s has no such field",
                             tm_epc_format_get_name(recipe->epc_format));
        g_hash_table_insert(fields, (gpointer)name,
                            tm_keyfile_find(recipe->file, "epc", name)->value);
    }
    return tm_epc_format_check_fields(recipe->epc_format, fields, error) ||
           tm_keyfile_blame(recipe->file, "epc", NULL, error);
}

static gboolean
check_serial(const TmRecipe *recipe, GError **error)
{
    static const gchar *const counter_keys[] = {"first", "last"};

    if (has(recipe, "serial", NULL) && !tm_recipe_uses(recipe, "serial"))
        return refuse_at(recipe, "serial", NULL, error,
                         "[serial] has no effect, because no value uses {serial}");
    for (gsize i = 0; i < G_N_ELEMENTS(counter_keys); i++) {
        if (recipe->serial_source != TM_SERIAL_COUNTER && has(recipe, "serial", counter_keys[i]))
            return refuse_at(recipe, "serial", counter_keys[i], error, "only a counter has this");
    }
    return recipe->first_serial <= recipe->last_serial ||
           refuse_at(recipe, "serial", "last", error, "it is lower than first");
}

static gboolean
check_user(const TmRecipe *recipe, GError **error)
{
    if (has(recipe, "user", NULL) && recipe->user_kind == TM_USER_NONE && !recipe->erases_user)
        return refuse_at(recipe, "user", NULL, error, "[user] needs text, hex or ndef-uri");
    if (recipe->user_kind == TM_USER_NDEF_URI && recipe->user_offset != 0)
        return refuse_at(recipe, "user", "offset", error, "phones find a link only at offset 0");
    return !recipe->protection.locks_written_blocks || recipe->user_kind != TM_USER_NONE ||
           refuse_at(recipe, "lock", "user-blocks", error, "the recipe writes no user memory");
}

static gboolean
check_passwords(const TmRecipe *recipe, GError **error)
{
    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++) {
        const TmPasswordSource source = recipe->password_sources[role];
        const gboolean is_on_tag = role == TM_PASSWORD_CURRENT || recipe->job == TM_JOB_KILL;

        if (source == (is_on_tag ? TM_PASSWORD_RANDOM : TM_PASSWORD_STORED))
            return refuse_at(recipe, "passwords", tm_password_role_names[role], error, "%s",
                             is_on_tag
                                 ? "this password is already on the tags, so it cannot be random"
                                 : "a new password cannot be a stored one");
    }
    return TRUE;
}

/* A reversible lock only demands the access password. With a zero or readable one, anyone can
 * rewrite the tag. */
static gboolean
check_locks(const TmRecipe *recipe, GError **error)
{
    const TmLocks locks = recipe->protection.locks;
    const gboolean sets_password =
        recipe->password_sources[TM_PASSWORD_ACCESS] != TM_PASSWORD_UNSET;
    const gboolean has_password =
        sets_password || recipe->password_sources[TM_PASSWORD_CURRENT] != TM_PASSWORD_UNSET;

    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        if (!tm_locks_is(locks, area, TM_LOCK_LOCKED))
            continue;
        if (!recipe->suits_air[TM_AIR_GEN2])
            return refuse_at(recipe, "lock", tm_area_names[area], error,
                             "an HF tag has only permanent locks, so it must say permalock");
        if (!has_password)
            return refuse_at(recipe, "lock", tm_area_names[area], error,
                             "with no access password, anyone can undo this lock; add access = "
                             "random to [passwords], or say permalock");
        if (!tm_lock_state_is_locked(tm_locks_get(locks, TM_AREA_ACCESS_PASSWORD)))
            return refuse_at(recipe, "lock", tm_area_names[area], error,
                             "anyone could read the access password and undo this lock; add "
                             "access-password = lock");
    }
    return TRUE;
}

/* The groups and keys that only one air protocol has. */
static const struct {
    TmAir air;
    const gchar *group;
    const gchar *key;
} telling[] = {
    {TM_AIR_GEN2, "epc"},
    {TM_AIR_GEN2, "passwords"},
    {TM_AIR_GEN2, "chip"},
    {TM_AIR_GEN2, "kill"},
    {TM_AIR_GEN2, "lock", "epc"},
    {TM_AIR_GEN2, "lock", "tid"},
    {TM_AIR_GEN2, "lock", "access-password"},
    {TM_AIR_GEN2, "lock", "kill-password"},
    {TM_AIR_ISO15693, "iso15693"},
    {TM_AIR_ISO15693, "user", "ndef-uri"},
    {TM_AIR_ISO15693, "lock", "afi"},
    {TM_AIR_ISO15693, "lock", "dsfid"},
};

gboolean
tm_recipe_key_suits_air(const TmRecipeKey *key, TmAir air)
{
    for (gsize i = 0; i < G_N_ELEMENTS(telling); i++) {
        if (g_str_equal(telling[i].group, key->group) &&
            (telling[i].key == NULL || g_str_equal(telling[i].key, key->name)))
            return telling[i].air == air;
    }
    return TRUE;
}

/* The first key that only one air protocol has; NULL if there is none. */
static const TmKeyfileEntry *
find_key_for(const TmRecipe *recipe, TmAir air)
{
    for (gsize i = 0; i < G_N_ELEMENTS(telling); i++) {
        if (telling[i].air == air && has(recipe, telling[i].group, telling[i].key))
            return tm_keyfile_find(recipe->file, telling[i].group, telling[i].key);
    }
    return NULL;
}

static gboolean
settle_air(TmRecipe *recipe, GError **error)
{
    const TmKeyfileEntry *uhf = find_key_for(recipe, TM_AIR_GEN2);
    const TmKeyfileEntry *hf = find_key_for(recipe, TM_AIR_ISO15693);

    if (uhf != NULL && hf != NULL)
        return refuse_at(recipe, hf->group, hf->key, error,
                         "this is for HF tags, and line %u is for UHF tags", uhf->line);
    recipe->suits_air[TM_AIR_GEN2] = hf == NULL && recipe->chips->len == 0;
    recipe->suits_air[TM_AIR_ISO15693] = uhf == NULL && recipe->chips->len == 0;
    for (guint i = 0; i < recipe->chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(recipe->chips, i);
        const TmKeyfileEntry *alien = chip->air == TM_AIR_GEN2 ? hf : uhf;

        if (alien != NULL)
            return refuse_at(recipe, alien->group, alien->key, error,
                             "%s is a chip for %s, and has no such thing", chip->name,
                             tm_air_band_names[chip->air]);
        recipe->suits_air[chip->air] = TRUE;
    }
    return TRUE;
}

static gboolean
writes_anything(const TmRecipe *recipe)
{
    g_autofree gchar *protection = tm_protection_format(&recipe->protection);

    return recipe->epc_format != NULL || has(recipe, "user", NULL) || *protection != '\0' ||
           has(recipe, "passwords", "access") ||
           (recipe->job != TM_JOB_KILL && has(recipe, "passwords", "kill"));
}

static gboolean
check_job(TmRecipe *recipe, GError **error)
{
    const gboolean encodes = recipe->job == TM_JOB_ENCODE || recipe->job == TM_JOB_ENUMERATE;

    if (encodes != writes_anything(recipe))
        return refuse_at(recipe, "recipe", "job", error, "%s",
                         encodes ? "the recipe writes nothing; give it [epc] or [user]"
                                 : "this job cannot also write or lock tags");
    if (recipe->job != TM_JOB_KILL && has(recipe, "kill", NULL))
        return refuse_at(recipe, "kill", NULL, error, "[kill] needs job = kill in [recipe]");
    if (recipe->job == TM_JOB_KILL && !has(recipe, "passwords", "kill"))
        return refuse_at(recipe, "recipe", "job", error,
                         "give the tags' kill password in [passwords], or kill = stored");
    if (recipe->job != TM_JOB_ENUMERATE)
        return TRUE;
    if (!tm_recipe_epc_uses(recipe, "serial") || recipe->serial_source != TM_SERIAL_COUNTER)
        return refuse_at(recipe, "recipe", "job", error,
                         "enumeration needs an EPC with a {serial} from a counter");
    if (has(recipe, "recipe", "field") && !recipe->takes_all)
        return refuse_at(recipe, "recipe", "field", error,
                         "enumeration takes all tags in the field");
    recipe->takes_all = TRUE;
    return TRUE;
}

static gboolean
read_recipe(TmRecipe *recipe, GError **error)
{
    const TmLimits *limits = &recipe->limits;

    for (guint i = 0; i < recipe->file->entries->len; i++) {
        const TmKeyfileEntry *entry = tm_keyfile_entry(recipe->file, i);

        if (!tm_recipe_take_entry(recipe, entry, error))
            return tm_keyfile_blame(recipe->file, entry->group, entry->key, error);
    }
    if (recipe->name == NULL)
        return refuse_at(recipe, "recipe", NULL, error,
                         "a recipe needs a [recipe] group with a name");
    if (recipe->counter_name == NULL)
        recipe->counter_name = recipe->name;
    if (limits->rssi_max_dbm != 0 && limits->rssi_min_dbm != 0 &&
        limits->rssi_max_dbm < limits->rssi_min_dbm)
        return refuse_at(recipe, "limits", "rssi-max", error, "it is lower than rssi-min");
    return settle_air(recipe, error) && check_epc(recipe, error) && check_serial(recipe, error) &&
           check_user(recipe, error) && check_passwords(recipe, error) &&
           check_locks(recipe, error) && check_job(recipe, error) &&
           (!recipe->takes_all || !tm_protection_needs_solitude(&recipe->protection) ||
            refuse_at(recipe, "chip", NULL, error,
                      "eas, read-protect and public can be proven only on a tag that is alone in "
                      "the field"));
}

static void
clear_epc_field(TmEpcField *field)
{
    tm_template_free(field->value);
}

/* Takes `file`, which is NULL if reading it has already failed. */
static TmRecipe *
new_recipe(TmKeyfile *file, TmCatalogue *catalogue, GError **error)
{
    g_autoptr(TmRecipe) recipe = NULL;

    if (file == NULL)
        return NULL;
    recipe = g_atomic_rc_box_new0(TmRecipe);
    recipe->file = file;
    recipe->catalogue = tm_catalogue_ref(catalogue);
    recipe->description = "";
    recipe->chips = g_ptr_array_new();
    recipe->epc_fields = g_array_new(FALSE, FALSE, sizeof(TmEpcField));
    g_array_set_clear_func(recipe->epc_fields, (GDestroyNotify)clear_epc_field);
    recipe->first_serial = 1;
    recipe->last_serial = TM_MAX_SERIAL;
    recipe->limits = default_limits;
    recipe->names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    return read_recipe(recipe, error) ? g_steal_pointer(&recipe) : NULL;
}

TmRecipe *
tm_recipe_load(const gchar *path, TmCatalogue *catalogue, GError **error)
{
    return new_recipe(tm_keyfile_load(path, error), catalogue, error);
}

TmRecipe *
tm_recipe_parse(const gchar *text, const gchar *name, TmCatalogue *catalogue, GError **error)
{
    return new_recipe(tm_keyfile_parse(text, name, error), catalogue, error);
}

TmRecipe *
tm_recipe_ref(TmRecipe *recipe)
{
    return g_atomic_rc_box_acquire(recipe);
}

static void
clear_recipe(TmRecipe *recipe)
{
    g_ptr_array_unref(recipe->names);
    g_clear_pointer(&recipe->match, tm_template_free);
    g_clear_pointer(&recipe->user, tm_template_free);
    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++)
        g_clear_pointer(&recipe->passwords[role], tm_template_free);
    g_array_unref(recipe->epc_fields);
    g_ptr_array_unref(recipe->chips);
    tm_catalogue_unref(recipe->catalogue);
    tm_keyfile_free(recipe->file);
}

void
tm_recipe_unref(TmRecipe *recipe)
{
    g_atomic_rc_box_release_full(recipe, (GDestroyNotify)clear_recipe);
}
