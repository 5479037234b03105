/* Says which batches are being run, in any program. For the files of the store alone.
 *
 * One byte of a file beside the database stands for each batch. The system drops its lock when the
 * program ends, however it ends. */
#pragma once

#include "store/store.h"

/* Holds it for as long as the store is open. `name` stands for the batch in the refusal. */
gboolean tm_store_lock_batch(TmStore *store, gint64 batch_id, const gchar *name, GError **error);
/* Asks without taking it. */
gboolean tm_store_batch_is_locked(const TmStore *store, gint64 batch_id);
