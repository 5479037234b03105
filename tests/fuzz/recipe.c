/* The recipe target. Its parts: a recipe, NAME=VALUE lines, an order list, a chip file and a reader
 * address. The address is only taken apart; nothing is opened. */
#include "base/text.h"
#include "fuzz/fuzz.h"
#include "reader/address.h"
#include "recipe/explain.h"
#include "recipe/order-check.h"
#include "sim/options.h"

#define MAX_ROWS 3
#define MAX_CHIPS 3

/* As a file is read. NULL if the part is empty or refused. */
static gchar *
take_file(TmCursor *input)
{
    const TmCursor part = tm_fuzz_take_part(input);
    g_autoptr(GBytes) content = g_bytes_new(part.data, part.left);
    g_autoptr(GError) error = NULL;
    gchar *text = NULL;

    if (part.left == 0)
        return NULL;
    text = tm_text_decode(content, "UTF-8", &error);
    tm_fuzz_check(text != NULL, &error);
    return text;
}

static TmCatalogue *
new_catalogue(const gchar *text)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmKeyfile) file = text != NULL ? tm_keyfile_parse(text, "chips.ini", &error) : NULL;

    if (text != NULL && tm_fuzz_check(file != NULL, &error)) {
        g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();

        if (tm_fuzz_check(tm_catalogue_add(catalogue, file, &error), &error))
            return g_steal_pointer(&catalogue);
    }
    return tm_catalogue_ref(tm_fuzz_get_catalogue());
}

static void
try_address(const gchar *text)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmAddress) address = tm_address_parse(text, &error);
    g_auto(TmSimOptions) options = {0};

    if (!tm_fuzz_check(address != NULL, &error))
        return;
    for (gsize i = 0; address->options[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(address->options[i], "=", 2);

        g_assert_cmpuint(g_strv_length(pair), ==, 2);
        if (tm_sim_options_has(pair[0]))
            tm_fuzz_check(tm_sim_options_set(&options, pair[0], pair[1], &error), &error);
    }
}

static void
check_sentences(const GPtrArray *sentences)
{
    for (guint i = 0; i < sentences->len; i++)
        tm_fuzz_check_text(g_ptr_array_index(sentences, i));
}

/* The identity of the plan, or NULL. */
static gchar *
try_tag(const TmOrder *order, guint row, const TmChip *chip, guint64 serial)
{
    TmDraw draw = {row, serial, tm_order_sample_tid(chip, 1)};
    g_autoptr(GError) error = NULL;
    g_auto(TmPlan) plan = {0};

    if (order->goes_by_tid)
        g_assert_true(tm_order_get_tid(order, row, &draw.tid, NULL));
    if (order->recipe->serial_source == TM_SERIAL_CHIP)
        draw.serial = tm_chip_get_serial(chip, &draw.tid);
    if (!tm_fuzz_check(tm_order_fill(order, &draw, &plan, &error), &error) ||
        !tm_fuzz_check(tm_plan_fit(&plan, order->recipe, chip, &error), &error))
        return NULL;
    if (plan.has_epc)
        g_assert_cmpuint(16 * plan.epc.words, <=, MAX(chip->epc_bits, chip->shared_bits));
    if (plan.user != NULL)
        g_assert_cmpuint(8 * (plan.user_offset + g_bytes_get_size(plan.user)), <=,
                         MAX(chip->user_bits, chip->shared_bits));
    if (plan.identity != NULL)
        tm_fuzz_check_text(plan.identity);
    return g_strdup(plan.identity);
}

static void
try_row(const TmOrder *order, guint row, const TmChip *chip)
{
    const guint64 first = order->recipe->first_serial;
    guint64 last = first;
    g_autoptr(GError) error = NULL;
    g_autofree gchar *counter =
        order->uses_counter ? tm_order_get_counter(order, row, &last, &error) : NULL;

    if (!tm_fuzz_check(counter != NULL || !order->uses_counter, &error))
        return;

    g_autofree gchar *identity = try_tag(order, row, chip, first);
    g_autofree gchar *other = last > first ? try_tag(order, row, chip, last) : NULL;

    /* Two serials never give one EPC. */
    if (identity != NULL && tm_recipe_epc_uses(order->recipe, "serial"))
        g_assert_cmpstr(identity, !=, other);
}

static void
try_order(const TmOrder *order)
{
    g_auto(TmOrderReport) report = {0};
    g_autoptr(GPtrArray) sentences = NULL;
    g_autoptr(GError) error = NULL;

    tm_fuzz_check_text(order->fingerprint);
    tm_fuzz_check_text(order->batch_name);
    if (!tm_fuzz_check(tm_order_check(order, NULL, &report, &error), &error))
        return;
    sentences = tm_recipe_explain(order->recipe, report.chips);
    check_sentences(sentences);
    check_sentences(report.warnings);
    for (guint row = 0; order->recipe->job != TM_JOB_KILL && row < MIN(order->n_rows, MAX_ROWS);
         row++) {
        for (guint i = 0; i < MIN(report.chips->len, MAX_CHIPS); i++)
            try_row(order, row, g_ptr_array_index(report.chips, i));
    }
}

static void
try_recipe(TmRecipe *recipe, const gchar *values, TmCursor table)
{
    g_autofree gchar *permanent = tm_recipe_describe_permanent(recipe);
    g_auto(GStrv) settings = g_strsplit(values != NULL ? values : "", "\n", -1);
    g_auto(GStrv) wanted = tm_order_list_columns(recipe);
    const TmListOptions options = {(const gchar *const *)wanted, "UTF-8"};
    g_autoptr(GBytes) content = g_bytes_new(table.data, table.left);
    g_autoptr(TmList) list = tm_list_parse(content, "order.csv", &options, NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(TmOrder) order =
        tm_order_new(recipe, list, (const gchar *const *)settings, NULL, &error);

    /* Consent is asked for exactly what is spelled out. */
    g_assert_cmpint(tm_recipe_is_permanent(recipe), ==, *permanent != '\0');
    if (tm_fuzz_check(order != NULL, &error))
        try_order(order);
}

void
tm_fuzz_recipe(TmCursor input)
{
    g_autofree gchar *text = take_file(&input);
    g_autofree gchar *values = take_file(&input);
    const TmCursor table = tm_fuzz_take_part(&input);
    g_autofree gchar *chips = take_file(&input);
    g_autofree gchar *address = take_file(&input);
    g_autoptr(TmCatalogue) catalogue = new_catalogue(chips);
    g_autoptr(GError) error = NULL;

    if (address != NULL)
        try_address(address);
    if (text == NULL)
        return;

    g_autoptr(TmRecipe) recipe = tm_recipe_parse(text, "job.recipe", catalogue, &error);

    if (tm_fuzz_check(recipe != NULL, &error))
        try_recipe(recipe, values, table);
}
