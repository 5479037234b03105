/* Joining a plant, keeping in step with it, and leaving it. These wait on the network. Joining and
 * leaving need TM_RIGHT_MANAGE_PLANT. */
#pragma once

#include <gio/gio.h>

#include "base/table.h"
#include "recipe/order.h"
#include "store/membership.h"

#define TM_DEFAULT_BLOCK 10000
#define TM_MIN_BLOCK 10
#define TM_MAX_BLOCK 100000000

/* It borrows its members. A station that has been in a plant may leave them all zero. */
typedef struct {
    const gchar *connection;
    guint64 block;
    gboolean replaces; /* it takes the place of the role's present station */
} TmJoinRequest;

/* Carries the station's spent serials and all its records into the plant; overlaps and clashes are
 * then among its alarms. For a member it only changes the connection or the block. */
gboolean tm_plant_join(TmStore *store, const TmJoinRequest *request, GCancellable *cancellable,
                       GError **error);

/* Empties the outbox and takes the plant's news. With an order, it leases serials for `count` tags
 * of it, or for as many as its list has if that is 0. */
gboolean tm_plant_sync(TmStore *store, const TmOrder *order, guint64 count,
                       GCancellable *cancellable, GError **error);

typedef struct {
    gboolean is_forced;      /* it leaves even if the server cannot be told */
    gboolean takes_counters; /* as tm_store_leave_plant() has it */
} TmLeaveRequest;

gboolean tm_plant_leave(TmStore *store, TmLeaveRequest request, GCancellable *cancellable,
                        GError **error);

/* These two begin with one exchange, so that the alarms are up to date as well. */

/* Each station with its state, when it was last heard, and what it runs. The caller owns it. */
TmTable *tm_plant_survey(TmStore *store, GCancellable *cancellable, GError **error);
/* Each tag that shares its identity with another, in the whole plant. The caller owns it. */
TmTable *tm_plant_list_clashes(TmStore *store, GCancellable *cancellable, GError **error);
