/* tagmill find: one tag's whole history. */
#include "base/clock.h"
#include "cli/commands.h"
#include "cli/print-table.h"
#include "cli/records.h"
#include "report/entry.h"
#include "report/search.h"

static const TmUsage usage = {
    .arguments = "EPC|URI|TID|BARCODE | GTIN SERIAL",
    .summary =
        "Shows the whole history of a tag, and of every tag that was given the same identity.",
    .details = "The status is 1 if the database has no record of it.",
    .min_arguments = 1,
    .max_arguments = 2,
};

static void
add_record(const TmHistoryItem *item, gpointer table)
{
    g_auto(TmEntry) entry = tm_entry_new(item);
    g_autofree gchar *time = tm_time_format_local(item->record->time_us);
    gchar *const *fields = entry.fields;

    tm_table_add_cells(
        table, (const gchar *const[]){
                   time, item->batch_name, fields[TM_ENTRY_OUTCOME], fields[TM_ENTRY_REASON],
                   fields[TM_ENTRY_WITHDRAWN], fields[TM_ENTRY_ID], fields[TM_ENTRY_EPC],
                   fields[TM_ENTRY_IDENTITY], fields[TM_ENTRY_USER], fields[TM_ENTRY_LOCKS],
                   fields[TM_ENTRY_ROLL], fields[TM_ENTRY_POSITION], fields[TM_ENTRY_DETAIL]});
}

static void
add_finding(const TmFinding *finding, gpointer data)
{
    g_autofree gchar *time = tm_time_format_local(finding->time_us);
    g_autofree gchar *audit = g_strdup_printf("audit %" G_GINT64_FORMAT, finding->audit_id);
    g_autofree gchar *id = tm_tag_id_format(&finding->tag);

    tm_table_add_cells(data, (const gchar *const[]){time, audit, tm_finding_names[finding->kind],
                                                    NULL, NULL, id, finding->epc, finding->identity,
                                                    NULL, NULL, NULL, NULL, finding->detail});
}

TmExit
tm_cli_find(const gchar *const *args)
{
    g_autofree gchar *database = NULL;
    gboolean is_plant = FALSE;
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&database), TM_PLANT_OPTION(&is_plant),
                                    G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmTable) table = tm_table_new("time\tbatch\toutcome\treason\twithdrawn\tid\tepc\tiden"
                                            "tity\tuser\tlocks\troll\tposition\tdetail");
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GError) error = NULL;
    g_auto(TmSearchKey) key = {0};
    gboolean is_spent = FALSE;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (tm_search_key_parse(rest[0], rest[1], &key, &error))
        store = tm_cli_open_records(database, is_plant, &error);
    if (store == NULL)
        return tm_cli_refuse(error);
    if (!tm_search_run(store, &key, &(const TmSearchSink){add_record, add_finding, table},
                       &is_spent, &error))
        return tm_cli_fail(error);
    tm_cli_print_table(table);
    if (table->rows->len > 0)
        return TM_EXIT_DONE;
    tm_cli_message("%s has no record of %s%s", is_plant ? "the plant" : tm_store_get_path(store),
                   rest[1] != NULL ? key.identity : rest[0],
                   is_spent ? "; it was imported as used elsewhere" : "");
    return TM_EXIT_STOPPED;
}
