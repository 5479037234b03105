#include "report/content.h"

#include "report/period.h"

static void
clear_counter(TmCounterTotals *counter)
{
    g_free(counter->name);
}

static void
count_range(const TmSerialRange *range, gpointer data)
{
    GArray *counters = data;
    TmCounterTotals *counter =
        counters->len > 0 ? &g_array_index(counters, TmCounterTotals, counters->len - 1) : NULL;

    if (counter == NULL || !g_str_equal(counter->name, range->counter)) {
        g_array_set_size(counters, counters->len + 1);
        counter = &g_array_index(counters, TmCounterTotals, counters->len - 1);
        *counter = (TmCounterTotals){g_strdup(range->counter), range->first};
    }
    counter->last = range->last;
    counter->serials[range->use] += range->last - range->first + 1;
}

gboolean
tm_report_load(TmReport *report, gboolean with_figures, GError **error)
{
    const TmScope *scope = &report->request.scope;

    if (report->request.audit_id != 0) {
        report->audit = tm_store_get_roll_audit(report->store, report->request.audit_id, error);
        return report->audit != NULL;
    }
    if (scope->batch_id != 0) {
        report->batch = tm_store_get_batch(report->store, scope->batch_id, error);
        if (report->batch == NULL)
            return FALSE;
    }
    if (!with_figures)
        return TRUE;
    report->counters = g_array_new(FALSE, TRUE, sizeof(TmCounterTotals));
    g_array_set_clear_func(report->counters, (GDestroyNotify)clear_counter);
    report->summary = tm_store_summarise(report->store, scope, error);
    return report->summary != NULL &&
           (report->batch == NULL ||
            tm_store_account_serials(report->store, scope->batch_id, count_range, report->counters,
                                     error));
}

void
tm_report_clear(TmReport *report)
{
    g_clear_pointer(&report->batch, tm_batch_free);
    g_clear_pointer(&report->audit, tm_roll_audit_free);
    g_clear_pointer(&report->summary, tm_summary_free);
    g_clear_pointer(&report->counters, g_array_unref);
}

gboolean
tm_report_is_rehearsal(const TmReport *report)
{
    return report->audit != NULL ? tm_address_is_rehearsal(report->audit->reader)
                                 : report->summary->crew.is_rehearsal;
}

const gchar *
tm_report_get_title(const TmReport *report)
{
    if (report->audit != NULL)
        return "Roll audit";
    return report->batch != NULL ? "Encoding certificate" : "Production report";
}

gchar *
tm_report_describe_subject(const TmReport *report)
{
    const TmRollAudit *audit = report->audit;

    if (audit != NULL)
        return g_strdup_printf("Audit %" G_GINT64_FORMAT " of %s", audit->id,
                               audit->batch_name != NULL ? audit->batch_name : audit->list_name);
    return report->batch != NULL ? g_strconcat("Batch ", report->batch->name, NULL)
                                 : tm_period_describe(&report->request.scope.period);
}
