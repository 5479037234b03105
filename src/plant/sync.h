/* Keeps a station in step with its plant, on a thread and a database connection of its own: leases
 * ahead of need, empties the outbox, and has warnings and alarms as a TmMonitor's news. */
#pragma once

#include "base/monitor.h"
#include "plant/demand.h"

typedef struct TmSync TmSync;

/* For a run that is about to start and needs `need` more tags. Sets *sync, which the caller owns
 * and the order must outlive, or leaves it NULL for a station with no plant.
 *
 * It gives the server a few seconds to answer, and longer if the station has no lease. It refuses a
 * restored or cloned database, an order for which there is no serial, a list with an identity that
 * the plant has spent, and a batch with an alarm. Sentences are added to `warnings`. */
gboolean tm_sync_start_run(TmStore *store, const TmOrder *order, guint64 need, TmSync **sync,
                           GPtrArray *warnings, GError **error);
/* For a station that may be idle. It does not wait, and its only news are alarms. */
TmSync *tm_sync_start_idle(const gchar *database);

/* It belongs to the sync. */
TmMonitor *tm_sync_get_monitor(TmSync *sync);
/* Whether a release may have changed since the last call. */
gboolean tm_sync_take_recipe_news(TmSync *sync);
/* Does not wait on the network. */
void tm_sync_free(TmSync *sync);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmSync, tm_sync_free)
