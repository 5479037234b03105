#include "store/message.h"

#include "store/membership-query.h"
#include "store/revisions.h"

static gboolean
get_text(TmQuery *query, gchar **text, GError **error)
{
    if (tm_query_next(query))
        *text = g_strdup(tm_take_text(query));
    return tm_query_check(query, error);
}

static gboolean
write_request(TmStore *store, guint format, const TmErrand *errand, gchar **request, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT json_object('format', ?, 'running', ?, 'replaces', ?, 'leaves', ?, 'uuid', "
               "?, 'plant_id', plant_id, 'state', state, 'token', token, 'previous_token', "
               "previous_token, 'epoch', epoch, 'seq', seq, 'roster', json(roster)) FROM plant");

    tm_bind_int(&query, format);
    tm_bind_text(&query, errand->running);
    tm_bind_int(&query, errand->replaces);
    tm_bind_int(&query, errand->leaves);
    tm_bind_text(&query, store->uuid);
    return get_text(&query, request, error);
}

static gboolean
write_held(TmStore *store, gchar **held, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT json_group_array(json_array(counter, max(first, " LEASE_NEXT "), last)) "
               "FROM lease WHERE state <> 'over' AND last >= " LEASE_NEXT);

    return get_text(&query, held, error);
}

/* How far the plant's counters had come tells a restored server of other stations' leases too. */
static gboolean
write_stock(TmStore *store, gchar **stock, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT json_object('leases', json((SELECT json_group_array(json_object('counter', "
               "counter, 'first', first, 'last', last)) FROM lease)), 'counters', json((SELECT "
               "json_group_array(json_object('name', name, 'next', next)) FROM (SELECT name, next "
               "FROM counter UNION ALL SELECT name, next FROM plant_counter))))");

    return get_text(&query, stock, error);
}

gboolean
tm_store_write_message(TmStore *store, guint format, const TmErrand *errand, TmMessage *message,
                       GError **error)
{
    static const gchar *const new_token[] = {
        "UPDATE plant SET previous_token = token, token = lower(hex(randomblob(16))) "
        "WHERE previous_token IS NULL AND state = 'member'",
        NULL,
    };

    if (!tm_store_run_each(store, new_token, NULL, error) ||
        !write_request(store, format, errand, &message->request, error) ||
        !write_held(store, &message->held, error))
        return FALSE;
    return errand->has_stock ? write_stock(store, &message->stock, error)
                             : tm_store_pack_parcel(store, &message->parcel, error);
}

void
tm_message_clear(TmMessage *message)
{
    g_free(message->request);
    g_free(message->stock);
    g_free(message->held);
    tm_parcel_clear(&message->parcel);
}

static gboolean
take_cuts(TmStore *store, const gchar *answer, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?1, '$.taken')");

    tm_bind_text(&query, answer);
    while (tm_query_next(&query)) {
        const gchar *counter = tm_take_text(&query);
        const gint64 first = tm_take_int(&query);

        if (!tm_store_cut_leases(store, counter, first, tm_take_int(&query), error))
            return FALSE;
    }
    return tm_query_check(&query, error);
}

/* A decision that has yet to be sent stays; the server answers it with the one that stands. */
static gboolean
take_releases(TmStore *store, const gchar *answer, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store,
        "SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3 "
        "FROM json_each(?1, '$.releases') "
        "WHERE value ->> 0 NOT IN (SELECT key FROM outbox WHERE kind = 'release') "
        "AND NOT EXISTS (SELECT 1 FROM revision, backlog WHERE kind = 'release' AND recipe_name = "
        "value ->> 0 AND recipe_name > after AND recipe_name <= last AND decided IS NOT NULL)");

    tm_bind_text(&query, answer);
    while (tm_query_next(&query)) {
        g_auto(TmQuery) note =
            tm_query(store, "INSERT OR REPLACE INTO plant_release SELECT ?, ?, seq FROM plant");
        const gchar *name = tm_take_text(&query);
        const gchar *text = tm_take_text(&query);
        const gint64 decided_us = tm_take_int(&query);

        tm_bind_text(&note, name);
        tm_bind_int(&note, decided_us);
        if (!tm_store_adopt_release(store, name, text, tm_take_text(&query), decided_us, error) ||
            !tm_query_run(&note, error))
            return FALSE;
    }
    return tm_query_check(&query, error);
}

static gboolean
take_as_member(TmStore *store, const gchar *answer, gboolean is_recovering, GError **error)
{
    /* Another program may have found the seal broken since the message was written. */
    static const gchar *const statements[] = {
        "UPDATE plant SET state = 'member', previous_token = NULL "
        "WHERE state IN ('joining', 'member')",
        "UPDATE lease SET state = 'over' WHERE state <> 'over' AND last < " LEASE_NEXT,
        "INSERT INTO lease SELECT value ->> 0, value ->> 1, value ->> 2, 'live' "
        "FROM json_each(?1, '$.leases') WHERE (SELECT state FROM plant) = 'member'",
        NULL,
    };

    return (is_recovering || tm_store_end_leases(store, "doubted", error)) &&
           tm_store_run_each(store, statements, answer, error) && take_cuts(store, answer, error) &&
           take_releases(store, answer, error);
}

static gboolean
read_verdict(TmStore *store, const gchar *answer, gchar **verdict, gboolean *is_recovering,
             GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT ?1 ->> 'awaited' IS NOT NULL, ?1 ->> 'verdict'");

    tm_bind_text(&query, answer);
    if (tm_query_next(&query)) {
        *is_recovering = tm_take_int(&query) != 0;
        *verdict = g_strdup(tm_take_text(&query));
    }
    return tm_query_check(&query, error);
}

gboolean
tm_store_take_answer(TmStore *store, const TmMessage *message, const gchar *answer,
                     gboolean *wants_stock, GError **error)
{
    static const gchar *const statements[] = {
        "UPDATE plant SET epoch = ?1 ->> 'epoch', seq = ?1 ->> 'seq', awaited = ?1 ->> 'awaited', "
        "roster = ?1 -> 'roster', answered = unixepoch() * 1000000",

        "INSERT INTO plant_counter SELECT value ->> 0, value ->> 1 "
        "FROM json_each(?1, '$.counters') WHERE TRUE "
        "ON CONFLICT DO UPDATE SET next = max(next, excluded.next)",

        "INSERT INTO alarm SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, 0 "
        "FROM json_each(?1, '$.alarms') WHERE TRUE ON CONFLICT DO UPDATE SET time = excluded.time, "
        "text = excluded.text, is_acknowledged = 0 WHERE text <> excluded.text",
        NULL,
    };
    g_auto(TmTransaction) transaction = {0};
    g_autofree gchar *verdict = NULL;
    gboolean is_recovering = FALSE;
    gboolean ok = FALSE;

    if (!read_verdict(store, answer, &verdict, &is_recovering, error))
        return FALSE;
    *wants_stock = g_strcmp0(verdict, "report") == 0;
    if (*wants_stock)
        return TRUE;
    if (!tm_store_begin(store, &transaction, error) ||
        !tm_store_run_each(store, statements, answer, error) ||
        !(message->stock != NULL ? tm_store_fill_backlog(store, error)
                                 : tm_store_confirm_parcel(store, &message->parcel, error)))
        return FALSE;
    if (g_strcmp0(verdict, "member") == 0)
        ok = take_as_member(store, answer, is_recovering, error);
    else if (g_strcmp0(verdict, "left") == 0)
        ok = tm_store_end_membership(store, error);
    else
        ok = tm_store_become_copy(store, "the plant has heard from another copy since", error);
    return ok && tm_transaction_commit(&transaction, error);
}
