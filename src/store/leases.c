#include "store/leases.h"

#include "base/error.h"
#include "store/membership-query.h"
#include "store/seal.h"
#include "store/serials.h"

static gboolean
refuse_unleased(TmStore *store, const gchar *counter, gint64 serial, GError **error)
{
    g_auto(TmMembership) membership = {0};
    TmStock stock;

    if (!tm_store_get_membership(store, &membership, error) ||
        !tm_membership_check_fit(&membership, error) ||
        !tm_store_get_stock(store, counter, (guint64)serial, TM_MAX_SERIAL, &stock, error))
        return FALSE;
    if (!tm_membership_is_in_plant(&membership))
        return tm_refuse(error,
                         "the counter %s belongs to the plant that this station has left; join "
                         "again, or if no other station uses it, run 'tagmill plant leave --alone'",
                         counter);
    if (stock.doubted > 0)
        return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND,
                       "the serials of %s were leased before this machine restarted, and the plant "
                       "has not renewed them; if its disk was neither restored nor cloned, run "
                       "'tagmill plant trust'",
                       counter);
    return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND,
                   "no leased serial of the counter %s is left, and only the plant can give more",
                   counter);
}

gboolean
tm_store_find_leased(TmStore *store, const gchar *counter, gint64 *serial, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT max(first, ?2) FROM lease WHERE counter = ?1 AND last >= ?2 "
                        "AND state = 'live' ORDER BY last LIMIT 1");
    gint64 found = -1;

    tm_bind_text(&query, counter);
    tm_bind_int(&query, *serial);
    if (!tm_query_get_int(&query, &found, error))
        return FALSE;
    if (found < 0)
        return refuse_unleased(store, counter, *serial, error);
    *serial = found;
    return TRUE;
}

gboolean
tm_store_may_spend(TmStore *store, const gchar *counter, guint64 first, guint64 last)
{
    TmStock stock;

    return !tm_store_is_in_plant(store) ||
           (tm_store_get_stock(store, counter, first, last, &stock, NULL) &&
            stock.held == last - first + 1);
}

gboolean
tm_store_get_stock(TmStore *store, const gchar *counter, guint64 first, guint64 last,
                   TmStock *stock, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT sum(size) FILTER (WHERE state = 'live'), "
                        "sum(size) FILTER (WHERE state = 'doubted'), "
                        "(SELECT next > ?3 FROM plant_counter WHERE name = ?1) FROM (SELECT state, "
                        "max(min(last, ?3) - max(first, ?2) + 1, 0) AS size FROM lease "
                        "WHERE counter = ?1 AND last >= ?2)");

    *stock = (TmStock){0};
    if (!tm_store_get_next_serial(store, counter, first, &stock->lowest, error))
        return FALSE;
    tm_bind_text(&query, counter);
    tm_bind_int(&query, (gint64)stock->lowest);
    tm_bind_int(&query, (gint64)last);
    if (tm_query_next(&query)) {
        stock->held = (guint64)tm_take_int(&query);
        stock->doubted = (guint64)tm_take_int(&query);
        stock->is_used_up = tm_take_int(&query) != 0;
    }
    return tm_query_check(&query, error);
}

TmTable *
tm_store_list_leases(TmStore *store, GError **error)
{
    g_autoptr(TmTable) table = tm_table_new("counter\tserials in hand\tfrom before the restart");
    g_auto(TmQuery) query = tm_query(
        store, "SELECT replace(counter, char(9), ' '), sum(size * (state = 'live')), "
               "sum(size * (state = 'doubted')) FROM (SELECT counter, state, "
               "last - max(first, " LEASE_NEXT ") + 1 AS size FROM lease WHERE state <> 'over') "
               "WHERE size > 0 GROUP BY counter ORDER BY counter");

    while (tm_query_next(&query)) {
        const gchar *counter = tm_take_text(&query);
        const gchar *held = tm_take_text(&query);

        tm_table_add(table, "%s\t%s\t%s", counter, held, tm_take_text(&query));
    }
    return tm_query_check(&query, error) ? g_steal_pointer(&table) : NULL;
}

gboolean
tm_store_trust_leases(TmStore *store, GError **error)
{
    g_auto(TmTransaction) transaction = {0};
    g_auto(TmMembership) membership = {0};

    if (!tm_store_check_seal(store, &membership, error) ||
        !tm_membership_check_fit(&membership, error) ||
        !tm_store_begin_guarded(store, TM_RIGHT_MANAGE_PLANT, &transaction, error) ||
        !tm_store_execute(store, "UPDATE lease SET state = 'live' WHERE state = 'doubted'", error))
        return FALSE;
    if (sqlite3_changes(store->db) == 0)
        return tm_refuse(error, "this station has no lease from before a restart");
    return tm_store_audit(store, "plant-trust", "the disk was neither restored nor cloned",
                          error) &&
           tm_transaction_commit(&transaction, error);
}

gboolean
tm_store_end_leases(TmStore *store, const gchar *state, GError **error)
{
    static const gchar *const statements[] = {
        "DELETE FROM lease WHERE state <> 'over' AND state = ? AND first >= " LEASE_NEXT,
        "UPDATE lease SET state = 'over', last = min(last, " LEASE_NEXT " - 1) "
        "WHERE state <> 'over' AND state = ?",
        NULL,
    };

    return tm_store_run_each(store, statements, state, error);
}

gboolean
tm_store_cut_leases(TmStore *store, const gchar *counter, gint64 first, gint64 last, GError **error)
{
    /* The part below the cut, what lies wholly under its end, and the part above it. */
    static const gchar *const statements[] = {
        "INSERT INTO lease SELECT counter, first, ?2 - 1, state FROM lease "
        "WHERE counter = ?1 AND last >= ?2 AND first < ?2 AND ?2 <= ?3",
        "DELETE FROM lease WHERE counter = ?1 AND last BETWEEN ?2 AND ?3",
        "UPDATE lease SET first = ?3 + 1 WHERE counter = ?1 AND last > ?3 AND first <= ?3 "
        "AND ?2 <= ?3",
    };
    guint64 unspent = 0;

    if (!tm_store_get_next_serial(store, counter, 0, &unspent, error))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(statements); i++) {
        g_auto(TmQuery) query = tm_query(store, statements[i]);

        tm_bind_text(&query, counter);
        tm_bind_int(&query, MAX(first, (gint64)unspent));
        tm_bind_int(&query, last);
        if (!tm_query_run(&query, error))
            return FALSE;
    }
    return TRUE;
}
