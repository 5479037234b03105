/* Carries exchanges between a station's database and the plant's server, connecting as needed.
 *
 * Its calls wait on the network. It is used by one thread at a time, and borrows its store. */
#pragma once

#include "plant/demand.h"
#include "plant/server.h"
#include "store/membership.h"
#include "store/message.h"

typedef struct {
    TmStore *store;
    GCancellable *cancellable; /* may be NULL */
    /* The rest starts as zero, and is the courier's own. */
    TmServer *server;
    TmMembership membership; /* as of the latest exchange */
    gboolean has_more;       /* that exchange left something in the outbox */
} TmCourier;

void tm_courier_clear(TmCourier *courier);

/* One exchange: sends a parcel, asks for leases if there is a demand, and takes the news. `demand`
 * may be NULL, and is up to date afterwards. */
gboolean tm_courier_exchange(TmCourier *courier, TmErrand errand, TmDemand *demand, GError **error);
/* Whether the plant can be expected to give more, and the demand should not wait for it. */
gboolean tm_courier_must_lease(const TmCourier *courier, const TmDemand *demand);
/* Exchanges until the outbox is empty and the demand need wait for nothing. */
gboolean tm_courier_drain(TmCourier *courier, TmErrand errand, TmDemand *demand, GError **error);

/* Asks the plant about each identity that an order fixes and this station has no tag with. Sets
 * *duplicate, which the caller owns, to a sentence on the first that is spent; or to NULL. It
 * follows an exchange. */
gboolean tm_courier_check_order(TmCourier *courier, const TmOrder *order, gchar **duplicate,
                                GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmCourier, tm_courier_clear)
