/* tagmill recipe: explains a recipe, and rehearses it. */
#include <stdio.h>

#include "base/error.h"
#include "cli/commands.h"
#include "cli/follow.h"
#include "cli/order-flags.h"
#include "cli/print-table.h"
#include "cli/revisions.h"
#include "recipe/explain.h"
#include "station/preview.h"
#include "station/rehearsal.h"

static void
print_explanation(const TmRecipe *recipe, const GPtrArray *lines)
{
    puts(recipe->name);
    for (guint i = 0; i < lines->len; i++)
        puts(g_ptr_array_index(lines, i));
}

/* With no list and no values, the recipe alone can still be explained. */
static TmExit
explain_unfilled(const gchar *path, TmRecipe *release, const GError *cause)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_load(NULL);
    g_autoptr(TmRecipe) recipe = release != NULL ? tm_recipe_ref(release) : NULL;
    g_autoptr(GPtrArray) lines = NULL;

    if (recipe == NULL && catalogue != NULL)
        recipe = tm_recipe_load(path, catalogue, NULL);
    if (recipe == NULL || !g_error_matches(cause, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING))
        return tm_cli_refuse(cause);
    lines = tm_recipe_explain(recipe, recipe->chips);
    print_explanation(recipe, lines);
    tm_cli_message("warning: whether the data fits was not checked: %s", cause->message);
    return TM_EXIT_DONE;
}

static TmExit
check(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "RECIPE",
        .summary = "Explains a recipe in plain words, and finds what would waste a roll.",
        .details = TM_RECIPE_HELP,
        .min_arguments = 1,
        .max_arguments = 1,
    };
    g_auto(TmOrderFlags) flags = {0};
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&flags.database), TM_ORDER_OPTIONS(&flags),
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
    if (!tm_cli_find_store(flags.database, &store, &error))
        return tm_cli_refuse(error);
    order = tm_order_flags_load(&flags, rest[0], store, &report, &count, &error);
    if (order == NULL)
        return flags.list == NULL ? explain_unfilled(rest[0], flags.release, error)
                                  : tm_cli_refuse(error);

    lines = tm_recipe_explain(order->recipe, report.chips);
    if (order->list != NULL)
        g_ptr_array_add(lines, g_strdup_printf("The list has %u %s, for %" G_GUINT64_FORMAT " %s.",
                                               order->n_rows, order->n_rows == 1 ? "row" : "rows",
                                               report.total, report.total == 1 ? "tag" : "tags"));
    tm_order_explain_counters(order, store, count, lines, &error);
    print_explanation(order->recipe, lines);
    return error == NULL ? TM_EXIT_DONE : tm_cli_refuse(error);
}

static gboolean
rehearse_chip(const TmOrderRequest *request, const TmChip *chip, const gchar *family, guint64 count,
              TmTable *results)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmRehearsal) rehearsal = tm_rehearsal_new(request, chip, family, count, &error);
    g_autoptr(TmEvent) verdict = NULL;
    const gboolean is_done =
        rehearsal != NULL && tm_cli_follow(rehearsal->launch, (TmFollowOptions){.is_quiet = TRUE},
                                           &verdict) == TM_EXIT_DONE;

    return tm_rehearsal_add_result(results, chip, error, verdict) && is_done;
}

static TmExit
rehearse(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "RECIPE",
        .summary = "Runs a recipe on an emulated reader with each of its chips. It spends nothing.",
        .details = TM_RECIPE_HELP
        "\nIt shows the last tag of each chip. The status is 1 if any chip failed.",
        .min_arguments = 1,
        .max_arguments = 1,
    };
    g_auto(TmOrderFlags) flags = {0};
    g_autofree gchar *family = NULL;
    const GOptionEntry options[] = {
        {"family", 0, 0, G_OPTION_ARG_FILENAME, &family, "The reader family to emulate", "NAME"},
        TM_DATABASE_OPTION(&flags.database),
        TM_ORDER_OPTIONS(&flags),
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmTable) table = tm_rehearsal_new_results();
    g_autoptr(GPtrArray) chips = NULL;
    g_auto(TmOrderReport) report = {0};
    g_autoptr(TmOrder) order = NULL;
    g_autoptr(GError) error = NULL;
    TmOrderRequest request;
    gboolean ok = TRUE;
    guint64 count = 0;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    order = tm_order_flags_load(&flags, rest[0], NULL, &report, &count, &error);
    if (order == NULL ||
        (chips = tm_rehearsal_list_chips(order, &report, family, &error)) == NULL ||
        !tm_order_flags_read(&flags, rest[0], &request, &count, &error))
        return tm_cli_refuse(error);

    for (guint i = 0; i < chips->len; i++)
        ok &= rehearse_chip(&request, g_ptr_array_index(chips, i), family,
                            MIN(count > 0 ? count : TM_REHEARSAL_TAGS, report.total), table);
    tm_cli_print_table(table);
    return ok ? TM_EXIT_DONE : TM_EXIT_STOPPED;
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
        {"diff", "Show what changed between revisions, or since one", tm_cli_recipe_diff},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
