#include "report/listing.h"

#include "base/clock.h"
#include "report/entry.h"

#define MAX_DIGITS 20

static gboolean
walk_tags(const TmReport *report, TmRowSink *sink, GError **error)
{
    g_autoptr(TmHistory) history = tm_store_list_scope(report->store, &report->request.scope);
    const TmHistoryItem *item = NULL;

    while ((item = tm_history_next(history)) != NULL) {
        g_auto(TmEntry) entry = tm_entry_new(item);

        if (!sink->take(sink, (const gchar *const *)entry.fields))
            break;
    }
    return tm_history_check(history, error);
}

static const TmListing tag_listing = {"tags", "Tags", tm_entry_columns, walk_tags};

/* `tagmill audit` reads these back by their names. */
static const TmColumn delivery_columns[] = {
    {"id", TM_COLUMN_DIGITS, 28},
    {"epc", TM_COLUMN_DIGITS, 28},
    {"uri", TM_COLUMN_TEXT, 42},
    {"identity", TM_COLUMN_DIGITS, 32},
    {"serial", TM_COLUMN_DIGITS, 14},
    {"user", TM_COLUMN_DIGITS, 28},
    {"user_offset", TM_COLUMN_NUMBER, 12},
    {"user_text", TM_COLUMN_DIGITS, 28},
    {"locks", TM_COLUMN_PAIRS, 28},
    {"locked_blocks", TM_COLUMN_DIGITS, 14},
    {"chip", TM_COLUMN_TEXT, 12},
    {"batch", TM_COLUMN_DIGITS, 24},
    {"list_row", TM_COLUMN_NUMBER, 10},
    {"roll", TM_COLUMN_DIGITS, 10},
    {"position", TM_COLUMN_NUMBER, 10},
    {"time", TM_COLUMN_TEXT, 25},
    {NULL},
};

static gboolean
walk_delivery(const TmReport *report, TmRowSink *sink, GError **error)
{
    g_autoptr(TmHistory) history = tm_store_list_scope(report->store, &report->request.scope);
    TmEntryField fields[G_N_ELEMENTS(delivery_columns) - 1] = {0};
    const TmHistoryItem *item = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(fields); i++) {
        while (!g_str_equal(tm_entry_columns[fields[i]].name, delivery_columns[i].name))
            fields[i]++;
    }
    while ((item = tm_history_next(history)) != NULL) {
        const gchar *cells[G_N_ELEMENTS(fields)];
        g_auto(TmEntry) entry = {0};

        if (!tm_history_item_is_deliverable(item))
            continue;
        entry = tm_entry_new(item);
        for (gsize i = 0; i < G_N_ELEMENTS(fields); i++)
            cells[i] = entry.fields[fields[i]];
        if (!sink->take(sink, cells))
            break;
    }
    return tm_history_check(history, error);
}

const TmListing tm_delivery_listing = {"tags", "Tags", delivery_columns, walk_delivery};

static const TmColumn serial_columns[] = {
    {"counter", TM_COLUMN_DIGITS, 24},
    {"first", TM_COLUMN_DIGITS, 16},
    {"last", TM_COLUMN_DIGITS, 16},
    {"count", TM_COLUMN_NUMBER, 12},
    {"use", TM_COLUMN_TEXT, 14},
    {"reason", TM_COLUMN_TEXT, 16},
    {NULL},
};

static const gchar *
get_code(const TmSerialRange *range)
{
    return range->use == TM_SERIAL_WITHDRAWN ? tm_withdrawal_get_code(range->withdrawal)
                                             : tm_reason_get_code(range->reason);
}

static void
take_range(const TmSerialRange *range, gpointer data)
{
    TmRowSink *sink = data;
    const guint64 numbers[] = {range->first, range->last, range->last - range->first + 1};
    gchar digits[G_N_ELEMENTS(numbers)][MAX_DIGITS + 1];

    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++)
        g_snprintf(digits[i], sizeof digits[i], "%" G_GUINT64_FORMAT, numbers[i]);
    sink->take(sink, (const gchar *const[]){range->counter, digits[0], digits[1], digits[2],
                                            tm_serial_use_names[range->use], get_code(range)});
}

static gboolean
walk_serials(const TmReport *report, TmRowSink *sink, GError **error)
{
    return tm_store_account_serials(report->store, report->batch->id, take_range, sink, error);
}

const TmListing tm_serial_listing = {"serials", "Serials", serial_columns, walk_serials};

static const TmColumn finding_columns[] = {
    {"finding", TM_COLUMN_TEXT, 12},    {"position", TM_COLUMN_NUMBER, 10},
    {"id", TM_COLUMN_DIGITS, 28},       {"epc", TM_COLUMN_DIGITS, 28},
    {"identity", TM_COLUMN_DIGITS, 32}, {"detail", TM_COLUMN_TEXT, 60},
    {"time", TM_COLUMN_TEXT, 25},       {NULL},
};

static void
take_finding(const TmFinding *finding, gpointer data)
{
    TmRowSink *sink = data;
    g_autofree gchar *position =
        finding->position > 0 ? g_strdup_printf("%" G_GUINT64_FORMAT, finding->position) : NULL;
    g_autofree gchar *id = finding->tag.length > 0 ? tm_tag_id_format(&finding->tag) : NULL;
    g_autofree gchar *time = tm_time_format(finding->time_us);

    sink->take(sink,
               (const gchar *const[]){tm_finding_names[finding->kind], position, id, finding->epc,
                                      finding->identity, finding->detail, time});
}

static gboolean
walk_findings(const TmReport *report, TmRowSink *sink, GError **error)
{
    return tm_store_list_findings(report->store, report->audit->id, take_finding, sink, error);
}

static const TmListing finding_listing = {"findings", "Findings", finding_columns, walk_findings};

const TmListing *
tm_report_get_listing(const TmReport *report)
{
    return report->audit != NULL ? &finding_listing : &tag_listing;
}
