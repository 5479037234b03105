/* How many serials an order still needs of each of its counters, and how many the station holds. */
#pragma once

#include "recipe/order.h"
#include "store/leases.h"

#define TM_NEED_UNKNOWN G_MAXUINT64

typedef struct {
    gchar *counter;
    guint64 first;
    guint64 last;
    guint64 need;  /* tags still to do, or TM_NEED_UNKNOWN */
    guint64 spent; /* since the demand was made */
    TmStock stock;
} TmWant;

/* It owns its members. */
typedef struct {
    GArray *wants;      /* of TmWant; none for an order that takes no serial from a counter */
    gboolean is_listed; /* its quantities are known, so nothing is leased for a later batch */
    guint64 block;
} TmDemand;

/* `need` is how many tags the batch still needs. `order` may be NULL. */
TmDemand *tm_demand_new(const TmOrder *order, guint64 need, guint64 block, GError **error);
void tm_demand_free(TmDemand *demand);

/* Reads the stock anew. What has gone from it is taken to be spent. */
gboolean tm_demand_update(TmDemand *demand, TmStore *store, GError **error);
/* Whether a counter has so few serials that asking for more should not wait. */
gboolean tm_demand_is_urgent(const TmDemand *demand);
/* Of the wants that hold fewer than they need, the one that holds fewest; or NULL. */
const TmWant *tm_demand_find_shortest(const TmDemand *demand);
/* Whether it needs serials, and holds none at all. */
gboolean tm_demand_is_starved(const TmDemand *demand);
/* What to ask the server for, as JSON. The caller owns it. */
gchar *tm_demand_format(const TmDemand *demand);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmDemand, tm_demand_free)
