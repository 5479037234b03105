#include "plant/member.h"

#include "base/error.h"
#include "plant/courier.h"
#include "plant/owner.h"
#include "store/access.h"
#include "store/ledger.h"
#include "store/seal.h"

/* Asks the server whether the station may join, and as whom. */
static gboolean
introduce(TmCourier *courier, const TmJoinRequest *request, TmMembership *wanted, GError **error)
{
    const TmMembership *before = &courier->membership;
    g_autofree gchar *format = g_strdup_printf("%u", tm_plant_get_format());
    const gchar *const values[] = {
        format,
        tm_store_get_uuid(courier->store),
        before->state != TM_MEMBERSHIP_COPY ? before->token : NULL,
        request->replaces || before->state == TM_MEMBERSHIP_MEMBER ? "true" : "false",
    };
    g_autoptr(TmServerRows) rows =
        tm_server_ask(courier->server, "SELECT * FROM tagmill.introduce($1, $2, ARRAY[$3], $4)",
                      values, G_N_ELEMENTS(values), error);

    if (rows == NULL)
        return FALSE;
    wanted->plant_id = g_strdup(tm_server_rows_get(rows, 0, 0));
    wanted->name = g_strdup(tm_server_rows_get(rows, 0, 1));
    return !tm_membership_is_in_plant(before) ||
           (g_strcmp0(before->plant_id, wanted->plant_id) == 0 &&
            g_strcmp0(before->name, wanted->name) == 0) ||
           tm_refuse(error, "this is the station %s of a plant already; leave that one first",
                     before->name);
}

/* A backup must have caught up with the serials that it spent alone before they are carried in. */
static gboolean
enter(TmCourier *courier, const TmMembership *wanted, GError **error)
{
    TmStore *store = courier->store;
    g_autoptr(GPtrArray) notes = g_ptr_array_new_with_free_func(g_free);
    g_auto(TmPlantLock) lock = {0};

    return tm_store_lock(store, "exchange.lock", &lock, courier->cancellable, error) &&
           (tm_membership_is_in_plant(&courier->membership) ||
            tm_ledger_reconcile(store, notes, error)) &&
           tm_store_begin_joining(store, wanted, error) &&
           tm_ledger_reconcile(store, notes, error) && tm_store_renew_seal(store, error);
}

static gboolean
read_membership(TmCourier *courier, GError **error)
{
    TmMembership *membership = &courier->membership;

    return tm_store_get_membership(courier->store, membership, error) &&
           (membership->state == TM_MEMBERSHIP_NONE ||
            tm_store_check_seal(courier->store, membership, error));
}

static gboolean
join(TmCourier *courier, const TmJoinRequest *request, GError **error)
{
    const TmMembership *before = &courier->membership;
    g_auto(TmMembership) wanted = {0};

    if (!tm_store_require(courier->store, TM_RIGHT_MANAGE_PLANT, error) ||
        !read_membership(courier, error))
        return FALSE;
    wanted.connection =
        g_strdup(request->connection != NULL ? request->connection : before->connection);
    wanted.block = request->block > 0  ? request->block
                   : before->block > 0 ? before->block
                                       : TM_DEFAULT_BLOCK;
    if (wanted.connection == NULL)
        return tm_refuse(error, "give the connection to the plant's server");
    g_clear_pointer(&courier->server, tm_server_free);
    courier->server = tm_server_connect(wanted.connection, courier->cancellable, error);
    return courier->server != NULL && introduce(courier, request, &wanted, error) &&
           enter(courier, &wanted, error) &&
           tm_courier_drain(courier, (TmErrand){.replaces = request->replaces}, NULL, error);
}

gboolean
tm_plant_join(TmStore *store, const TmJoinRequest *request, GCancellable *cancellable,
              GError **error)
{
    g_auto(TmCourier) courier = {store, cancellable};

    if (!join(&courier, request, error))
        return FALSE;
    /* A station that took itself for a member has only now been told otherwise. */
    if (courier.membership.state != TM_MEMBERSHIP_MEMBER && !join(&courier, request, error))
        return FALSE;
    return tm_membership_check_fit(&courier.membership, error);
}

