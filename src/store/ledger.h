/* A note of how far each counter has come, kept outside the database, so that a database that was
 * put back from a backup does not hand out the serials spent since.
 *
 * The ledger is one small file a counter, in the user's state directory, under the database's
 * UUID. It is written after each commit and synced only now and then, so it is never ahead of a
 * sound database, and after a power cut at most TM_LEDGER_MARGIN behind. */
#pragma once

#include "store/store.h"

#define TM_LEDGER_MARGIN 1000
#define TM_LEDGER_MAX_SKIP G_GUINT64_CONSTANT(10000000000)

/* Notes that every serial below `next` is spent. */
gboolean tm_ledger_note(TmStore *store, const gchar *counter, guint64 next, GError **error);

/* To be called before serials are spent. Moves each counter that is behind its note past that note
 * and the margin, and adds a sentence on it to `notes`. Refuses a backup for which this machine
 * has no ledger, until tm_ledger_recover() has been called. */
gboolean tm_ledger_reconcile(TmStore *store, GPtrArray *notes, GError **error);

/* Puts a restored database back into use where there is no ledger: every counter, known or not,
 * skips that many serials. */
gboolean tm_ledger_recover(TmStore *store, guint64 skip, GError **error);

/* Removes the ledger of a database that is about to be thrown away. */
void tm_ledger_discard(TmStore *store);
