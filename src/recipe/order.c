#include "recipe/order.h"

#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "recipe/recipe-keys.h"

#define DIGEST_DIGITS_IN_NAME 8
#define MAX_NAME_BYTES 200
#define MAX_VALUE_BYTES 8192

GStrv
tm_order_list_columns(const TmRecipe *recipe)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    const gchar *const always[] = {"quantity", "tid", recipe->job == TM_JOB_KILL ? "epc" : NULL,
                                   NULL};

    g_strv_builder_addv(builder, (const gchar **)recipe->names->pdata);
    for (gsize i = 0; always[i] != NULL; i++) {
        if (!tm_recipe_uses(recipe, always[i]))
            g_strv_builder_add(builder, always[i]);
    }
    return g_strv_builder_end(builder);
}

gint
tm_order_find_column(const TmOrder *order, const gchar *name)
{
    return GPOINTER_TO_INT(g_hash_table_lookup(order->columns, name)) - 1;
}

static gboolean
has_column(const TmOrder *order, const gchar *name)
{
    return tm_order_find_column(order, name) >= 0;
}

static gboolean
add_setting(TmOrder *order, const gchar *setting, GError **error)
{
    g_auto(GStrv) pair = g_strsplit(setting, "=", 2);
    g_autofree gchar *name = NULL;

    if (!g_utf8_validate(setting, -1, NULL))
        return tm_refuse(error, "a value is not UTF-8 text");
    if (g_strv_length(pair) != 2 || *g_strstrip(pair[0]) == '\0')
        return tm_refuse(error, "'%s' is not NAME=VALUE", setting);
    name = g_utf8_strdown(pair[0], -1);
    if (tm_name_is_built_in(name) && !g_str_equal(name, "date"))
        return tm_refuse(error, "{%s} is filled by the station or by a list, and cannot be set",
                         name);
    if (strlen(pair[1]) > MAX_VALUE_BYTES)
        return tm_refuse(error, "the value of %s is longer than the limit of %d bytes", name,
                         MAX_VALUE_BYTES);
    if (g_hash_table_contains(order->values, name))
        return tm_refuse(error, "%s is set twice", name);
    g_hash_table_insert(order->values, g_steal_pointer(&name),
                        g_utf8_normalize(pair[1], -1, G_NORMALIZE_NFC));
    return TRUE;
}

static guint
find_line_using(const TmRecipe *recipe, const gchar *name)
{
    for (guint i = 0; i < recipe->file->entries->len; i++) {
        const TmKeyfileEntry *entry = tm_keyfile_entry(recipe->file, i);

        if (tm_recipe_entry_uses(entry, name))
            return entry->line;
    }
    return 1;
}

static gboolean
refuse_unfilled(const TmOrder *order, const gchar *name, GError **error)
{
    const TmRecipe *recipe = order->recipe;
    const gboolean needs_list = tm_name_is_built_in(name);
    g_autofree gchar *columns =
        order->list != NULL ? tm_join_names(tm_list_get_columns(order->list), "and") : NULL;

    if (order->list != NULL)
        g_set_error(error, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING,
                    "nothing fills {%s}: %s has no such column, only %s", name,
                    tm_list_get_name(order->list), columns);
    else if (needs_list)
        g_set_error(error, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING,
                    "{%s} must come from a list here; give one with --data", name);
    else
        g_set_error(error, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING,
                    "nothing fills {%s}; give --set %s=VALUE, or a list with --data", name, name);
    return tm_fail_within(error, "%s:%u: ", recipe->file->name, find_line_using(recipe, name));
}

static gboolean
is_filled(const TmOrder *order, const gchar *name)
{
    const TmRecipe *recipe = order->recipe;

    if (has_column(order, name) || g_hash_table_contains(order->values, name))
        return TRUE;
    if (g_str_equal(name, "serial"))
        return recipe->serial_source != TM_SERIAL_LIST;
    if (g_str_equal(name, "epc"))
        return recipe->epc_format != NULL && !tm_recipe_epc_uses(recipe, name);
    return tm_name_is_built_in(name);
}

