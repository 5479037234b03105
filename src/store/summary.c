#include "store/summary.h"

#include <string.h>

#include "base/parse.h"
#include "store/history-query.h"

static gint
compare_keys(gconstpointer a, gconstpointer b, gpointer unused)
{
    return strcmp(a, b);
}

static void
count_under(GTree *tree, const gchar *key, TmOutcome outcome)
{
    TmTotals *totals = key != NULL ? g_tree_lookup(tree, key) : NULL;

    if (key == NULL)
        return;
    if (totals == NULL) {
        totals = g_new0(TmTotals, 1);
        g_tree_insert(tree, g_strdup(key), totals);
    }
    totals->of[outcome]++;
}

static TmSlice
join_slices(TmSlice a, TmSlice b)
{
    return (TmSlice){a.tried + b.tried, a.done + b.done, a.timed + b.timed,
                     a.cycle_sum_us + b.cycle_sum_us, MAX(a.slowest_us, b.slowest_us)};
}

/* When the slices are full, neighbours are joined, so any number of labels fits. */
static void
add_label(TmSummary *summary, gboolean is_done, gint64 cycle_us)
{
    const gint64 timed_us = is_done ? cycle_us : 0;
    const TmSlice label = {1, is_done ? 1 : 0, timed_us > 0 ? 1 : 0, timed_us, timed_us};
    TmSlice *slices = summary->slices;

    if (summary->whole.tried == TM_MAX_SLICES * summary->slice_labels) {
        for (guint i = 0; i < TM_MAX_SLICES; i++)
            slices[i] = i < TM_MAX_SLICES / 2 ? join_slices(slices[2 * i], slices[2 * i + 1])
                                              : (TmSlice){0};
        summary->slice_labels *= 2;
    }

    const guint index = (guint)(summary->whole.tried / summary->slice_labels);

    slices[index] = join_slices(slices[index], label);
    summary->whole = join_slices(summary->whole, label);
    summary->n_slices = index + 1;
}

static gboolean
add_holder(TmSummary *summary, TmStore *store, gint64 id, GError **error)
{
    TmRecord *record = NULL;

    if (++summary->n_holders > TM_MAX_HOLDERS)
        return TRUE;
    record = tm_store_get_record(store, id, error);
    if (record != NULL)
        g_ptr_array_add(summary->holders, record);
    return record != NULL;
}

static gboolean
add_row(TmSummary *summary, TmQuery *query, GError **error)
{
    const gint64 id = tm_take_int(query);
    const gint64 time_us = tm_take_int(query);
    const TmReason reason = tm_reason_from_code(tm_take_text(query));
    const gint64 cycle_us = tm_take_int(query);
    const gboolean may_hold = tm_take_int(query) != 0;
    const TmWithdrawal withdrawal = tm_take_withdrawal(query);
    TmOutcome outcome = TM_OUTCOME_INTERRUPTED;

    tm_parse_choice(tm_take_text(query), tm_outcome_names, &outcome, NULL);
    summary->totals.of[outcome]++;
    summary->first_us = summary->first_us == 0 ? time_us : MIN(summary->first_us, time_us);
    summary->last_us = MAX(summary->last_us, time_us);
    count_under(summary->batches, tm_take_text(query), outcome);
    if (outcome == TM_OUTCOME_GOOD)
        summary->withdrawn[withdrawal]++;
    if (outcome == TM_OUTCOME_REJECTED)
        summary->rejects[reason]++;
    if (outcome == TM_OUTCOME_GOOD && withdrawal == TM_WITHDRAWN_NOT) {
        count_under(summary->chips, tm_take_text(query), outcome);
        count_under(summary->protections, tm_take_text(query), outcome);
    }
    if (outcome != TM_OUTCOME_ALREADY_ENCODED)
        add_label(summary, outcome == TM_OUTCOME_GOOD || outcome == TM_OUTCOME_KILLED, cycle_us);
    return !may_hold || add_holder(summary, query->store, id, error);
}

TmSummary *
tm_store_summarise(TmStore *store, const TmScope *scope, GError **error)
{
    g_autoptr(TmSummary) summary = g_new0(TmSummary, 1);
    g_auto(TmQuery) query =
        tm_query_scope(store, scope,
                       "id, time, reason, cycle_us, may_hold, " WITHDRAWAL_COLUMN
                       ", outcome, " BATCH_NAME_COLUMN ", chip, protection");

    summary->batches = g_tree_new_full(compare_keys, NULL, g_free, g_free);
    summary->chips = g_tree_new_full(compare_keys, NULL, g_free, g_free);
    summary->protections = g_tree_new_full(compare_keys, NULL, g_free, g_free);
    summary->holders = g_ptr_array_new_with_free_func((GDestroyNotify)tm_record_unref);
    summary->slice_labels = 1;
    while (tm_query_next(&query)) {
        if (!add_row(summary, &query, error))
            return NULL;
        tm_store_note_progress(store);
    }
    return tm_query_check(&query, error) && tm_store_get_crew(store, scope, &summary->crew, error)
               ? g_steal_pointer(&summary)
               : NULL;
}

void
tm_summary_free(TmSummary *summary)
{
    g_tree_unref(summary->batches);
    g_tree_unref(summary->chips);
    g_tree_unref(summary->protections);
    g_ptr_array_unref(summary->holders);
    tm_crew_clear(&summary->crew);
    g_free(summary);
}

guint64
tm_summary_get_deliverable(const TmSummary *summary)
{
    return summary->withdrawn[TM_WITHDRAWN_NOT];
}

guint64
tm_summary_get_withdrawn(const TmSummary *summary)
{
    return summary->totals.of[TM_OUTCOME_GOOD] - tm_summary_get_deliverable(summary);
}
