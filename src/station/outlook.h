/* Looks ahead to the last serial of a batch that needs so many more tags. It sees only an order
 * with one counter and no list, and counts no rejects; what it misses stops the run when that gets
 * there. */
#pragma once

#include "recipe/order.h"
#include "store/store.h"

/* Refuses a batch whose last serial makes its data too long for all of `chips` (of const TmChip).
 * `store` may be NULL. */
gboolean tm_outlook_check(const TmOrder *order, TmStore *store, guint64 needed,
                          const GPtrArray *chips, GError **error);
/* Adds a sentence to `warnings` if the counter will run out. */
gboolean tm_outlook_warn(const TmOrder *order, TmStore *store, guint64 needed, GPtrArray *warnings,
                         GError **error);
