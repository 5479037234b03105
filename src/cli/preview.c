/* tagmill preview: what tags would get, with no reader and no database. */
#include <stdio.h>

#include "base/error.h"
#include "cli/commands.h"
#include "cli/order-flags.h"

#define DEFAULT_COUNT 10

static const TmUsage usage = {
    .arguments = "RECIPE",
    .summary =
        "Prints a line a tag: the EPC in hex, the user memory in hex and the identity, with tabs\n"
        "between them. Without --count it shows the whole list, or else 10 tags.",
    .details = "Counters start at the recipe's first serial, and TIDs are made up.",
    .min_arguments = 1,
    .max_arguments = 1,
};

typedef struct {
    const TmOrder *order;
    const GPtrArray *chips;
    GHashTable *counters; /* name -> its next serial */
    guint64 shown;
} Preview;

static gboolean
draw_serial(Preview *preview, TmDraw *draw, GError **error)
{
    guint64 last = 0;
    g_autofree gchar *counter = tm_order_get_counter(preview->order, draw->row, &last, error);
    guint64 *next = counter != NULL ? g_hash_table_lookup(preview->counters, counter) : NULL;

    if (counter == NULL)
        return FALSE;
    if (next == NULL) {
        next = g_memdup2(&preview->order->recipe->first_serial, sizeof *next);
        g_hash_table_insert(preview->counters, g_strdup(counter), next);
    }
    draw->serial = (*next)++;
    return draw->serial <= last ||
           tm_refuse(error, "the counter %s is used up: its last serial was %" G_GUINT64_FORMAT,
                     counter, last);
}

/* For the first of the recipe's chips that can take it. */
static gboolean
print_tag(Preview *preview, guint row, GError **error)
{
    const TmOrder *order = preview->order;
    TmDraw draw = {row};
    g_autoptr(GError) misfit = NULL;

    if (order->uses_counter && !draw_serial(preview, &draw, error))
        return FALSE;
    preview->shown++;
    for (guint i = 0; i < preview->chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(preview->chips, i);
        g_auto(TmPlan) plan = {0};

        draw.tid = tm_order_sample_tid(chip, preview->shown);
        if (order->goes_by_tid && !tm_order_get_tid(order, row, &draw.tid, error))
            return FALSE;
        if (order->recipe->serial_source == TM_SERIAL_CHIP)
            draw.serial = tm_chip_get_serial(chip, &draw.tid);
        if (!tm_order_fill(order, &draw, &plan, error))
            return FALSE;
        g_clear_error(&misfit);
        if (tm_plan_fit(&plan, order->recipe, chip, &misfit)) {
            g_autofree gchar *epc = tm_plan_format_epc(&plan);
            g_autofree gchar *user = tm_plan_format_user(&plan);
            g_autofree gchar *identity =
                g_strdelimit(g_strdup(plan.identity != NULL ? plan.identity : ""), "\t\r\n", ' ');

            printf("%s\t%s\t%s\n", epc != NULL ? epc : "", user != NULL ? user : "", identity);
            return TRUE;
        }
    }
    return tm_fail_with(error, &misfit);
}

static gboolean
print_tags(Preview *preview, guint64 count, GError **error)
{
    for (guint row = 0; row < preview->order->n_rows && preview->shown < count; row++) {
        guint32 quantity = 0;

        if (!tm_order_get_quantity(preview->order, row, &quantity, error))
            return FALSE;
        for (guint32 i = 0; i < quantity && preview->shown < count && !ferror(stdout); i++) {
            if (!print_tag(preview, row, error))
                return FALSE;
        }
    }
    return TRUE;
}

TmExit
tm_cli_preview(const gchar *const *args)
{
    g_auto(TmOrderFlags) flags = {0};
    const GOptionEntry options[] = {TM_ORDER_OPTIONS(&flags), G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(GHashTable) counters = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_auto(TmOrderReport) report = {0};
    g_autoptr(TmOrder) order = NULL;
    g_autoptr(GError) error = NULL;
    guint64 count = 0;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    order = tm_order_flags_load(&flags, rest[0], NULL, &report, &count, &error);
    if (order == NULL)
        return tm_cli_refuse(error);
    if (count == 0)
        count = report.total != TM_UNLIMITED ? report.total : DEFAULT_COUNT;
    return print_tags(&(Preview){order, report.chips, counters}, count, &error)
               ? TM_EXIT_DONE
               : tm_cli_refuse(error);
}
