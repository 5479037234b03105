/* Accounts for every serial from a batch's lowest to its highest, for each of its counters. */
#pragma once

#include "store/history.h"

/* Where a serial has several uses, as when a list row went to a reject first, the earliest of these
 * counts. */
typedef enum {
    TM_SERIAL_GOOD,
    TM_SERIAL_WITHDRAWN,
    TM_SERIAL_INTERRUPTED,
    TM_SERIAL_REJECTED,
    TM_SERIAL_OTHER_BATCH,
    TM_SERIAL_IMPORTED,
    TM_SERIAL_UNUSED,
    TM_N_SERIAL_USES,
} TmSerialUse;

extern const gchar *const tm_serial_use_names[];

/* Consecutive serials with the same use, for the same reason. */
typedef struct {
    const gchar *counter;
    guint64 first;
    guint64 last;
    TmSerialUse use;
    TmReason reason;         /* of rejected and interrupted ones */
    TmWithdrawal withdrawal; /* of withdrawn ones */
} TmSerialRange;

/* The range lasts only for the call. */
typedef void (*TmSerialRangeFunc)(const TmSerialRange *range, gpointer data);

/* Gives the ranges by counter and then by serial, with no holes and no overlaps. */
gboolean tm_store_account_serials(TmStore *store, gint64 batch_id, TmSerialRangeFunc take,
                                  gpointer data, GError **error);
