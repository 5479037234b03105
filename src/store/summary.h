/* The figures of a batch or a period, from one pass over its records. A summary owns its members,
 * and its size does not grow with the number of tags. */
#pragma once

#include "store/register.h"

#define TM_MAX_SLICES 60
#define TM_MAX_HOLDERS 1000

/* Consecutive labels that were tried. */
typedef struct {
    guint64 tried;
    guint64 done;
    guint64 timed; /* those done whose cycle time is known */
    gint64 cycle_sum_us;
    gint64 slowest_us;
} TmSlice;

typedef struct {
    TmTotals totals;
    guint64 withdrawn[TM_N_WITHDRAWALS]; /* good tags; the first counts those to deliver */
    guint64 rejects[TM_N_REASONS];
    GTree *batches;     /* name -> TmTotals */
    GTree *chips;       /* chip ID -> TmTotals, of the tags to deliver */
    GTree *protections; /* as tm_protection_format() has it -> TmTotals, of the tags to deliver */
    guint64 n_holders;  /* rejects that may still hold an identity that went to another tag */
    GPtrArray *holders; /* of TmRecord: the first TM_MAX_HOLDERS of them */
    gint64 first_us;    /* both 0 if there is no record */
    gint64 last_us;
    TmCrew crew;

    TmSlice whole;
    TmSlice slices[TM_MAX_SLICES];
    guint n_slices;
    guint64 slice_labels; /* the last slice may have fewer */
} TmSummary;

TmSummary *tm_store_summarise(TmStore *store, const TmScope *scope, GError **error);
void tm_summary_free(TmSummary *summary);
guint64 tm_summary_get_deliverable(const TmSummary *summary);
guint64 tm_summary_get_withdrawn(const TmSummary *summary);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmSummary, tm_summary_free)