gboolean
tm_plant_sync(TmStore *store, const TmOrder *order, guint64 count, GCancellable *cancellable,
              GError **error)
{
    g_auto(TmCourier) courier = {store, cancellable};
    g_autoptr(TmDemand) demand = NULL;

    if (!tm_store_check_seal(store, &courier.membership, error))
        return FALSE;
    demand =
        tm_demand_new(order, count > 0 ? count : TM_NEED_UNKNOWN, courier.membership.block, error);
    return demand != NULL && tm_courier_drain(&courier, (TmErrand){0}, demand, error) &&
           tm_membership_check_fit(&courier.membership, error);
}

/* A copy hands in its records, and does not speak for the station. */
static gboolean
say_goodbye(TmCourier *courier, GError **error)
{
    while (tm_membership_is_in_plant(&courier->membership)) {
        if (!tm_courier_drain(courier, (TmErrand){0}, NULL, error))
            return FALSE;
        if (courier->membership.state != TM_MEMBERSHIP_MEMBER)
            break;
        if (!tm_courier_exchange(courier, (TmErrand){.leaves = TRUE}, NULL, error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_plant_leave(TmStore *store, TmLeaveRequest request, GCancellable *cancellable, GError **error)
{
    g_auto(TmCourier) courier = {store, cancellable};
    const TmMembership *membership = &courier.membership;

    if (!tm_store_require(store, TM_RIGHT_MANAGE_PLANT, error) || !read_membership(&courier, error))
        return FALSE;
    if (membership->state == TM_MEMBERSHIP_NONE && request.is_forced) {
        tm_store_forget_plant(store);
        return tm_store_audit(store, "plant-leave", "it numbers every counter alone", error);
    }
    if (membership->state == TM_MEMBERSHIP_NONE ||
        (membership->state == TM_MEMBERSHIP_LEFT && !request.takes_counters))
        return tm_refuse(error, "this station is in no plant");
    if (!say_goodbye(&courier, request.is_forced ? NULL : error) && !request.is_forced)
        return FALSE;
    return tm_store_leave_plant(store, request.takes_counters, error);
}

static TmTable *
ask_for_table(TmCourier *courier, const gchar *columns, const gchar *sql, GError **error)
{
    g_autoptr(TmServerRows) rows = NULL;
    g_autofree const gchar **cells = NULL;
    TmTable *table = NULL;

    if (tm_store_check_seal(courier->store, &courier->membership, error) &&
        tm_courier_exchange(courier, (TmErrand){0}, NULL, error))
        rows = tm_server_ask(courier->server, sql, NULL, 0, error);
    if (rows == NULL)
        return NULL;
    table = tm_table_new(columns);
    cells = g_new0(const gchar *, tm_server_rows_get_width(rows));
    for (guint row = 0; row < tm_server_rows_get_count(rows); row++) {
        for (guint column = 0; column < tm_server_rows_get_width(rows); column++)
            cells[column] = tm_server_rows_get(rows, row, column);
        tm_table_add_cells(table, cells);
    }
    return table;
}

TmTable *
tm_plant_survey(TmStore *store, GCancellable *cancellable, GError **error)
{
    g_auto(TmCourier) courier = {store, cancellable};

    return ask_for_table(
        &courier, "station\tstate\tlast heard (s)\trunning",
        "SELECT name, CASE WHEN is_awaited THEN 'awaited' WHEN is_member THEN 'member' ELSE 'left' "
        "END, floor(extract(epoch FROM now() - seen)), (SELECT string_agg(name, ', ' ORDER BY "
        "name) FROM tagmill.running WHERE station = station.name) FROM tagmill.station "
        "ORDER BY name",
        error);
}

TmTable *
tm_plant_list_clashes(TmStore *store, GCancellable *cancellable, GError **error)
{
    g_auto(TmCourier) courier = {store, cancellable};

    return ask_for_table(
        &courier, "identity\tstation\tbatch\tid\troll\tposition",
        "SELECT identity, station, name, upper(encode(tag, 'hex')), roll, position FROM (SELECT "
        "DISTINCT ON (record) * FROM tagmill.clash) AS clash JOIN tagmill.batch ON n = clash.batch "
        "ORDER BY identity, station, name",
        error);
}
