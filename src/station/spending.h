/* Marking what was used elsewhere as spent, for good: first the input is read and checked, and then
 * it is stored in one transaction with a line in the audit trail. It owns its members. */
#pragma once

#include "store/store.h"

typedef struct {
    gchar *counter; /* NULL for a list */
    guint64 first;
    guint64 last;
    GPtrArray *identities; /* NULL for a range */
    gchar *detail;         /* what it does, as the audit trail will say it */
    GStrv notes;           /* on how the list was read; NULL for a range */
} TmSpending;

/* `counter` is a GTIN or a counter's name, and `range` is FIRST-LAST or one serial. */
TmSpending *tm_spending_from_range(const gchar *counter, const gchar *range, GError **error);
/* The list has a column epc, or the columns gtin and serial. The error has a line for each fault.
 * `encoding` and `sheet` may be NULL. */
TmSpending *tm_spending_from_list(const gchar *path, const gchar *encoding, const gchar *sheet,
                                  GError **error);
void tm_spending_free(TmSpending *spending);

/* *n_given says how many of them this station has already given to tags. */
gboolean tm_spending_store(const TmSpending *spending, TmStore *store, guint64 *n_given,
                           GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmSpending, tm_spending_free)
