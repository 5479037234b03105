/* tagmill find: one tag's whole history. */
#include <string.h>

#include "base/error.h"
#include "cli/commands.h"
#include "cli/print-table.h"
#include "cli/records.h"
#include "report/entry.h"
#include "store/roll-audit.h"
#include "store/serials.h"

#define GTIN_DIGITS 14

static const TmUsage usage = {
    .arguments = "EPC|URI|TID | GTIN SERIAL",
    .summary =
        "Shows the whole history of a tag, and of every tag that was given the same identity.",
    .details = "The status is 1 if the database has no record of it.",
    .min_arguments = 1,
    .max_arguments = 2,
};

static gchar *
read_gtin(const gchar *gtin, const gchar *serial, GError **error)
{
    const gsize digits = strlen(gtin);
    g_autofree gchar *text = NULL;

    if (strspn(gtin, "0123456789") != digits ||
        (digits != 8 && (digits < 12 || digits > GTIN_DIGITS))) {
        tm_set_refusal(error, "'%s' is not a GTIN, which has 8, 12, 13 or 14 digits", gtin);
        return NULL;
    }
    text =
        g_strdup_printf("(01)%.*s%s(21)%s", (gint)(GTIN_DIGITS - digits), "000000", gtin, serial);
    return tm_epc_identity_parse(text, error);
}

/* Hex may be a TID or an EPC, so it is looked for as both. */
static gboolean
read_key(const gchar *const *words, TmTagId *tag, gchar **identity, GError **error)
{
    if (words[1] != NULL) {
        *identity = read_gtin(words[0], words[1], error);
        return *identity != NULL;
    }

    const gboolean is_id = tm_tag_id_parse(words[0], tag, NULL);

    *identity = tm_epc_identity_parse(words[0], is_id ? NULL : error);
    return is_id || *identity != NULL;
}

static void
add_record(TmTable *table, const TmHistoryItem *item)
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

static void
add_once(GArray *tags, const TmTagId *tag)
{
    for (guint i = 0; i < tags->len; i++) {
        if (tm_tag_id_equal(&g_array_index(tags, TmTagId, i), tag))
            return;
    }
    if (tag->length > 0)
        g_array_append_vals(tags, tag, 1);
}

static gboolean
fill_table(TmTable *table, TmStore *store, const TmTagId *tag, const gchar *identity,
           GError **error)
{
    g_autoptr(TmHistory) history = tm_store_search(store, tag, identity);
    g_autoptr(GArray) tags = g_array_new(FALSE, FALSE, sizeof(TmTagId));
    const TmHistoryItem *item = NULL;

    add_once(tags, tag);
    while ((item = tm_history_next(history)) != NULL) {
        add_record(table, item);
        if (!item->record->is_anonymous)
            add_once(tags, &item->record->tag);
    }
    for (guint i = 0; i < tags->len; i++) {
        if (!tm_store_list_tag_findings(store, &g_array_index(tags, TmTagId, i), add_finding, table,
                                        error))
            return FALSE;
    }
    return tm_history_check(history, error);
}

TmExit
tm_cli_find(const gchar *const *args)
{
    g_autofree gchar *database = NULL;
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&database), G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmTable) table = tm_table_new("time\tbatch\toutcome\treason\twithdrawn\tid\tepc\tiden"
                                            "tity\tuser\tlocks\troll\tposition\tdetail");
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GError) error = NULL;
    g_autofree gchar *identity = NULL;
    TmIdentityUse use = {0};
    TmTagId tag = {0};

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (read_key((const gchar *const *)rest, &tag, &identity, &error))
        store = tm_cli_open_records(database, &error);
    if (store == NULL)
        return tm_cli_refuse(error);
    if (!fill_table(table, store, &tag, identity, &error) ||
        !tm_store_get_use(store, &(const TmPlan){.identity = identity}, &use, &error))
        return tm_cli_fail(error);
    tm_cli_print_table(table);
    if (table->rows->len > 0)
        return TM_EXIT_DONE;
    tm_cli_message("%s has no record of %s%s", tm_store_get_path(store),
                   rest[1] != NULL ? identity : rest[0],
                   use.is_spent ? "; it was imported as used elsewhere" : "");
    return TM_EXIT_STOPPED;
}
