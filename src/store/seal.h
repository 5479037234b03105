/* Notices, with no server, that a station's database is not the one that last ran here.
 *
 * Beside the database, in FILE-plant, is an empty file whose name and time of change the database
 * holds. No copy has the same time of change, and each run makes a new file, so neither a copy nor
 * an earlier state of the database fits it. */
#pragma once

#include <gio/gio.h>

#include "store/membership.h"

/* A path in FILE-plant, which the caller owns. */
gchar *tm_store_get_plant_path(const TmStore *store, const gchar *name);

/* Keeps other programs and threads out until it is cleared. All zero is no lock. */
typedef struct {
    gboolean is_held;
    gint fd;
} TmPlantLock;

gboolean tm_store_lock(const TmStore *store, const gchar *name, TmPlantLock *lock,
                       GCancellable *cancellable, GError **error);
void tm_plant_lock_clear(TmPlantLock *lock);

/* Makes a member whose seal does not fit a copy, doubts leases from before a restart, and then
 * gives the membership. Refuses a database that knows of no plant where there has been one. */
gboolean tm_store_check_seal(TmStore *store, TmMembership *membership, GError **error);
/* The same check, and then a new seal for a station that is, or is about to be, a member. */
gboolean tm_store_renew_seal(TmStore *store, GError **error);
/* Lets a database that knows of no plant be used here again. */
void tm_store_forget_plant(const TmStore *store);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmPlantLock, tm_plant_lock_clear)
