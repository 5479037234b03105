/* Long lists for a front that shows a part at a time: first their IDs, and then single rows. Each
 * array holds gint64, and belongs to the caller. */
#pragma once

#include "store/history.h"
#include "store/roll-audit.h"

/* The first are the values of TmOutcome. */
typedef enum {
    TM_PICK_ALL = TM_N_OUTCOMES,
    TM_PICK_DELIVERABLE,
    TM_PICK_WITHDRAWN,
    TM_PICK_HOLDERS, /* rejects that may still hold their identity */
} TmRecordPick;

/* In the order of the batch. */
GArray *tm_store_pick_records(TmStore *store, gint64 batch_id, TmRecordPick pick, GError **error);
/* In the order that they were stored. TM_N_FINDING_KINDS stands for every kind. */
GArray *tm_store_pick_findings(TmStore *store, gint64 audit_id, TmFindingKind kind, GError **error);
/* Newest first. */
GArray *tm_store_pick_roll_audits(TmStore *store, GError **error);
