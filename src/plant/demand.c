#include "plant/demand.h"

#include <json-glib/json-glib.h>

/* For rejects, each of which spends a serial. */
#define SPARE_SERIALS G_GUINT64_CONSTANT(16)
#define SPARE_SHARE 8
/* What a batch with no target is taken to need. */
#define ASSUMED_NEED 1000

static void
clear_want(TmWant *want)
{
    g_free(want->counter);
}

static gboolean
add_row(TmDemand *demand, GHashTable *indexes, const TmOrder *order, guint row, guint64 need,
        GError **error)
{
    TmWant want = {.first = order->recipe->first_serial};
    guint32 quantity = 0;

    if (!tm_order_get_quantity(order, row, &quantity, error))
        return FALSE;
    if (quantity == 0)
        return TRUE;
    want.counter = tm_order_get_counter(order, row, &want.last, error);
    if (want.counter == NULL)
        return FALSE;
    if (g_hash_table_contains(indexes, want.counter)) {
        g_autofree gchar *counter = want.counter;
        TmWant *known = &g_array_index(demand->wants, TmWant,
                                       GPOINTER_TO_UINT(g_hash_table_lookup(indexes, counter)));

        known->need = MIN(known->need + quantity, need);
        return TRUE;
    }
    want.need = quantity == TM_UNLIMITED ? need : MIN(quantity, need);
    g_hash_table_insert(indexes, want.counter, GUINT_TO_POINTER(demand->wants->len));
    g_array_append_val(demand->wants, want);
    return TRUE;
}

TmDemand *
tm_demand_new(const TmOrder *order, guint64 need, guint64 block, GError **error)
{
    g_autoptr(TmDemand) demand = g_new0(TmDemand, 1);
    g_autoptr(GHashTable) indexes = g_hash_table_new(g_str_hash, g_str_equal);

    demand->wants = g_array_new(FALSE, FALSE, sizeof(TmWant));
    g_array_set_clear_func(demand->wants, (GDestroyNotify)clear_want);
    demand->is_listed = order != NULL && order->list != NULL;
    demand->block = block;
    for (guint row = 0; order != NULL && order->uses_counter && need > 0 && row < order->n_rows;
         row++) {
        if (!add_row(demand, indexes, order, row, need, error))
            return NULL;
    }
    return g_steal_pointer(&demand);
}

void
tm_demand_free(TmDemand *demand)
{
    g_array_unref(demand->wants);
    g_free(demand);
}

gboolean
tm_demand_update(TmDemand *demand, TmStore *store, GError **error)
{
    g_auto(TmTransaction) snapshot = {0};

    if (demand->wants->len > 0 && !tm_store_begin_reading(store, &snapshot, error))
        return FALSE;
    for (guint i = 0; i < demand->wants->len; i++) {
        TmWant *want = &g_array_index(demand->wants, TmWant, i);
        const TmStock before = want->stock;

        if (!tm_store_get_stock(store, want->counter, want->first, want->last, &want->stock, error))
            return FALSE;

        /* A counter jumps from one lease to the next, and a lease shrinks when it is cut. */
        const guint64 spent = MIN(before.held - MIN(before.held, want->stock.held),
                                  want->stock.lowest - before.lowest);

        want->spent += spent;
        if (want->need != TM_NEED_UNKNOWN)
            want->need -= MIN(want->need, spent);
    }
    return TRUE;
}

static guint64
get_fewest(const TmDemand *demand, const TmWant *want)
{
    return MIN(demand->block,
               want->need == TM_NEED_UNKNOWN ? ASSUMED_NEED : want->need + SPARE_SERIALS);
}

gboolean
tm_demand_is_urgent(const TmDemand *demand)
{
    for (guint i = 0; i < demand->wants->len; i++) {
        const TmWant *want = &g_array_index(demand->wants, TmWant, i);

        if (2 * want->stock.held < get_fewest(demand, want) && !want->stock.is_used_up)
            return TRUE;
    }
    return FALSE;
}

const TmWant *
tm_demand_find_shortest(const TmDemand *demand)
{
    const TmWant *shortest = NULL;

    for (guint i = 0; i < demand->wants->len; i++) {
        const TmWant *want = &g_array_index(demand->wants, TmWant, i);

        if (want->stock.held < want->need &&
            (shortest == NULL || want->stock.held < shortest->stock.held))
            shortest = want;
    }
    return shortest;
}

gboolean
tm_demand_is_starved(const TmDemand *demand)
{
    for (guint i = 0; i < demand->wants->len; i++) {
        if (g_array_index(demand->wants, TmWant, i).stock.held > 0)
            return FALSE;
    }
    return demand->wants->len > 0;
}

gchar *
tm_demand_format(const TmDemand *demand)
{
    g_autoptr(JsonNode) root = json_node_new(JSON_NODE_ARRAY);
    JsonArray *wants = json_array_new();

    json_node_take_array(root, wants);
    for (guint i = 0; i < demand->wants->len; i++) {
        const TmWant *want = &g_array_index(demand->wants, TmWant, i);
        const guint64 fewest = get_fewest(demand, want);
        const guint64 most = demand->is_listed
                                 ? MIN(demand->block, fewest + fewest / SPARE_SHARE + SPARE_SERIALS)
                                 : demand->block;
        JsonObject *item = NULL;

        if (want->stock.held >= (demand->is_listed ? fewest : most))
            continue;
        item = json_object_new();
        json_object_set_string_member(item, "counter", want->counter);
        json_object_set_int_member(item, "first", (gint64)want->stock.lowest);
        json_object_set_int_member(item, "last", (gint64)want->last);
        json_object_set_int_member(item, "held", (gint64)want->stock.held);
        json_object_set_int_member(item, "fewest", (gint64)fewest);
        json_object_set_int_member(item, "most", (gint64)most);
        json_array_add_object_element(wants, item);
    }
    return json_to_string(root, FALSE);
}
