/* tagmill counter: shows the counters, and marks what was used elsewhere as spent. */
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/order-flags.h"
#include "cli/print-table.h"
#include "cli/sign-in.h"
#include "station/spending.h"
#include "store/serials.h"

static TmExit
list(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Lists the counters, with their next serial and imported ranges."};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_open(args, &usage, &rest);
    g_autoptr(GError) error = NULL;
    g_autoptr(TmTable) table = store != NULL ? tm_store_list_counters(store, &error) : NULL;

    if (table == NULL)
        return store != NULL ? tm_cli_fail(error) : TM_EXIT_BAD_INPUT;
    tm_cli_print_table(table);
    return TM_EXIT_DONE;
}

/* A GTIN has a check digit, but nothing shows a slip in any other counter's name. */
static void
warn_of_new_name(TmStore *store, const gchar *counter)
{
    g_autoptr(TmTable) known = NULL;

    if (counter == NULL || g_str_has_prefix(counter, "(01)") ||
        (known = tm_store_list_counters(store, NULL)) == NULL)
        return;
    for (guint i = 0; i < known->rows->len; i++) {
        const gchar *const *row = g_ptr_array_index(known->rows, i);

        if (g_str_equal(row[0], counter))
            return;
    }
    tm_cli_message(
        "warning: the counter '%s' is new here; see that 'tagmill recipe check' spells it the same",
        counter);
}

static TmExit
commit(const TmSpending *spending, const gchar *database)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmStore) store =
        tm_cli_open_guarded_store(database, TM_STORE_CREATE, TM_RIGHT_CHANGE_COUNTERS, &error);
    guint64 ours = 0;

    if (store == NULL)
        return tm_cli_refuse(error);
    for (gsize i = 0; spending->notes != NULL && spending->notes[i] != NULL; i++)
        tm_cli_message("warning: %s", spending->notes[i]);
    warn_of_new_name(store, spending->counter);
    if (!tm_spending_store(spending, store, &ours, &error))
        return tm_cli_fail(error);
    puts(spending->detail);
    if (ours > 0)
        tm_cli_message(
            "warning: this station has already given %" G_GUINT64_FORMAT " of them to tags", ours);
    return TM_EXIT_DONE;
}

/* A counter may have any name and a GTIN reads as a serial, so the two the wrong way round would
 * succeed, and leave the serials that were meant free to be given again. */
static gboolean
is_swapped(const gchar *counter, const gchar *range)
{
    return g_regex_match_simple("^[0-9]+-[0-9]+$", counter, 0, 0) && strchr(range, '-') == NULL;
}

static TmExit
spend(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "COUNTER FIRST-LAST",
        .summary = "Marks a range of serials as spent, for good. No tag will be given one of them.",
        .details = "COUNTER is a GTIN, or a counter's name as 'tagmill recipe check' shows it.",
        .min_arguments = 2,
        .max_arguments = 2,
    };
    g_autofree gchar *database = NULL;
    g_auto(GStrv) rest = tm_cli_parse_with_user(args, &usage, &database);
    g_autoptr(TmSpending) spending = NULL;
    g_autoptr(GError) error = NULL;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (is_swapped(rest[0], rest[1])) {
        tm_cli_message("the counter comes first: %s %s %s", g_get_prgname(), rest[1], rest[0]);
        return TM_EXIT_BAD_INPUT;
    }
    spending = tm_spending_from_range(rest[0], rest[1], &error);
    return spending != NULL ? commit(spending, database) : tm_cli_refuse(error);
}

static TmExit
import(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "FILE",
        .summary = "Marks every identity in a list as spent, for good.",
        .details = "The list has a column epc, in hex or any written form, or the columns gtin and "
                   "serial.",
        .min_arguments = 1,
        .max_arguments = 1,
    };
    g_autofree gchar *database = NULL;
    g_autofree gchar *encoding = NULL;
    g_autofree gchar *sheet = NULL;
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&database), TM_USER_OPTION,
                                    TM_LIST_OPTIONS(&encoding, &sheet), G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(GError) error = NULL;
    g_autoptr(TmSpending) spending =
        rest != NULL ? tm_spending_from_list(rest[0], encoding, sheet, &error) : NULL;
    g_auto(GStrv) faults = g_strsplit(error != NULL ? error->message : "", "\n", -1);

    for (gsize i = 0; faults[i] != NULL; i++)
        tm_cli_message("%s", faults[i]);
    return spending != NULL ? commit(spending, database) : TM_EXIT_BAD_INPUT;
}

TmExit
tm_cli_counter(const gchar *const *args)
{
    static const TmCommand commands[] = {
        {"list", "List the counters", list},
        {"spend", "Mark a range of serials as spent", spend},
        {"import", "Mark the identities in a list as spent", import},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
