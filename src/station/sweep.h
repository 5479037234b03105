/* Finds the transmit power at which a label is written reliably and its neighbour is not heard. */
#pragma once

#include "station/bench.h"

#define TM_SWEEP_TRIES 5
#define TM_SWEEP_SETTING "power"

typedef struct {
    gint dbm;
    guint reads;  /* of TM_SWEEP_TRIES */
    guint writes; /* that read back right */
    guint others; /* the most other tags heard at once */
    gint rssi_dbm;
    gint other_rssi_dbm; /* of the strongest of them */
} TmSweepStep;

/* Chooses the strongest tag in the field, and readies the run that voids it; the caller owns that.
 * A tag that was encoded is refused. It needs TM_RIGHT_SET_UP. */
TmLaunch *tm_sweep_launch(TmBench *bench, TmFieldTag *tag, GError **error);

/* For another thread. It borrows its members, which may be NULL. */
typedef struct {
    GCancellable *stop; /* ends the sweep, with the steps that it has by then */
    GAsyncQueue *steps; /* is given a copy of each step, for g_free() */
} TmSweepWatch;

/* Tries every power that the reader takes, from the lowest up, and puts the power back. The tag is
 * first recorded as being voided in `launch`, whose run then finishes that. Returns the steps (of
 * TmSweepStep), which the caller owns. */
GArray *tm_sweep_run(TmBench *bench, const TmLaunch *launch, const TmFieldTag *tag,
                     const TmSweepWatch *watch, GError **error);

typedef enum {
    TM_SWEEP_WINDOW,      /* in some steps every write is right and no other tag is heard */
    TM_SWEEP_NEEDS_FLOOR, /* wherever it writes another tag is heard, but more faintly */
    TM_SWEEP_NEEDS_SHIELD,
    TM_SWEEP_NEVER_WRITES,
} TmSweepFinding;

typedef struct {
    TmSweepFinding finding;
    gint power_dbm;  /* to try, in the first two cases */
    gint lowest_dbm; /* of the longest window */
    gint highest_dbm;
    gint floor_dbm; /* the RSSI floor to try */
} TmSweepAdvice;

TmSweepAdvice tm_sweep_advise(const GArray *steps);
/* The caller owns the result. */
TmTable *tm_sweep_tabulate(const GArray *steps);
