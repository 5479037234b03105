/* How a station stands with its plant, as its own database has it, for a front to show. */
#pragma once

#include "store/leases.h"
#include "store/membership.h"
#include "store/outbox.h"

/* It owns its members. */
typedef struct {
    TmMembership membership;
    TmOutboxSize outbox;
    TmTable *leases;   /* as tm_store_list_leases() has them */
    GPtrArray *alarms; /* of TmAlarm */
} TmStanding;

/* `standing` must be all zero, or filled before. */
gboolean tm_plant_get_standing(TmStore *store, TmStanding *standing, GError **error);
/* Whether it holds leases from before a restart. */
gboolean tm_standing_has_doubts(const TmStanding *standing);
void tm_standing_clear(TmStanding *standing);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmStanding, tm_standing_clear)