static gboolean
bind_names(TmOrder *order, GError **error)
{
    const TmRecipe *recipe = order->recipe;
    g_auto(GStrv) wanted = tm_order_list_columns(recipe);

    for (gsize i = 0; order->list != NULL && wanted[i] != NULL; i++) {
        const gint column = tm_list_find_column(order->list, wanted[i]);

        if (column >= 0)
            g_hash_table_insert(order->columns, g_strdup(wanted[i]), GINT_TO_POINTER(column + 1));
    }
    for (guint i = 0; i < recipe->names->len; i++) {
        const gchar *name = g_ptr_array_index(recipe->names, i);

        if (!is_filled(order, name))
            return refuse_unfilled(order, name, error);
    }
    if (order->list != NULL && g_hash_table_size(order->columns) == 0)
        return tm_refuse(error, "%s: the recipe uses none of its columns",
                         tm_list_get_name(order->list));
    if (recipe->job == TM_JOB_KILL && (recipe->match == NULL || order->list != NULL) &&
        !has_column(order, "tid") && !has_column(order, "epc"))
        return tm_refuse(error,
                         "%s: a kill job needs match in [kill], or a list with a tid or epc column",
                         recipe->file->name);
    return TRUE;
}

static void
classify(TmOrder *order)
{
    const TmRecipe *recipe = order->recipe;
    const gboolean makes_serial = tm_recipe_uses(recipe, "serial") && !has_column(order, "serial");

    order->n_rows = order->list != NULL ? tm_list_get_n_rows(order->list) : 1;
    order->goes_by_tid = has_column(order, "tid");
    order->uses_counter = makes_serial && recipe->serial_source == TM_SERIAL_COUNTER;
    order->fixes_identity = recipe->epc_format != NULL
                                ? !(makes_serial && tm_recipe_epc_uses(recipe, "serial")) &&
                                      !tm_recipe_epc_uses(recipe, "tid")
                                : tm_recipe_uses(recipe, "serial") && !makes_serial;
}

static void
digest_text(GChecksum *digest, const gchar *text)
{
    g_checksum_update(digest, (const guint8 *)text, (gssize)strlen(text) + 1);
}

/* Made of what the files mean, so that a comment or another way of saving them changes nothing.
 * Limits are left out: raising one must not turn a stopped batch into a new one. */
static gchar *
make_fingerprint(const TmOrder *order)
{
    const TmRecipe *recipe = order->recipe;
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    g_auto(GStrv) names = tm_order_list_columns(recipe);

    for (guint i = 0; i < recipe->file->entries->len; i++) {
        const TmKeyfileEntry *entry = tm_keyfile_entry(recipe->file, i);

        if (entry->key == NULL || g_str_equal(entry->group, "limits") ||
            g_str_equal(entry->key, "description"))
            continue;
        digest_text(digest, entry->group);
        digest_text(digest, entry->key);
        digest_text(digest, entry->value);
    }
    for (gsize i = 0; names[i] != NULL; i++) {
        const gint column = tm_order_find_column(order, names[i]);
        const gchar *value =
            tm_recipe_uses(recipe, names[i]) ? g_hash_table_lookup(order->values, names[i]) : NULL;

        digest_text(digest, names[i]);
        digest_text(digest, value != NULL && column < 0 ? value : "");
        for (guint row = 0; column >= 0 && row < tm_list_get_n_rows(order->list); row++) {
            const gchar *cell = tm_list_get_cell(order->list, row, (guint)column, NULL);

            digest_text(digest, cell != NULL ? cell : "");
        }
    }
    return g_strdup(g_checksum_get_string(digest));
}

static gboolean
name_batch(TmOrder *order, const gchar *name, GError **error)
{
    g_autofree gchar *plain = NULL;

    order->fingerprint = make_fingerprint(order);
    if (name != NULL) {
        order->batch_name = g_strstrip(g_strdup(name));
        if (*order->batch_name == '\0' || strlen(name) > MAX_NAME_BYTES ||
            !g_utf8_validate(name, -1, NULL))
            return tm_refuse(error, "a batch's name must be 1 to %d bytes of UTF-8 text",
                             MAX_NAME_BYTES);
        return TRUE;
    }

    plain = g_str_to_ascii(order->recipe->name, "C");
    for (gchar *at = plain; *at != '\0'; at++)
        *at = g_ascii_isalnum(*at) ? g_ascii_tolower(*at) : '-';
    order->batch_name = g_strdup_printf("%.40s-%.*s", plain[0] != '-' ? plain : "batch",
                                        DIGEST_DIGITS_IN_NAME, order->fingerprint);
    return TRUE;
}

