/* Fills a recipe's templates in for one tag. */
#include "recipe/order.h"

#include <string.h>

#include "base/error.h"
#include "base/hex.h"

struct TmValues {
    const TmOrder *order;
    const TmDraw *draw;
    const TmPlan *plan;
    gboolean wants_digits; /* a cell is then taken as a whole number, however it is dressed */
    gboolean wants_value;  /* and an empty one is an error */
};

/* The [epc] fields that hold nothing but digits. */
static const gchar *const numeric_fields[] = {
    "gtin", "sscc",           "gln",    "grai",          "gsrn", "gdti",
    "gcn",  "company-prefix", "filter", "prefix-length", NULL,
};

static gchar *
get_cell(const TmValues *values, const gchar *name, guint column, GError **error)
{
    const TmList *list = values->order->list;
    const guint row = values->draw->row;
    g_autofree gchar *cell = values->wants_digits
                                 ? tm_list_dup_digits(list, row, column, error)
                                 : g_strdup(tm_list_get_cell(list, row, column, error));

    if (cell != NULL && *cell == '\0' && values->wants_value)
        tm_set_refusal(error, "the cell is empty");
    else if (cell != NULL)
        return g_steal_pointer(&cell);
    return NULL;
}

static gchar *
format_serial(const TmOrder *order, guint64 serial, GError **error)
{
    const guint width = order->recipe->serial_width;
    g_autofree gchar *text = g_strdup_printf("%0*" G_GUINT64_FORMAT, (gint)width, serial);

    if (width == 0 || strlen(text) == width)
        return g_steal_pointer(&text);
    tm_set_refusal(error, "the serial %s has more digits than its width of %u", text, width);
    return NULL;
}

static gchar *
look_up(const TmValues *values, const gchar *name, GError **error)
{
    const TmOrder *order = values->order;
    const gint column = tm_order_find_column(order, name);
    const gchar *value = g_hash_table_lookup(order->values, name);
    g_autoptr(GDateTime) now = NULL;

    if (g_str_equal(name, "tid"))
        return tm_tag_id_format(&values->draw->tid);
    if (column >= 0)
        return get_cell(values, name, (guint)column, error);
    if (value != NULL)
        return g_strdup(value);
    if (g_str_equal(name, "serial"))
        return format_serial(order, values->draw->serial, error);
    if (g_str_equal(name, "epc"))
        return tm_hex_encode(values->plan->epc.bytes, 2 * values->plan->epc.words);
    if (g_str_equal(name, "batch"))
        return g_strdup(order->batch_name);
    now = g_date_time_new_now_local();
    return g_date_time_format(now, "%Y-%m-%d");
}

/* Blames the first cell that goes into `template`, or else the recipe's line. */
static gboolean
blame(const TmValues *values, const TmTemplate *template, const gchar *group, const gchar *key,
      GError **error)
{
    const TmOrder *order = values->order;
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    const gchar *culprit = NULL;

    tm_template_collect_names(template, names);
    for (guint i = 0; i < names->len; i++) {
        const gchar *name = g_ptr_array_index(names, i);
        const gint column = tm_order_find_column(order, name);
        g_autofree gchar *cell = column >= 0 ? get_cell(values, name, (guint)column, NULL) : NULL;

        if (column >= 0 && cell == NULL)
            return tm_order_blame(order, values->draw->row, name, error);
        if (column >= 0 && culprit == NULL)
            culprit = name;
    }
    return culprit != NULL ? tm_order_blame(order, values->draw->row, culprit, error)
                           : tm_keyfile_blame(order->recipe->file, group, key, error);
}

static gboolean
blame_epc(const TmValues *values, const gchar *culprit, GError **error)
{
    const TmRecipe *recipe = values->order->recipe;

    for (guint i = 0; i < recipe->epc_fields->len; i++) {
        const TmEpcField *field = &g_array_index(recipe->epc_fields, TmEpcField, i);

        if (g_strcmp0(field->name, culprit) == 0)
            return blame(values, field->value, "epc", field->name, error);
    }
    tm_keyfile_blame(recipe->file, "epc", NULL, error);
    return tm_order_blame(values->order, values->draw->row, NULL, error);
}

/* Composes the EPC, and returns the fields that it was made of. */
static TmEpcFields *
fill_epc(TmValues values, TmEpcBank *bank, GError **error)
{
    const TmRecipe *recipe = values.order->recipe;
    g_autoptr(GHashTable) fields = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    const gchar *culprit = NULL;

    values.wants_value = TRUE;
    for (guint i = 0; i < recipe->epc_fields->len; i++) {
        const TmEpcField *field = &g_array_index(recipe->epc_fields, TmEpcField, i);
        gchar *text = NULL;

        values.wants_digits = g_strv_contains(numeric_fields, field->name);
        text = tm_template_fill(field->value, look_up, &values, error);
        if (text == NULL) {
            blame_epc(&values, field->name, error);
            return NULL;
        }
        g_hash_table_insert(fields, (gpointer)field->name, text);
    }
    if (tm_epc_compose(recipe->epc_format, fields, bank, &culprit, error))
        return g_steal_pointer(&fields);
    values.wants_digits = FALSE;
    blame_epc(&values, culprit, error);
    return NULL;
}

static gchar *
name_counter(const TmRecipe *recipe, TmEpcFields *fields)
{
    gchar *name = fields != NULL ? tm_epc_counter_name(recipe->epc_format, fields) : NULL;

    return name != NULL ? name : g_strdup(recipe->counter_name);
}

