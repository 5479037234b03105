/* The JSON report. It is written a record at a time, which JSON-GLib's generator cannot do. */
#include <string.h>

#include "base/clock.h"
#include "report/formats.h"

typedef struct {
    TmRowSink sink;
    const TmColumn *columns;
    gboolean has_rows;
    FILE *out;
} Json;

void
tm_json_write_string(FILE *out, const gchar *text)
{
    g_autofree gchar *valid =
        text != NULL && !g_utf8_validate(text, -1, NULL) ? g_utf8_make_valid(text, -1) : NULL;

    if (text == NULL) {
        fputs("null", out);
        return;
    }
    putc_unlocked('"', out);
    for (const gchar *at = valid != NULL ? valid : text; *at != '\0'; at++) {
        if (*at == '"' || *at == '\\')
            putc_unlocked('\\', out);
        if ((guchar)*at < ' ')
            fprintf(out, "\\u%04X", (guint)*at);
        else
            putc_unlocked(*at, out);
    }
    putc_unlocked('"', out);
}

static void
write_member(FILE *out, gboolean is_first, const gchar *name, const gchar *text)
{
    fputs(is_first ? "" : ", ", out);
    tm_json_write_string(out, name);
    fputs(": ", out);
    tm_json_write_string(out, text);
}

static void
write_pairs(FILE *out, const gchar *pairs)
{
    g_auto(GStrv) words = g_strsplit_set(pairs, " =", -1);

    fputs("{", out);
    for (gsize i = 0; words[i] != NULL; i += 2)
        write_member(out, i == 0, words[i], words[i + 1]);
    fputs("}", out);
}

static void
write_time(FILE *out, const gchar *name, gint64 time_us)
{
    g_autofree gchar *text = time_us != 0 ? tm_time_format(time_us) : NULL;

    write_member(out, FALSE, name, text);
}

static void
write_count(FILE *out, gboolean is_first, const gchar *name, guint64 count)
{
    fprintf(out, "%s\"%s\": %" G_GUINT64_FORMAT, is_first ? "" : ", ", name, count);
}

/* One member for each of `names`. */
static void
write_counts(FILE *out, gboolean is_first, const gchar *const *names, const guint64 *counts)
{
    for (gsize i = 0; names[i] != NULL; i++)
        write_count(out, is_first && i == 0, names[i], counts[i]);
}

static gboolean
write_row(TmRowSink *sink, const gchar *const *cells)
{
    Json *json = (Json *)sink;
    FILE *out = json->out;

    fputs(json->has_rows ? ",\n  " : "\n  ", out);
    json->has_rows = TRUE;
    for (gsize i = 0; json->columns[i].name != NULL; i++) {
        const TmColumnKind kind = cells[i] != NULL ? json->columns[i].kind : TM_COLUMN_TEXT;

        fprintf(out, "%s\"%s\": ", i == 0 ? "{" : ", ", json->columns[i].name);
        if (kind == TM_COLUMN_PAIRS)
            write_pairs(out, cells[i]);
        else if (kind == TM_COLUMN_NUMBER || kind == TM_COLUMN_BOOLEAN)
            fputs(cells[i], out);
        else
            tm_json_write_string(out, cells[i]);
    }
    fputs("}", out);
    return !ferror(out);
}

static gboolean
write_listing(FILE *out, const TmReport *report, const TmListing *listing, GError **error)
{
    Json json = {{write_row}, listing->columns, FALSE, out};

    fprintf(out, ",\n \"%s\": [", listing->name);
    if (!listing->walk(report, &json.sink, error))
        return FALSE;
    fputs("]", out);
    return TRUE;
}

static void
write_batch(FILE *out, const TmReport *report)
{
    const TmBatch *batch = report->batch;
    const TmBatchState state = tm_store_get_batch_state(report->store, batch);
    g_autoptr(GList) names =
        g_list_sort(g_hash_table_get_keys(batch->values), (GCompareFunc)strcmp);

    write_member(out, TRUE, "batch", batch->name);
    fputs(",\n \"details\": {", out);
    write_member(out, TRUE, "recipe", batch->recipe_name);
    write_member(out, FALSE, "recipe_sha256", batch->recipe_sha256);
    write_member(out, FALSE, "list", batch->list_name);
    write_member(out, FALSE, "operator", batch->operator_name);
    write_member(out, FALSE, "reader", batch->reader);
    write_member(out, FALSE, "reader_model", batch->reader_model);
    write_time(out, "started", batch->created_us);
    write_time(out, "ended", batch->ended_us);
    write_member(out, FALSE, "stop_reason", batch->stop_reason);
    write_member(out, FALSE, "state", tm_batch_state_names[state]);
    if (batch->target > 0)
        fprintf(out, ", \"target\": %" G_GUINT64_FORMAT, batch->target);
    else
        fputs(", \"target\": null", out);
    fprintf(out, ", \"complete\": %s, \"values\": {",
            tm_batch_is_complete(batch) ? "true" : "false");
    for (const GList *name = names; name != NULL; name = name->next)
        write_member(out, name == names, name->data,
                     g_hash_table_lookup(batch->values, name->data));
    fputs("}}", out);
}