static gboolean
derives_password(const TmRecipe *recipe)
{
    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++) {
        if (recipe->password_sources[role] == TM_PASSWORD_DERIVED)
            return TRUE;
    }
    return FALSE;
}

TmOrder *
tm_order_new(TmRecipe *recipe, TmList *list, const gchar *const *settings, const gchar *batch_name,
             GError **error)
{
    g_autoptr(TmOrder) order = g_new0(TmOrder, 1);

    order->recipe = tm_recipe_ref(recipe);
    order->list = list != NULL ? tm_list_ref(list) : NULL;
    order->values = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    order->columns = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (gsize i = 0; settings != NULL && settings[i] != NULL; i++) {
        if (!add_setting(order, settings[i], error))
            return NULL;
    }
    if (!bind_names(order, error) || !name_batch(order, batch_name, error) ||
        (derives_password(recipe) && !tm_site_key_load(&order->site_key, error)))
        return NULL;
    classify(order);
    return g_steal_pointer(&order);
}

void
tm_order_free(TmOrder *order)
{
    g_free(order->batch_name);
    g_free(order->fingerprint);
    g_hash_table_unref(order->columns);
    g_hash_table_unref(order->values);
    g_clear_pointer(&order->list, tm_list_unref);
    tm_recipe_unref(order->recipe);
    g_free(order);
}

gboolean
tm_order_blame(const TmOrder *order, guint row, const gchar *name, GError **error)
{
    const gint column = name != NULL ? tm_order_find_column(order, name) : -1;

    if (order->list == NULL)
        return FALSE;
    if (column < 0)
        return tm_fail_within(error, "%s: row %u: ", tm_list_get_name(order->list),
                              tm_list_get_row_number(order->list, row));
    return tm_fail_within(error, "%s: row %u, column '%s': ", tm_list_get_name(order->list),
                          tm_list_get_row_number(order->list, row),
                          tm_list_get_columns(order->list)[column]);
}

gboolean
tm_order_get_quantity(const TmOrder *order, guint row, guint32 *quantity, GError **error)
{
    const gint column = tm_order_find_column(order, "quantity");
    g_autofree gchar *digits = NULL;

    *quantity = order->list != NULL || order->fixes_identity ? 1 : TM_UNLIMITED;
    if (column < 0)
        return TRUE;
    digits = tm_list_dup_digits(order->list, row, (guint)column, error);
    if (digits != NULL && *digits == '\0')
        tm_set_refusal(error, "the cell is empty; give a number, or 0 to leave the row out");
    else if (digits != NULL && tm_parse_uint(digits, 0, TM_MAX_QUANTITY, quantity, error))
        return TRUE;
    return tm_order_blame(order, row, "quantity", error);
}

gboolean
tm_order_get_tid(const TmOrder *order, guint row, TmTagId *tid, GError **error)
{
    const gchar *cell =
        tm_list_get_cell(order->list, row, (guint)tm_order_find_column(order, "tid"), error);

    return (cell != NULL && tm_tag_id_parse(cell, tid, error)) ||
           tm_order_blame(order, row, "tid", error);
}

gboolean
tm_order_names_tags(const TmOrder *order)
{
    return order->goes_by_tid || (order->recipe->job == TM_JOB_KILL && has_column(order, "epc"));
}

gchar *
tm_order_get_listed_identity(const TmOrder *order, guint row, GError **error)
{
    const gchar *cell =
        tm_list_get_cell(order->list, row, (guint)tm_order_find_column(order, "epc"), error);
    gchar *identity = cell != NULL ? tm_epc_identity_parse(cell, error) : NULL;

    if (identity == NULL)
        tm_order_blame(order, row, "epc", error);
    return identity;
}
