/* tagmill trail: lists the audit trail. */
#include "store/trail.h"

#include "base/clock.h"
#include "cli/commands.h"
#include "cli/print-table.h"
#include "cli/records.h"

static const TmUsage usage = {
    .arguments = "[TEXT]",
    .summary = "Lists the audit trail, oldest first: sign-ins, releases, consents, rework and the "
               "like.\nTEXT selects the lines that hold it, in any case.",
    .max_arguments = 1,
};

static gboolean
add_line(TmTable *table, TmStore *store, gint64 id, GError **error)
{
    g_auto(TmTrailLine) line = {0};
    g_autofree gchar *time = NULL;

    if (!tm_store_get_trail_line(store, id, &line, error))
        return FALSE;
    time = tm_time_format_local(line.time_us);
    tm_table_add_cells(table, (const gchar *const[]){time, line.user, line.action, line.detail});
    return TRUE;
}

static gboolean
fill_table(TmTable *table, TmStore *store, const TmTrailFilter *filter, GError **error)
{
    g_auto(TmTransaction) snapshot = {0};
    g_autoptr(GArray) ids = tm_store_begin_reading(store, &snapshot, error)
                                ? tm_store_find_trail(store, filter, error)
                                : NULL;

    for (guint left = ids != NULL ? ids->len : 0; left > 0; left--) {
        if (!add_line(table, store, g_array_index(ids, gint64, left - 1), error))
            return FALSE;
    }
    return ids != NULL;
}

TmExit
tm_cli_trail(const gchar *const *args)
{
    g_autofree gchar *database = NULL;
    g_autofree gchar *user = NULL;
    g_autofree gchar *action = NULL;
    g_auto(TmPeriodFlags) flags = {0};
    gboolean is_plant = FALSE;
    const GOptionEntry options[] = {
        TM_DATABASE_OPTION(&database),
        TM_PLANT_OPTION(&is_plant),
        TM_PERIOD_OPTIONS(&flags),
        {"by", 0, 0, G_OPTION_ARG_FILENAME, &user, "What this user did", "NAME"},
        {"action", 0, 0, G_OPTION_ARG_FILENAME, &action, "One kind of line, such as consent",
         "ACTION"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    const TmPeriodText text = tm_period_flags_get_text(&flags);
    g_autoptr(TmTable) table = tm_table_new("time\tuser\taction\tdetail");
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GError) error = NULL;
    TmPeriod period;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (tm_period_parse(&text, &period, &error))
        store = tm_cli_open_records(database, is_plant, &error);
    if (store == NULL)
        return tm_cli_refuse(error);
    if (!fill_table(table, store, &(const TmTrailFilter){period, user, action, rest[0]}, &error))
        return tm_cli_fail(error);
    if (table->rows->len == 0)
        tm_cli_message("no line matches");
    tm_cli_print_table(table);
    return TM_EXIT_DONE;
}
