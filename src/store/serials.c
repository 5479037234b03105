#include "store/serials.h"

#include <string.h>

#include "base/error.h"
#include "store/leases.h"
#include "store/query.h"

/* A counter is the plant's while the station is in one, and stays so after it has left. */
static gboolean
get_next(TmStore *store, const gchar *counter, guint64 first, gint64 *next, gboolean *is_leased,
         GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT max(coalesce((SELECT next FROM counter WHERE name = ?1), 0), "
                        "min(?2, 9223372036854775807 - skip) + skip), EXISTS (SELECT 1 FROM plant "
                        "WHERE state <> 'left' OR ?1 IN (SELECT name FROM plant_counter)) "
                        "FROM station");

    tm_bind_text(&query, counter);
    tm_bind_int(&query, (gint64)first);
    if (tm_query_next(&query)) {
        *next = tm_take_int(&query);
        *is_leased = tm_take_int(&query) != 0;
    }
    return tm_query_check(&query, error);
}

gboolean
tm_store_get_next_serial(TmStore *store, const gchar *counter, guint64 first, guint64 *serial,
                         GError **error)
{
    gboolean is_leased = FALSE;
    gint64 next = 0;

    if (!get_next(store, counter, first, &next, &is_leased, error))
        return FALSE;
    *serial = (guint64)next;
    return TRUE;
}

/* The end of an imported range that holds `serial`; unchanged if there is none. */
static gboolean
find_range(TmStore *store, const gchar *counter, gint64 serial, gint64 *last, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT max(last) FROM spent_range WHERE counter = ? AND ? BETWEEN first AND last");

    tm_bind_text(&query, counter);
    tm_bind_int(&query, serial);
    return tm_query_get_int(&query, last, error);
}

gboolean
tm_store_peek_serial(TmStore *store, const gchar *counter, guint64 first, guint64 *serial,
                     GError **error)
{
    gboolean is_leased = FALSE;
    gint64 next = 0;
    gint64 last = -1;

    if (!get_next(store, counter, first, &next, &is_leased, error))
        return FALSE;
    do {
        next = MAX(next, last + 1);
        if ((is_leased && !tm_store_find_leased(store, counter, &next, error)) ||
            !find_range(store, counter, next, &last, error))
            return FALSE;
    } while (last >= next);
    *serial = (guint64)next;
    return TRUE;
}

gboolean
tm_store_foresee_serial(TmStore *store, const gchar *counter, guint64 first, guint64 *serial,
                        GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT next FROM plant_counter WHERE name = ?");
    g_autoptr(GError) cause = NULL;
    gint64 plant_next = 0;

    if (tm_store_peek_serial(store, counter, first, serial, &cause))
        return TRUE;
    if (!g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND))
        return tm_fail_with(error, &cause);
    tm_bind_text(&query, counter);
    return tm_query_get_int(&query, &plant_next, error) &&
           tm_store_get_next_serial(store, counter, MAX(first, (guint64)plant_next), serial, error);
}

gboolean
tm_store_spend_serial(TmStore *store, const gchar *counter, guint64 serial, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "INSERT INTO counter VALUES (?, ?) ON CONFLICT DO "
                                            "UPDATE SET next = max(next, excluded.next)");

    tm_bind_text(&query, counter);
    tm_bind_int(&query, (gint64)serial + 1);
    return tm_query_run(&query, error);
}

gint64
tm_serial_within(const gchar *identity, const gchar *counter)
{
    const gchar *rest = identity + strlen(counter);
    const gchar *label_end = *rest == '(' ? strchr(rest, ')') : NULL;
    const gboolean ends_with_check_digit = g_str_has_prefix(counter, "(00)") ||
                                           g_str_has_prefix(counter, "(8017)") ||
                                           g_str_has_prefix(counter, "(8018)");
    g_autofree gchar *digits = g_strdup(label_end != NULL ? label_end + 1 : rest);
    gint64 serial = -1;

    if (ends_with_check_digit && *digits != '\0')
        digits[strlen(digits) - 1] = '\0';
    return g_ascii_string_to_signed(digits, 10, 0, G_MAXINT64, &serial, NULL) ? serial : -1;
}