static void
write_period(FILE *out, const TmReport *report)
{
    const TmPeriod *period = &report->request.scope.period;
    g_autofree gchar *from =
        period->from_us != G_MININT64 ? tm_time_format_local(period->from_us) : NULL;
    g_autofree gchar *to = period->to_us != G_MAXINT64 ? tm_time_format_local(period->to_us) : NULL;
    GTreeNode *first = g_tree_node_first(report->summary->batches);

    fputs("\"batch\": null,\n \"period\": {", out);
    write_member(out, TRUE, "from", from);
    write_member(out, FALSE, "to", to);
    fputs("},\n \"batches\": [", out);
    for (GTreeNode *node = first; node != NULL; node = g_tree_node_next(node)) {
        const TmTotals *totals = g_tree_node_value(node);

        fputs(node == first ? "\n  {" : ",\n  {", out);
        write_member(out, TRUE, "batch", g_tree_node_key(node));
        write_counts(out, FALSE, tm_outcome_names, totals->of);
        fputs("}", out);
    }
    fputs("]", out);
}

static void
write_figures(FILE *out, const TmSummary *summary)
{
    gboolean is_first = TRUE;

    fputs(",\n \"totals\": {", out);
    write_counts(out, TRUE, tm_outcome_names, summary->totals.of);
    fputs("},\n \"delivery\": {", out);
    write_count(out, TRUE, "deliverable", tm_summary_get_deliverable(summary));
    write_count(out, FALSE, "withdrawn", tm_summary_get_withdrawn(summary));
    write_count(out, FALSE, "may_hold_identity", summary->n_holders);
    fputs("},\n \"rejects\": {", out);
    for (TmReason reason = 0; reason < TM_N_REASONS; reason++) {
        if (summary->rejects[reason] == 0)
            continue;
        write_count(out, is_first, reason != TM_REASON_NONE ? tm_reason_get_code(reason) : "other",
                    summary->rejects[reason]);
        is_first = FALSE;
    }
    fputs("}", out);
}

static void
write_counters(FILE *out, const GArray *counters)
{
    fputs(",\n \"counters\": [", out);
    for (guint i = 0; i < counters->len; i++) {
        const TmCounterTotals *counter = &g_array_index(counters, TmCounterTotals, i);

        fputs(i == 0 ? "\n  {" : ",\n  {", out);
        write_member(out, TRUE, "counter", counter->name);
        fprintf(out, ", \"first\": \"%" G_GUINT64_FORMAT "\", \"last\": \"%" G_GUINT64_FORMAT "\"",
                counter->first, counter->last);
        write_counts(out, FALSE, tm_serial_use_names, counter->serials);
        fputs("}", out);
    }
    fputs("]", out);
}

static void
write_audit(FILE *out, const TmRollAudit *audit)
{
    write_count(out, TRUE, "audit", (guint64)audit->id);
    write_member(out, FALSE, "result", tm_roll_audit_get_result(audit));
    write_member(out, FALSE, "batch", audit->batch_name);
    fputs(",\n \"details\": {", out);
    write_member(out, TRUE, "list", audit->list_name);
    write_member(out, FALSE, "list_sha256", audit->list_sha256);
    write_member(out, FALSE, "operator", audit->operator_name);
    write_member(out, FALSE, "reader", audit->reader);
    write_member(out, FALSE, "reader_model", audit->reader_model);
    write_time(out, "started", audit->started_us);
    write_time(out, "ended", audit->ended_us);
    write_member(out, FALSE, "stop_reason", audit->stop_reason);
    fprintf(out, ", \"read_only\": %s},\n \"totals\": {", audit->is_read_only ? "true" : "false");
    write_count(out, TRUE, "expected", audit->expected);
    write_count(out, FALSE, "read", tm_roll_audit_count_read(audit));
    write_count(out, FALSE, "sound", audit->sound);
    write_counts(out, FALSE, tm_finding_names, audit->findings);
    fputs("}", out);
}

gboolean
tm_report_write_json(const TmReport *report, FILE *out, GError **error)
{
    fputs("{", out);
    if (report->audit != NULL)
        write_audit(out, report->audit);
    else if (report->batch != NULL)
        write_batch(out, report);
    else
        write_period(out, report);
    fprintf(out, ",\n \"rehearsal\": %s", tm_report_is_rehearsal(report) ? "true" : "false");
    if (report->summary != NULL)
        write_figures(out, report->summary);
    if (report->batch != NULL) {
        write_counters(out, report->counters);
        if (!write_listing(out, report, &tm_serial_listing, error))
            return FALSE;
    }
    if (!write_listing(out, report, tm_report_get_listing(report), error))
        return FALSE;
    fputs("}\n", out);
    return TRUE;
}
