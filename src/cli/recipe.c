/* tagmill recipe: explains a recipe, and rehearses it. */
#include <stdio.h>

#include "base/error.h"
#include "cli/commands.h"
#include "cli/follow.h"
#include "cli/order-flags.h"
#include "cli/print-table.h"
#include "cli/revisions.h"
#include "recipe/explain.h"
#include "station/rehearsal.h"
#include "store/serials.h"

#define REHEARSAL_TAGS 3
#define MAX_COUNTERS_SHOWN 20

/* With no list and no values, the recipe alone can still be explained. */
static TmExit
explain_unfilled(const gchar *path, const GError *cause)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_load(NULL);
    g_autoptr(TmRecipe) recipe = catalogue != NULL ? tm_recipe_load(path, catalogue, NULL) : NULL;
    g_autoptr(GPtrArray) lines = NULL;

    if (recipe == NULL || !g_error_matches(cause, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING))
        return tm_cli_refuse(cause);
    lines = tm_recipe_explain(recipe, recipe->chips);
    puts(recipe->name);
    for (guint i = 0; i < lines->len; i++)
        puts(g_ptr_array_index(lines, i));
    tm_cli_message("warning: whether the data fits was not checked: %s", cause->message);
    return TM_EXIT_DONE;
}

/* Sums what the order needs of each counter, in the list's order. */
static gboolean
explain_counters(const TmOrder *order, TmStore *store, guint64 count, GError **error)
{
    g_autoptr(GHashTable) needs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    gboolean is_enough = TRUE;

    for (guint row = 0; order->uses_counter && row < order->n_rows; row++) {
        guint64 next = order->recipe->first_serial;
        guint64 last = 0;
        guint32 quantity = 0;
        g_autofree gchar *counter = NULL;

        if (tm_order_get_quantity(order, row, &quantity, NULL) && quantity == 0)
            continue;
        counter = tm_order_get_counter(order, row, &last, error);
        if (counter == NULL ||
            (store != NULL && !tm_store_peek_serial(store, counter, next, &next, error)))
            return FALSE;

        const guint64 left = next <= last ? last - next + 1 : 0;
        guint64 *needed = g_hash_table_lookup(needs, counter);

        if (needed == NULL) {
            needed = g_new0(guint64, 1);
            g_hash_table_insert(needs, g_strdup(counter), needed);
            if (g_hash_table_size(needs) <= MAX_COUNTERS_SHOWN)
                printf("The counter %s goes on at %" G_GUINT64_FORMAT "; %" G_GUINT64_FORMAT
                       " serials remain.\n",
                       counter, next, left);
        }
        *needed += quantity != TM_UNLIMITED ? quantity : MAX(count, 1);
        if (is_enough && *needed > left)
            is_enough =
                tm_refuse(error, "the counter %s has too few serials left for this order", counter);
    }
    return is_enough;
}

static TmExit
check(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "RECIPE",
        .summary = "Explains a recipe in plain words, and finds what would waste a roll.",
        .min_arguments = 1,
        .max_arguments = 1,
    };
    g_auto(TmOrderFlags) flags = {0};
    g_autofree gchar *database = NULL;
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&database), TM_ORDER_OPTIONS(&flags),
                                    G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_auto(TmOrderReport) report = {0};
    g_autoptr(TmOrder) order = NULL;
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GPtrArray) lines = NULL;
    g_autoptr(GError) error = NULL;
    guint64 count = 0;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    store = tm_cli_open_store(database, TM_STORE_EXISTING, &error);
    if (store == NULL && !g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND))
        return tm_cli_refuse(error);
    g_clear_error(&error);
    order = tm_order_flags_load(&flags, rest[0], store, &report, &count, &error);
    if (order == NULL)
        return flags.list == NULL ? explain_unfilled(rest[0], error) : tm_cli_refuse(error);

    lines = tm_recipe_explain(order->recipe, report.chips);
    puts(order->recipe->name);
    for (guint i = 0; i < lines->len; i++)
        puts(g_ptr_array_index(lines, i));
    if (order->list != NULL)
        printf("The list has %u rows, for %" G_GUINT64_FORMAT " tags.\n", order->n_rows,
               report.total);
    return explain_counters(order, store, count, &error) ? TM_EXIT_DONE : tm_cli_refuse(error);
}

