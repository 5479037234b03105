#include "engine/watch.h"

#include "base/error.h"

/* Yield is not judged on fewer. */
#define FEWEST_LABELS 50

void
tm_watch_add(TmWatch *watch, TmReason reason, gboolean is_done)
{
    watch->reasons[watch->n_labels++ % TM_WATCH_LABELS] = reason;
    watch->failures_in_a_row = reason != TM_REASON_NONE ? watch->failures_in_a_row + 1 : 0;
    if (is_done)
        watch->done_us[watch->n_done++ % TM_WATCH_LABELS] = g_get_monotonic_time();
}

void
tm_watch_restart_rate(TmWatch *watch)
{
    watch->n_done = 0;
}

gdouble
tm_watch_get_rate(const TmWatch *watch)
{
    const guint64 count = MIN(watch->n_done, TM_WATCH_LABELS);
    const gint64 span_us = count > 1 ? watch->done_us[(watch->n_done - 1) % TM_WATCH_LABELS] -
                                           watch->done_us[(watch->n_done - count) % TM_WATCH_LABELS]
                                     : 0;

    return span_us > 0 ? (gdouble)(count - 1) * G_TIME_SPAN_HOUR / (gdouble)span_us : 0;
}

/* Counts the failures among the latest `labels`, and finds their commonest reason. */
static guint
count_failures(const TmWatch *watch, guint64 labels, TmReason *commonest)
{
    guint counts[TM_N_REASONS] = {0};
    guint failures = 0;

    *commonest = TM_REASON_NONE;
    for (guint64 i = 1; i <= MIN(labels, TM_WATCH_LABELS); i++) {
        const TmReason reason = watch->reasons[(watch->n_labels - i) % TM_WATCH_LABELS];

        if (reason == TM_REASON_NONE)
            continue;
        failures++;
        if (++counts[reason] > counts[*commonest])
            *commonest = reason;
    }
    return failures;
}

gboolean
tm_watch_check(const TmWatch *watch, const TmLimits *limits, GError **error)
{
    const guint labels = (guint)MIN(watch->n_labels, TM_WATCH_LABELS);
    g_autofree gchar *what = NULL;
    TmReason cause = TM_REASON_NONE;

    if (watch->failures_in_a_row >= limits->rejects_in_a_row) {
        count_failures(watch, watch->failures_in_a_row, &cause);
        what = g_strdup_printf("%u %s in a row", limits->rejects_in_a_row,
                               limits->rejects_in_a_row == 1 ? "reject" : "rejects");
    } else if (limits->yield_percent > 0 && labels >= FEWEST_LABELS) {
        const guint passes = labels - count_failures(watch, labels, &cause);

        if (100 * passes < limits->yield_percent * labels)
            what = g_strdup_printf("the yield is below %u %%: %u of the last %u labels passed",
                                   limits->yield_percent, passes, labels);
    }
    return what == NULL ||
           tm_refuse(error, "%s, most often %s (%s). %s", what, tm_reason_get_code(cause),
                     tm_reason_get_title(cause), tm_reason_get_advice(cause));
}
