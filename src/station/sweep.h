/* Finds the transmit power at which a label is written reliably and its neighbour is not heard. */
#pragma once

#include "station/bench.h"

#define TM_SWEEP_TRIES 5

typedef struct {
    gint dbm;
    guint reads;  /* of TM_SWEEP_TRIES */
    guint writes; /* that read back right */
    guint others; /* the most other tags heard at once */
    gint rssi_dbm;
    gint other_rssi_dbm; /* of the strongest of them */
} TmSweepStep;

/* The strongest tag in the field. One that was encoded is refused: the sweep uses the label up. */
gboolean tm_sweep_choose(TmBench *bench, TmFieldTag *tag, GError **error);

/* Tries every power that the reader takes, from the lowest up, and puts the power back. The tag is
 * first recorded as being voided in `launch`, whose run then finishes that. Returns the steps (of
 * TmSweepStep), which the caller owns. */
GArray *tm_sweep_run(TmBench *bench, const TmLaunch *launch, const TmFieldTag *tag, GError **error);

/* The longest run of steps with every write right and no other tag heard. FALSE if there is none.
 */
gboolean tm_sweep_find_window(const GArray *steps, gint *lowest_dbm, gint *highest_dbm);
