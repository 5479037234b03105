/* tagmill preview: what tags would get, with no reader and no counter. */
#include <stdio.h>

#include "cli/commands.h"
#include "cli/order-flags.h"
#include "station/preview.h"

#define DEFAULT_COUNT 10

static const TmUsage usage = {
    .arguments = "RECIPE",
    .summary =
        "Prints a line a tag: the EPC in hex, the user memory in hex and the identity, with tabs\n"
        "between them. Without --count it shows the whole list, or else 10 tags.",
    .details =
        TM_RECIPE_HELP "\nCounters start at the recipe's first serial, and TIDs are made up.",
    .min_arguments = 1,
    .max_arguments = 1,
};

static gboolean
print_tags(const TmOrder *order, const GPtrArray *chips, guint64 count, GError **error)
{
    g_autoptr(TmPreview) preview = tm_preview_new(order, NULL);

    for (guint64 i = 0; i < count && !ferror(stdout); i++) {
        g_auto(GStrv) cells = NULL;
        gboolean has_tag = FALSE;

        if (!tm_preview_advance(preview, &has_tag, error))
            return FALSE;
        if (!has_tag)
            break;
        cells = tm_preview_describe(preview, chips, error);
        if (cells == NULL)
            return FALSE;
        printf("%s\t%s\t%s\n", cells[0], cells[1], cells[2]);
    }
    return TRUE;
}

TmExit
tm_cli_preview(const gchar *const *args)
{
    g_auto(TmOrderFlags) flags = {0};
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&flags.database), TM_ORDER_OPTIONS(&flags),
                                    G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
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
    return print_tags(order, report.chips, count, &error) ? TM_EXIT_DONE : tm_cli_refuse(error);
}