static gboolean
fill_identity(const TmValues *values, TmPlan *plan, GError **error)
{
    const TmRecipe *recipe = values->order->recipe;
    g_autoptr(GHashTable) fields = NULL;
    g_autofree gchar *serial = NULL;

    plan->has_epc = recipe->epc_format != NULL;
    if (plan->has_epc) {
        fields = fill_epc(*values, &plan->epc, error);
        if (fields == NULL)
            return FALSE;
        plan->identity = tm_epc_bank_identity(&plan->epc);
    }
    if (!tm_recipe_uses(recipe, "serial"))
        return TRUE;
    serial = look_up(&(const TmValues){values->order, values->draw, .wants_value = TRUE}, "serial",
                     error);
    if (serial == NULL)
        return tm_order_find_column(values->order, "serial") >= 0
                   ? tm_order_blame(values->order, values->draw->row, "serial", error)
                   : tm_keyfile_blame(recipe->file, "serial", "width", error);
    plan->counter = name_counter(recipe, fields);
    plan->has_serial =
        g_ascii_string_to_unsigned(serial, 10, 0, TM_MAX_SERIAL, &plan->serial, NULL);
    if (!plan->has_epc)
        plan->identity = plan->has_serial ? g_strdup_printf("serial:%s:%" G_GUINT64_FORMAT,
                                                            plan->counter, plan->serial)
                                          : g_strdup_printf("serial:%s:%s", plan->counter, serial);
    return TRUE;
}

static gboolean
fill_user(const TmValues *values, TmPlan *plan, GError **error)
{
    const TmRecipe *recipe = values->order->recipe;
    g_autofree gchar *text = NULL;
    GByteArray *bytes = NULL;

    if (recipe->user_kind == TM_USER_NONE)
        return TRUE;
    text = tm_template_fill(recipe->user, look_up, values, error);
    if (text != NULL && recipe->user_kind != TM_USER_HEX)
        plan->user = g_bytes_new(text, strlen(text));
    else if (text != NULL && (bytes = tm_hex_parse(text, error)) != NULL)
        plan->user = g_byte_array_free_to_bytes(bytes);
    return plan->user != NULL ||
           blame(values, recipe->user, "user", tm_user_kind_keys[recipe->user_kind], error);
}

static gboolean
fill_password(const TmValues *values, TmPasswordRole role, TmPlan *plan, GError **error)
{
    const TmOrder *order = values->order;
    const TmPasswordSource source = order->recipe->password_sources[role];
    const TmTemplate *template = order->recipe->passwords[role];
    g_autofree gchar *text = NULL;

    plan->has_password[role] = source != TM_PASSWORD_UNSET && source != TM_PASSWORD_STORED;
    if (source == TM_PASSWORD_RANDOM)
        plan->passwords[role] = tm_password_random();
    if (source == TM_PASSWORD_DERIVED)
        plan->passwords[role] = tm_password_derive(
            &order->site_key, role == TM_PASSWORD_KILL ? "kill" : "access", &values->draw->tid);
    if (source != TM_PASSWORD_GIVEN)
        return TRUE;
    text = tm_template_fill(template, look_up, values, error);
    if (text != NULL && tm_hex_parse_u32(text, &plan->passwords[role], NULL))
        return TRUE;
    if (text != NULL)
        tm_set_refusal(error, "a password is 8 hex digits, random or derived");
    return blame(values, template, "passwords", tm_password_role_names[role], error);
}

gboolean
tm_order_fill(const TmOrder *order, const TmDraw *draw, TmPlan *plan, GError **error)
{
    const TmValues values = {order, draw, plan};

    tm_plan_clear(plan);
    plan->protection = order->recipe->protection;
    if (!fill_identity(&values, plan, error) || !fill_user(&values, plan, error))
        return FALSE;
    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++) {
        if (!fill_password(&values, role, plan, error))
            return FALSE;
    }
    return TRUE;
}

static gchar *
look_up_for_match(const TmValues *values, const gchar *name, GError **error)
{
    g_autofree gchar *value = look_up(values, name, error);

    if (value == NULL || *value != '\0')
        return g_steal_pointer(&value);
    tm_set_refusal(error, "{%s} is empty, so the pattern could match tags that are to live", name);
    return NULL;
}

gchar *
tm_order_fill_match(const TmOrder *order, const TmDraw *draw, GError **error)
{
    const TmValues values = {order, draw};
    gchar *patterns = tm_template_fill(order->recipe->match, look_up_for_match, &values, error);

    if (patterns == NULL)
        blame(&(const TmValues){order, draw, .wants_value = TRUE}, order->recipe->match, "kill",
              "match", error);
    return patterns;
}

static gboolean
is_plain_serial(const TmRecipe *recipe)
{
    const TmKeyfileEntry *entry = tm_keyfile_find(recipe->file, "epc", "serial");

    return entry != NULL && g_ascii_strcasecmp(entry->value, "{serial}") == 0;
}

gchar *
tm_order_get_counter(const TmOrder *order, guint row, guint64 *last, GError **error)
{
    const TmRecipe *recipe = order->recipe;
    const TmDraw draw = {row, recipe->first_serial, {.length = TM_TAG_ID_MAX_BYTES}};
    g_autoptr(GHashTable) fields = NULL;
    guint64 past_width = 1;
    TmEpcBank bank;

    if (recipe->epc_format != NULL) {
        fields = fill_epc((TmValues){order, &draw}, &bank, error);
        if (fields == NULL)
            return NULL;
    }
    *last = recipe->last_serial;
    if (is_plain_serial(recipe))
        *last = MIN(*last, tm_epc_max_serial(recipe->epc_format, fields));
    for (guint i = 0; i < MIN(recipe->serial_width, 19); i++)
        past_width *= 10;
    if (recipe->serial_width > 0)
        *last = MIN(*last, past_width - 1);
    return name_counter(recipe, fields);
}
