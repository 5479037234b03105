#include "store/membership.h"

#include "base/error.h"
#include "base/parse.h"
#include "store/membership-query.h"

const gchar *const tm_membership_names[] = {"none", "joining", "member", "copy", "left", NULL};

gboolean
tm_store_run_each(TmStore *store, const gchar *const *statements, const gchar *text, GError **error)
{
    for (gsize i = 0; statements[i] != NULL; i++) {
        g_auto(TmQuery) query = tm_query(store, statements[i]);

        if (query.statement != NULL && sqlite3_bind_parameter_count(query.statement) > 0)
            tm_bind_text(&query, text);
        if (!tm_query_run(&query, error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_store_get_membership(TmStore *store, TmMembership *membership, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT state, connection, plant_id, name, token, "
               "block, answered, awaited, (SELECT max(seq) FROM plant_release) FROM plant");

    tm_membership_clear(membership);
    if (!tm_query_next(&query))
        return tm_query_check(&query, error);
    tm_parse_choice(tm_take_text(&query), tm_membership_names, &membership->state, NULL);
    membership->connection = g_strdup(tm_take_text(&query));
    membership->plant_id = g_strdup(tm_take_text(&query));
    membership->name = g_strdup(tm_take_text(&query));
    membership->token = g_strdup(tm_take_text(&query));
    membership->block = (guint64)tm_take_int(&query);
    membership->answered_us = tm_take_int(&query);
    membership->awaited = g_strdup(tm_take_text(&query));
    membership->recipes_seq = tm_take_int(&query);
    return TRUE;
}

void
tm_membership_clear(TmMembership *membership)
{
    g_free(membership->connection);
    g_free(membership->plant_id);
    g_free(membership->name);
    g_free(membership->token);
    g_free(membership->awaited);
    *membership = (TmMembership){0};
}

gboolean
tm_membership_is_in_plant(const TmMembership *membership)
{
    return membership->state != TM_MEMBERSHIP_NONE && membership->state != TM_MEMBERSHIP_LEFT;
}

gboolean
tm_store_is_in_plant(TmStore *store)
{
    g_auto(TmMembership) membership = {0};

    return tm_store_get_membership(store, &membership, NULL) &&
           tm_membership_is_in_plant(&membership);
}

gboolean
tm_membership_check_fit(const TmMembership *membership, GError **error)
{
    if (membership->state == TM_MEMBERSHIP_JOINING)
        return tm_refuse(error, "joining the plant was cut short; run 'tagmill plant join' again");
    return membership->state != TM_MEMBERSHIP_COPY ||
           tm_refuse(error,
                     "this database is a restored, moved or cloned copy of the station %s, and its "
                     "leases are void; if it takes that station's place, run 'tagmill plant join "
                     "--replace'; a new station needs an empty database and a role of its own",
                     membership->name);
}

const gchar *
tm_store_get_uuid(const TmStore *store)
{
    return store->uuid;
}

/* From the lowest serial that a tag got since the last lease, up to where the counter stands. */
static gboolean
carry_serials(TmStore *store, GError **error)
{
    return tm_store_execute(
        store,
        "INSERT INTO lease SELECT name, coalesce((SELECT min(serial) FROM record WHERE counter = "
        "name AND serial >= base AND serial < next AND from_counter), base), next - 1, 'over' "
        "FROM (SELECT name, next, coalesce((SELECT max(last) + 1 FROM lease WHERE counter = name), "
        "0) AS base FROM counter) WHERE next > base",
        error);
}

static gboolean
put_membership(TmStore *store, const TmMembership *wanted, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "INSERT INTO plant (id, state, token, connection, plant_id, name, block) "
                        "VALUES (1, 'left', '', ?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET "
                        "(connection, plant_id, name, block) = (?1, ?2, ?3, ?4)");

    tm_bind_text(&query, wanted->connection);
    tm_bind_text(&query, wanted->plant_id);
    tm_bind_text(&query, wanted->name);
    tm_bind_int(&query, (gint64)wanted->block);
    return tm_query_run(&query, error);
}

gboolean
tm_store_begin_joining(TmStore *store, const TmMembership *wanted, GError **error)
{
    /* The plant knows which serials a restored member may have spent; it needs no skip. */
    static const gchar *const start[] = {
        "UPDATE station SET is_copy = 0 WHERE (SELECT state FROM plant) = 'copy'",
        "UPDATE plant SET state = 'joining', token = lower(hex(randomblob(16))), "
        "previous_token = NULL, epoch = NULL, seq = 0, awaited = NULL WHERE state <> 'joining'",
        NULL,
    };
    g_auto(TmTransaction) transaction = {0};
    g_auto(TmMembership) before = {0};

    if (!tm_store_begin(store, &transaction, error) ||
        !tm_store_get_membership(store, &before, error) || !put_membership(store, wanted, error))
        return FALSE;
    if (!tm_membership_is_in_plant(&before) && !carry_serials(store, error))
        return FALSE;
    if (before.state != TM_MEMBERSHIP_MEMBER &&
        !(tm_store_run_each(store, start, NULL, error) && tm_store_open_outbox(store, error)))
        return FALSE;
    return tm_store_audit(store, "plant-join", wanted->name, error) &&
           tm_transaction_commit(&transaction, error);
}

static gboolean
end_all_leases(TmStore *store, GError **error)
{
    return tm_store_end_leases(store, "live", error) &&
           tm_store_end_leases(store, "doubted", error);
}

gboolean
tm_store_become_copy(TmStore *store, const gchar *why, GError **error)
{
    if (!tm_store_execute(store, "UPDATE plant SET state = 'copy' WHERE state = 'member'", error))
        return FALSE;
    return sqlite3_changes(store->db) == 0 ||
           (end_all_leases(store, error) && tm_store_audit(store, "plant-copy", why, error));
}

gboolean
tm_store_end_membership(TmStore *store, GError **error)
{
    if (!tm_store_execute(
            store, "UPDATE plant SET state = 'left', awaited = NULL WHERE state <> 'left'", error))
        return FALSE;
    return sqlite3_changes(store->db) == 0 ||
           (end_all_leases(store, error) && tm_store_close_outbox(store, error) &&
            tm_store_audit(store, "plant-leave", "the station has left its plant", error));
}

gboolean
tm_store_leave_plant(TmStore *store, gboolean takes_counters, GError **error)
{
    static const gchar *const take[] = {
        "INSERT OR IGNORE INTO spent_range SELECT name, 0, next - 1 FROM plant_counter "
        "WHERE next > 0",
        "DELETE FROM plant_counter",
        NULL,
    };
    g_auto(TmTransaction) transaction = {0};

    if (!tm_store_begin(store, &transaction, error) || !tm_store_end_membership(store, error))
        return FALSE;
    if (takes_counters &&
        !(tm_store_run_each(store, take, NULL, error) &&
          tm_store_audit(store, "plant-leave", "it numbers the plant's counters alone", error)))
        return FALSE;
    return tm_transaction_commit(&transaction, error);
}

static void
free_alarm(TmAlarm *alarm)
{
    g_free(alarm->batch_name);
    g_free(alarm->text);
    g_free(alarm);
}

GPtrArray *
tm_store_list_alarms(TmStore *store, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT time, batch, text FROM alarm WHERE NOT is_acknowledged ORDER BY time, text");
    g_autoptr(GPtrArray) alarms = g_ptr_array_new_with_free_func((GDestroyNotify)free_alarm);

    while (tm_query_next(&query)) {
        TmAlarm *alarm = g_new0(TmAlarm, 1);

        alarm->time_us = tm_take_int(&query);
        alarm->batch_name = g_strdup(tm_take_text(&query));
        alarm->text = g_strdup(tm_take_text(&query));
        g_ptr_array_add(alarms, alarm);
    }
    return tm_query_check(&query, error) ? g_steal_pointer(&alarms) : NULL;
}

gboolean
tm_store_acknowledge_alarms(TmStore *store, const GPtrArray *alarms, GError **error)
{
    static const gchar *const mark[] = {"UPDATE alarm SET is_acknowledged = 1 WHERE text = ?",
                                        NULL};
    g_auto(TmTransaction) transaction = {0};

    if (!tm_store_begin_guarded(store, TM_RIGHT_MANAGE_PLANT, &transaction, error))
        return FALSE;
    for (guint i = 0; i < alarms->len; i++) {
        const TmAlarm *alarm = g_ptr_array_index(alarms, i);

        if (!tm_store_run_each(store, mark, alarm->text, error) ||
            !tm_store_audit(store, "plant-acknowledge", alarm->text, error))
            return FALSE;
    }
    return tm_transaction_commit(&transaction, error);
}
