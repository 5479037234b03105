/* Records together with what became of their tags later: of a batch, of a period, or of one tag. */
#pragma once

#include "store/record.h"

/* Why a tag that was good can no longer be delivered as such. */
typedef enum {
    TM_WITHDRAWN_NOT,
    TM_WITHDRAWN_REWORKED,
    TM_WITHDRAWN_VOIDED,
    TM_WITHDRAWN_KILLED,
    TM_WITHDRAWN_MAYBE_KILLED,
    TM_WITHDRAWN_REJECTED_LATER,
    TM_N_WITHDRAWALS,
} TmWithdrawal;

/* These strings are static. The code is NULL for TM_WITHDRAWN_NOT. */
const gchar *tm_withdrawal_get_code(TmWithdrawal withdrawal);
const gchar *tm_withdrawal_get_title(TmWithdrawal withdrawal);

/* Real time, from `from_us` up to but not including `to_us`. */
typedef struct {
    gint64 from_us;
    gint64 to_us;
} TmPeriod;

#define TM_ALL_TIME ((TmPeriod){G_MININT64, G_MAXINT64})

/* The records of a batch or, where `batch_id` is 0, those that were last changed in a period. */
typedef struct {
    gint64 batch_id;
    TmPeriod period;
} TmScope;

/* Its members belong to the cursor, and last until the next step. */
typedef struct {
    TmRecord *record;
    const gchar *batch_name;
    TmWithdrawal withdrawal;
} TmHistoryItem;

/* Good, and nothing has happened to the tag since. */
gboolean tm_history_item_is_deliverable(const TmHistoryItem *item);

/* Goes through records in order, one in memory at a time. The store can have one open. */
typedef struct TmHistory TmHistory;

TmHistory *tm_store_list_scope(TmStore *store, const TmScope *scope);
/* The one with this ID. */
TmHistory *tm_store_list_record(TmStore *store, gint64 id);
/* Every record of the tag with this ID, and of each tag that was given this identity or killed with
 * it. The ID may be empty and the identity NULL; both must outlive the cursor. */
TmHistory *tm_store_search(TmStore *store, const TmTagId *tag, const gchar *identity);
/* NULL at the end or on failure. */
const TmHistoryItem *tm_history_next(TmHistory *history);
gboolean tm_history_check(TmHistory *history, GError **error);
void tm_history_free(TmHistory *history);

/* The caller owns the result. */
TmRecord *tm_store_get_record(TmStore *store, gint64 id, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmHistory, tm_history_free)
