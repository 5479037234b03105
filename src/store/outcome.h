/* What can become of a tag, and why. The names are stable: scripts and databases hold them. */
#pragma once

#include <glib.h>

typedef enum {
    TM_OUTCOME_GOOD,
    TM_OUTCOME_REJECTED,
    TM_OUTCOME_INTERRUPTED,
    TM_OUTCOME_KILLED,
    TM_OUTCOME_ALREADY_ENCODED,
    TM_N_OUTCOMES,
} TmOutcome;

typedef enum {
    TM_REASON_NONE,
    TM_REASON_NO_TAG,
    TM_REASON_SEVERAL_TAGS,
    TM_REASON_WRONG_CHIP,
    TM_REASON_WRITE_FAILED,
    TM_REASON_VERIFY_FAILED,
    TM_REASON_LOCKED,
    TM_REASON_LOCK_FAILED,
    TM_REASON_DUPLICATE,
    TM_REASON_WRONG_PASSWORD,
    TM_REASON_RSSI,
    TM_REASON_DEADLINE,
    TM_REASON_TAG_LEFT,
    TM_REASON_CUT_SHORT,
    TM_REASON_OTHER_BATCH,
    TM_REASON_REJECTED_BEFORE,
    TM_REASON_CHANGED,
    TM_REASON_NOT_LISTED,
    TM_REASON_KILL_FAILED,
    TM_REASON_VOIDED,
    TM_N_REASONS,
} TmReason;

typedef struct {
    guint64 of[TM_N_OUTCOMES];
} TmTotals;

extern const gchar *const tm_outcome_names[];

/* These strings are static. The code is NULL for TM_REASON_NONE. */
const gchar *tm_reason_get_code(TmReason reason);
/* A few words on what happened, and a sentence on what the operator should do. */
const gchar *tm_reason_get_title(TmReason reason);
const gchar *tm_reason_get_advice(TmReason reason);
/* TM_REASON_NONE if `code` is NULL or unknown. */
TmReason tm_reason_from_code(const gchar *code);

/* Labels that came out as wanted, from 0 to 100 percent of those that were tried; -1 if none were.
 */
gdouble tm_totals_get_yield(const TmTotals *totals);
/* What counts towards a batch's target: good tags, or in a kill job killed ones. */
guint64 tm_totals_get_done(const TmTotals *totals);
