/* Counters, and which identities are spent. A serial is spent in the transaction that records the
 * tag that gets it. */
#pragma once

#include "base/table.h"
#include "recipe/plan.h"
#include "store/store.h"

/* The lowest serial from `first` on that the counter has not passed and no imported range holds.
 * In a plant it is a leased one, and where there is none it fails with TM_STORE_ERROR_NOT_FOUND. */
gboolean tm_store_peek_serial(TmStore *store, const gchar *counter, guint64 first, guint64 *serial,
                              GError **error);
/* The same for showing alone: with no lease in hand, it gives where the plant last stood. */
gboolean tm_store_foresee_serial(TmStore *store, const gchar *counter, guint64 first,
                                 guint64 *serial, GError **error);
/* Where the counter itself stands, or `first`, whatever is imported or leased. */
gboolean tm_store_get_next_serial(TmStore *store, const gchar *counter, guint64 first,
                                  guint64 *serial, GError **error);
/* Moves the counter past `serial`. Call tm_ledger_note() once that is committed. */
gboolean tm_store_spend_serial(TmStore *store, const gchar *counter, guint64 serial,
                               GError **error);

typedef struct {
    gboolean is_spent;  /* a tag holds it, or it was imported */
    gboolean was_given; /* that, or a reject had it and gave it up */
    gint64 batch_id;    /* of the tag that holds it; else 0 */
} TmIdentityUse;

gboolean tm_store_get_use(TmStore *store, const TmPlan *plan, TmIdentityUse *use, GError **error);

/* How many records have a serial of that counter in the range. */
gboolean tm_store_count_given(TmStore *store, const gchar *counter, guint64 first, guint64 last,
                              guint64 *count, GError **error);

/* The number that follows a counter's name in an identity: "(21)123" after a GTIN, or the serial
 * reference and check digit after the company prefix of an SSCC or GSRN. -1 if it is no number. */
gint64 tm_serial_within(const gchar *identity, const gchar *counter);

/* Marks what was used elsewhere as spent. They need TM_RIGHT_CHANGE_COUNTERS. */
gboolean tm_store_import_range(TmStore *store, const gchar *counter, guint64 first, guint64 last,
                               GError **error);
gboolean tm_store_import_identity(TmStore *store, const gchar *identity, GError **error);

/* Every counter, with its next serial and its imported ranges. The caller owns the result. */
TmTable *tm_store_list_counters(TmStore *store, GError **error);
