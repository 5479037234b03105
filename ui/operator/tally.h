/* What a run has come to so far, for the strip and the charts. A plain value of a fixed size,
 * however long the run; all zeros is an empty one. */
#pragma once

#include "engine/event.h"

#define TM_TALLY_MARKS 128
#define TM_TALLY_SAMPLES 120

typedef struct {
    guint64 position;
    TmReason reason; /* none for a pass */
} TmMark;

typedef struct {
    gdouble seconds; /* since the run began */
    TmTotals totals;
} TmSample;

typedef struct {
    TmMark marks[TM_TALLY_MARKS];
    guint64 n_marks;               /* ever added */
    guint64 rejects[TM_N_REASONS]; /* of the batch, with its earlier runs */
    TmSample samples[TM_TALLY_SAMPLES];
    guint n_samples;
    guint halvings; /* each doubles the time between samples */
} TmTally;

void tm_tally_add(TmTally *tally, const TmRecord *verdict, gint64 batch_id);
/* Age 0 is the newest. NULL past the oldest that is kept. */
const TmMark *tm_tally_get_mark(const TmTally *tally, guint age);

/* Keeps a sample if one is due, and says whether it did. */
gboolean tm_tally_sample(TmTally *tally, gdouble seconds, const TmTotals *totals);
/* Over the few samples up to `index`, which is from 1. The yield is NAN where no label came. */
void tm_tally_get_trend(const TmTally *tally, guint index, gdouble *yield, gdouble *per_hour);
