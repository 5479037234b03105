#include "plant/courier.h"

#include <json-glib/json-glib.h>

#include "base/error.h"
#include "plant/owner.h"
#include "store/seal.h"
#include "store/serials.h"

#define ROWS_A_QUESTION 5000

void
tm_courier_clear(TmCourier *courier)
{
    g_clear_pointer(&courier->server, tm_server_free);
    tm_membership_clear(&courier->membership);
}

static gboolean
check_in_plant(TmCourier *courier, GError **error)
{
    return tm_store_get_membership(courier->store, &courier->membership, error) &&
           (tm_membership_is_in_plant(&courier->membership) ||
            tm_refuse(error, "this station is in no plant; see 'tagmill plant join --help'"));
}

static gboolean
connect_once(TmCourier *courier, GError **error)
{
    if (courier->server == NULL && check_in_plant(courier, error))
        courier->server =
            tm_server_connect(courier->membership.connection, courier->cancellable, error);
    return courier->server != NULL;
}

static gboolean
send_message(TmCourier *courier, const TmErrand *errand, const gchar *wants, gboolean *wants_stock,
             GError **error)
{
    g_auto(TmMessage) message = {0};
    g_autofree gchar *answer = NULL;

    if (!tm_store_write_message(courier->store, tm_plant_get_format(), errand, &message, error))
        return FALSE;

    const gchar *const values[] = {message.request, message.stock, message.held, wants,
                                   message.stock == NULL ? message.parcel.json->str : NULL};

    if (!tm_server_get_text(courier->server, "SELECT tagmill.exchange($1, $2, $3, $4, $5)", values,
                            G_N_ELEMENTS(values), &answer, error))
        return FALSE;
    courier->has_more = !message.parcel.is_last;
    return tm_store_take_answer(courier->store, &message, answer, wants_stock, error);
}

static gboolean
converse(TmCourier *courier, TmErrand errand, TmDemand *demand, GError **error)
{
    g_auto(TmPlantLock) lock = {0};
    g_autofree gchar *wants = NULL;
    gboolean wants_stock = FALSE;

    /* Programs that share the database share its token and its outbox, so they take turns. */
    if (!connect_once(courier, error) ||
        !tm_store_lock(courier->store, "exchange.lock", &lock, courier->cancellable, error) ||
        !check_in_plant(courier, error) ||
        (demand != NULL && !tm_demand_update(demand, courier->store, error)))
        return FALSE;
    wants = demand != NULL ? tm_demand_format(demand) : NULL;
    errand.has_stock = courier->membership.state == TM_MEMBERSHIP_JOINING;
    if (!send_message(courier, &errand, wants, &wants_stock, error))
        return FALSE;
    /* A server that has lost rows must get them again before the station may leave. */
    errand.has_stock = TRUE;
    errand.leaves = FALSE;
    return (!wants_stock || send_message(courier, &errand, wants, &wants_stock, error)) &&
           tm_store_get_membership(courier->store, &courier->membership, error) &&
           (demand == NULL || tm_demand_update(demand, courier->store, error));
}

gboolean
tm_courier_exchange(TmCourier *courier, TmErrand errand, TmDemand *demand, GError **error)
{
    const gboolean was_connected = courier->server != NULL;
    g_autoptr(GError) cause = NULL;

    if (converse(courier, errand, demand, &cause))
        return TRUE;
    g_clear_pointer(&courier->server, tm_server_free);
    /* The server may only have restarted since the last exchange. */
    if (was_connected && g_error_matches(cause, TM_PLANT_ERROR, TM_PLANT_ERROR_UNREACHABLE)) {
        g_clear_error(&cause);
        if (converse(courier, errand, demand, &cause))
            return TRUE;
        g_clear_pointer(&courier->server, tm_server_free);
    }
    return tm_fail_with(error, &cause);
}

gboolean
tm_courier_must_lease(const TmCourier *courier, const TmDemand *demand)
{
    return courier->membership.state == TM_MEMBERSHIP_MEMBER &&
           courier->membership.awaited == NULL && tm_demand_is_urgent(demand);
}

gboolean
tm_courier_drain(TmCourier *courier, TmErrand errand, TmDemand *demand, GError **error)
{
    do {
        if (!tm_courier_exchange(courier, errand, demand, error))
            return FALSE;
    } while (tm_membership_is_in_plant(&courier->membership) &&
             (courier->has_more || (demand != NULL && tm_courier_must_lease(courier, demand))));
    return TRUE;
}

static gboolean
add_identity(TmStore *store, const TmOrder *order, guint row, JsonArray *items, GError **error)
{
    TmDraw draw = {row, order->recipe->first_serial, {.length = TM_TAG_ID_MAX_BYTES}};
    g_auto(TmPlan) plan = {0};
    JsonArray *item = NULL;
    TmIdentityUse use;
    guint32 quantity = 0;

    if (!tm_order_get_quantity(order, row, &quantity, error))
        return FALSE;
    if (quantity == 0)
        return TRUE;
    if ((order->goes_by_tid && !tm_order_get_tid(order, row, &draw.tid, error)) ||
        !tm_order_fill(order, &draw, &plan, error) || !tm_store_get_use(store, &plan, &use, error))
        return FALSE;
    if (plan.identity == NULL || use.is_spent)
        return TRUE;
    item = json_array_new();
    json_array_add_string_element(item, plan.identity);
    if (plan.counter != NULL && plan.has_serial) {
        json_array_add_string_element(item, plan.counter);
        json_array_add_int_element(item, (gint64)plan.serial);
    }
    json_array_add_array_element(items, item);
    return TRUE;
}

static gboolean
check_rows(TmCourier *courier, const TmOrder *order, guint first, gchar **duplicate, GError **error)
{
    g_autoptr(JsonNode) root = json_node_new(JSON_NODE_ARRAY);
    g_autofree gchar *items = NULL;

    json_node_take_array(root, json_array_new());
    for (guint row = first; row < MIN(first + ROWS_A_QUESTION, order->n_rows); row++) {
        if (!add_identity(courier->store, order, row, json_node_get_array(root), error))
            return FALSE;
    }
    items = json_to_string(root, FALSE);
    return tm_server_get_text(courier->server, "SELECT 'a duplicate: ' || tagmill.find_spent($1)",
                              (const gchar *const[]){items}, 1, duplicate, error);
}

gboolean
tm_courier_check_order(TmCourier *courier, const TmOrder *order, gchar **duplicate, GError **error)
{
    *duplicate = NULL;
    for (guint row = 0; order->fixes_identity && row < order->n_rows && *duplicate == NULL;
         row += ROWS_A_QUESTION) {
        if (!check_rows(courier, order, row, duplicate, error)) {
            g_clear_pointer(&courier->server, tm_server_free);
            return FALSE;
        }
    }
    return TRUE;
}
