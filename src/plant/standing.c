#include "plant/standing.h"

#include "store/seal.h"

gboolean
tm_plant_get_standing(TmStore *store, TmStanding *standing, GError **error)
{
    tm_standing_clear(standing);
    return tm_store_check_seal(store, &standing->membership, error) &&
           tm_store_measure_outbox(store, &standing->outbox, error) &&
           (standing->leases = tm_store_list_leases(store, error)) != NULL &&
           (standing->alarms = tm_store_list_alarms(store, error)) != NULL;
}

gboolean
tm_standing_has_doubts(const TmStanding *standing)
{
    for (guint i = 0; standing->leases != NULL && i < standing->leases->rows->len; i++) {
        if (!g_str_equal(tm_table_get(standing->leases, i, TM_LEASES_DOUBTED), "0"))
            return TRUE;
    }
    return FALSE;
}

void
tm_standing_clear(TmStanding *standing)
{
    tm_membership_clear(&standing->membership);
    g_clear_pointer(&standing->leases, tm_table_free);
    g_clear_pointer(&standing->alarms, g_ptr_array_unref);
}