/* A list may give a whole EPC, and so name no counter; the identity then tells. */
static gboolean
is_in_range(TmStore *store, const TmPlan *plan, gboolean *is_in, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store,
        "SELECT counter, first, last FROM spent_range WHERE counter = ?1 OR "
        "(counter BETWEEN substr(?2, 1, 4) AND ?2 AND counter = substr(?2, 1, length(counter)))");

    tm_bind_text(&query, plan->counter);
    tm_bind_text(&query, plan->identity);
    while (!*is_in && tm_query_next(&query)) {
        const gchar *counter = tm_take_text(&query);
        const gint64 serial = *counter == '(' && g_str_has_prefix(plan->identity, counter)
                                  ? tm_serial_within(plan->identity, counter)
                              : plan->has_serial ? (gint64)plan->serial
                                                 : -1;
        const gint64 first = tm_take_int(&query);

        *is_in = serial >= first && serial <= tm_take_int(&query);
    }
    return tm_query_check(&query, error);
}

gboolean
tm_store_get_use(TmStore *store, const TmPlan *plan, TmIdentityUse *use, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT batch, released FROM record WHERE identity = ?1 "
                        "UNION ALL SELECT 0, 0 FROM spent_identity WHERE identity = ?1 "
                        "UNION ALL SELECT NULL, NULL WHERE EXISTS (SELECT 1 FROM spent_range)");

    *use = (TmIdentityUse){0};
    if (plan->identity == NULL)
        return TRUE;
    tm_bind_text(&query, plan->identity);
    while (!use->is_spent && tm_query_next(&query)) {
        gboolean is_use = FALSE;
        const gint64 batch_id = tm_take_optional_int(&query, &is_use);

        /* The last row says that there are ranges, which most stations are spared looking at. */
        if (!is_use && !is_in_range(store, plan, &use->is_spent, error))
            return FALSE;
        use->was_given |= is_use || use->is_spent;
        if (!is_use)
            continue;
        use->is_spent = tm_take_int(&query) == 0;
        use->batch_id = use->is_spent ? batch_id : 0;
    }
    return tm_query_check(&query, error);
}

gboolean
tm_store_count_given(TmStore *store, const gchar *counter, guint64 first, guint64 last,
                     guint64 *count, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT count(*) FROM record WHERE counter = ? AND serial BETWEEN ? AND ?");
    gint64 found = 0;

    tm_bind_text(&query, counter);
    tm_bind_int(&query, (gint64)first);
    tm_bind_int(&query, (gint64)last);
    if (!tm_query_get_int(&query, &found, error))
        return FALSE;
    *count = (guint64)found;
    return TRUE;
}

gboolean
tm_store_import_range(TmStore *store, const gchar *counter, guint64 first, guint64 last,
                      GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "INSERT INTO spent_range VALUES (?, ?, ?) ON CONFLICT DO NOTHING");

    tm_bind_text(&query, counter);
    tm_bind_int(&query, (gint64)first);
    tm_bind_int(&query, (gint64)last);
    return tm_store_require(store, TM_RIGHT_CHANGE_COUNTERS, error) && tm_query_run(&query, error);
}

gboolean
tm_store_import_identity(TmStore *store, const gchar *identity, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "INSERT INTO spent_identity VALUES (?) ON CONFLICT DO NOTHING");

    tm_bind_text(&query, identity);
    return tm_store_require(store, TM_RIGHT_CHANGE_COUNTERS, error) && tm_query_run(&query, error);
}

TmTable *
tm_store_list_counters(TmStore *store, GError **error)
{
    g_autoptr(TmTable) table = tm_table_new("counter\tnext\timported");
    g_auto(TmQuery) query = tm_query(
        store, "SELECT replace(names.name, char(9), ' '), coalesce(next, ''), coalesce((SELECT "
               "group_concat(first || '-' || last, ', ') FROM spent_range WHERE counter = "
               "names.name), '') "
               "FROM (SELECT name FROM counter UNION SELECT counter FROM spent_range) AS names "
               "LEFT JOIN counter USING (name) ORDER BY 1");

    while (tm_query_next(&query)) {
        const gchar *name = tm_take_text(&query);
        const gchar *next = tm_take_text(&query);

        tm_table_add(table, "%s\t%s\t%s", name, next, tm_take_text(&query));
    }
    return tm_query_check(&query, error) ? g_steal_pointer(&table) : NULL;
}
