/* The SQL that the store's reporting files share. */
#pragma once

#include "store/history.h"
#include "store/record-query.h"

/* A column for a query on `record`, to be read with tm_take_withdrawal(). */
#define WITHDRAWAL_COLUMN                                                                          \
    "iif(outcome = 'good', coalesce((SELECT how FROM undoing WHERE undoing.tag = record.tag AND "  \
    "mark = iif(record.is_anonymous, record.epc, 0) AND undoing.id >= record.id "                  \
    "ORDER BY undoing.id DESC LIMIT 1), iif(replaced_by, 'reworked', NULL)), NULL)"
#define BATCH_NAME_COLUMN "(SELECT name FROM batch WHERE batch.id = record.batch)"

/* A query for those columns of the scope's records, in order. */
#define tm_query_scope(store, scope, columns)                                                      \
    tm_query_either(                                                                               \
        store, scope, "SELECT " columns " FROM record WHERE batch = ? ORDER BY sequence",          \
        "SELECT " columns " FROM record WHERE time >= ? AND time < ? ORDER BY time, id")

/* Takes the statement that suits the scope, and binds the batch or the period's two ends. */
TmQuery tm_query_either(TmStore *store, const TmScope *scope, const gchar *for_batch,
                        const gchar *for_period);
TmWithdrawal tm_take_withdrawal(TmQuery *query);