static gboolean
rehearse_chip(const TmOrderRequest *request, const TmChip *chip, const gchar *family, guint64 count,
              TmTable *table)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmRehearsal) rehearsal = tm_rehearsal_new(request, chip, family, count, &error);
    g_autoptr(TmEvent) verdict = NULL;
    g_autofree gchar *epc = NULL;
    g_autofree gchar *user = NULL;

    if (rehearsal == NULL) {
        tm_table_add(table, "%s\trefused\t\t\t%s", chip->id, error->message);
        return FALSE;
    }

    const TmExit status =
        tm_cli_follow(rehearsal->launch, (TmFollowOptions){.is_quiet = TRUE}, &verdict);
    const TmRecord *record = verdict != NULL ? verdict->record : NULL;

    if (record == NULL) {
        tm_table_add(table, "%s\tno answer", chip->id);
        return FALSE;
    }
    epc = tm_plan_format_epc(&record->plan);
    user = tm_plan_format_user(&record->plan);
    tm_table_add(table, "%s\t%s\t%s\t%s\t%s", chip->id, tm_outcome_names[record->outcome],
                 epc != NULL ? epc : "", user != NULL ? user : "",
                 record->detail != NULL ? record->detail : "");
    return status == TM_EXIT_DONE && verdict->passed;
}

static gboolean
check_rehearsable(const TmOrder *order, const gchar *family, GError **error)
{
    if (order->recipe->job == TM_JOB_KILL || order->recipe->job == TM_JOB_VOID)
        return tm_refuse(
            error, "this job is for tags that are already encoded, and emulated ones are blank");
    return family == NULL || tm_family_find(family, error) != NULL;
}

static TmExit
rehearse(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "RECIPE",
        .summary = "Runs a recipe on an emulated reader with each of its chips. It spends nothing.",
        .details = "It shows the last tag of each chip. The status is 1 if any chip failed.",
        .min_arguments = 1,
        .max_arguments = 1,
    };
    g_auto(TmOrderFlags) flags = {0};
    g_autofree gchar *family = NULL;
    const GOptionEntry options[] = {
        {"family", 0, 0, G_OPTION_ARG_FILENAME, &family, "The reader family to emulate", "NAME"},
        TM_ORDER_OPTIONS(&flags),
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmTable) table = tm_table_new("chip\toutcome\tepc\tuser\tdetail");
    g_auto(TmOrderReport) report = {0};
    g_autoptr(TmOrder) order = NULL;
    g_autoptr(GError) error = NULL;
    TmOrderRequest request;
    gboolean ok = TRUE;
    guint64 count = 0;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    order = tm_order_flags_load(&flags, rest[0], NULL, &report, &count, &error);
    if (order == NULL || !check_rehearsable(order, family, &error) ||
        !tm_order_flags_read(&flags, rest[0], &request, &count, &error))
        return tm_cli_refuse(error);

    const GPtrArray *chips = order->recipe->chips->len > 0 ? order->recipe->chips : report.chips;

    for (guint i = 0; i < chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(chips, i);

        if (order->recipe->chips->len > 0 || tm_rehearsal_suits(order, chip, family))
            ok &= rehearse_chip(&request, chip, family,
                                MIN(count > 0 ? count : REHEARSAL_TAGS, report.total), table);
    }
    tm_cli_print_table(table);
    return ok && table->rows->len > 0 ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}

TmExit
tm_cli_recipe(const gchar *const *args)
{
    static const TmCommand commands[] = {
        {"check", "Explain a recipe, and find what would waste a roll", check},
        {"rehearse", "Run it on an emulated reader with each of its chips", rehearse},
        {"release", "Release it for operators", tm_cli_recipe_release},
        {"withdraw", "Withdraw its release", tm_cli_recipe_withdraw},
        {"revisions", "List the stored revisions", tm_cli_recipe_revisions},
        {"show", "Print a stored revision", tm_cli_recipe_show},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
