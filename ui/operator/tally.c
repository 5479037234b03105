#include "operator/tally.h"

#include <math.h>

#define FIRST_INTERVAL_S 1.0
/* On a slow line one sample has a label or none, and would make the trend all spikes. */
#define SMOOTHING_SAMPLES 10

void
tm_tally_add(TmTally *tally, const TmRecord *verdict, gint64 batch_id)
{
    tally->marks[tally->n_marks++ % TM_TALLY_MARKS] = (TmMark){verdict->position, verdict->reason};
    /* A reject of this batch that comes again gets a verdict, but no second record. */
    if (verdict->outcome == TM_OUTCOME_REJECTED && verdict->batch_id == batch_id &&
        verdict->id != 0)
        tally->rejects[verdict->reason]++;
}

const TmMark *
tm_tally_get_mark(const TmTally *tally, guint age)
{
    return age < MIN(tally->n_marks, TM_TALLY_MARKS)
               ? &tally->marks[(tally->n_marks - 1 - age) % TM_TALLY_MARKS]
               : NULL;
}

gboolean
tm_tally_sample(TmTally *tally, gdouble seconds, const TmTotals *totals)
{
    if (tally->n_samples > 0 && seconds - tally->samples[tally->n_samples - 1].seconds <
                                    ldexp(FIRST_INTERVAL_S, (gint)tally->halvings))
        return FALSE;
    if (tally->n_samples == TM_TALLY_SAMPLES) {
        tally->n_samples /= 2;
        tally->halvings++;
        for (gsize i = 1; i < tally->n_samples; i++)
            tally->samples[i] = tally->samples[2 * i];
    }
    tally->samples[tally->n_samples++] = (TmSample){seconds, *totals};
    return TRUE;
}

void
tm_tally_get_trend(const TmTally *tally, guint index, gdouble *yield, gdouble *per_hour)
{
    const TmSample *to = &tally->samples[index];
    const TmSample *from = to - MIN(index, SMOOTHING_SAMPLES);
    TmTotals gain = {0};

    /* Interrupted labels become fewer as they are finished. */
    for (TmOutcome i = 0; i < TM_N_OUTCOMES; i++)
        gain.of[i] = to->totals.of[i] - MIN(to->totals.of[i], from->totals.of[i]);
    *yield = tm_totals_get_yield(&gain) >= 0 ? tm_totals_get_yield(&gain) : (gdouble)NAN;
    *per_hour = 3600 * (gdouble)tm_totals_get_done(&gain) / (to->seconds - from->seconds);
}
