#include "store/serial-account.h"

#include "base/parse.h"
#include "store/history-query.h"
#include "store/serials.h"

/* For an identity that starts with the counter's name, ?1, and whose serial is in the span. */
#define WITHIN "serial_within(identity, ?1)"
#define IS_IN_SPAN "identity > ?1 AND identity < ?1 || char(127) AND " WITHIN " BETWEEN ?2 AND ?3"

const gchar *const tm_serial_use_names[] = {
    "good", "withdrawn", "interrupted", "rejected", "other-batch", "imported", "unused", NULL,
};

typedef struct {
    TmSerialRangeFunc take;
    gpointer data;
    const gchar *counter;
    guint64 next;         /* the lowest serial that is not yet accounted for */
    guint64 imported_end; /* one past the imported ranges that begin at or below it */
    gboolean has_range;
    TmSerialRange range; /* which may still grow */
} Account;

static void
serial_within(sqlite3_context *context, gint argc, sqlite3_value **argv)
{
    const gchar *identity = (const gchar *)sqlite3_value_text(argv[0]);
    const gchar *counter = (const gchar *)sqlite3_value_text(argv[1]);

    if (identity != NULL && counter != NULL && *counter == '(' &&
        g_str_has_prefix(identity, counter))
        sqlite3_result_int64(context, tm_serial_within(identity, counter));
}

/* Accounts for the serials from the next up to but not including `end`. */
static void
extend(Account *account, guint64 end, TmSerialRange how)
{
    TmSerialRange *range = &account->range;

    if (end <= account->next)
        return;
    if (!account->has_range || range->use != how.use || range->reason != how.reason ||
        range->withdrawal != how.withdrawal) {
        if (account->has_range)
            account->take(range, account->data);
        *range = how;
        range->counter = account->counter;
        range->first = account->next;
        account->has_range = TRUE;
    }
    range->last = end - 1;
    account->next = end;
}

static TmSerialRange
take_use(TmQuery *query)
{
    TmSerialRange range = {0};

    tm_parse_choice(tm_take_text(query), tm_serial_use_names, &range.use, NULL);
    range.first = (guint64)tm_take_int(query);
    range.last = (guint64)tm_take_int(query);
    range.reason = tm_reason_from_code(tm_take_text(query));
    range.withdrawal = tm_take_withdrawal(query);
    if (range.withdrawal != TM_WITHDRAWN_NOT)
        range.use = TM_SERIAL_WITHDRAWN;
    return range;
}

/* A list that gives whole EPCs, and an imported identity, name no counter; the identity then tells.
 * What lies between two of a station's leases was the plant's to give, and counts as imported. */
static gboolean
account_counter(TmStore *store, gint64 batch_id, Account *account, guint64 last, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store,
        "SELECT iif(batch = ?4, outcome, 'other-batch'), serial, serial, iif(batch "
        "= ?4, reason, NULL), "
        "iif(batch = ?4, " WITHDRAWAL_COLUMN
        ", NULL) FROM record WHERE counter = ?1 AND serial BETWEEN ?2 AND ?3 "
        "UNION ALL SELECT 'other-batch', " WITHIN ", " WITHIN
        ", NULL, NULL FROM record WHERE " IS_IN_SPAN " AND counter IS NOT ?1 AND batch <> ?4 "
        "UNION ALL SELECT 'imported', " WITHIN ", " WITHIN
        ", NULL, NULL FROM spent_identity WHERE " IS_IN_SPAN " "
        "UNION ALL SELECT 'imported', max(first, ?2), last, NULL, NULL FROM "
        "spent_range WHERE counter = ?1 AND first <= ?3 AND last >= ?2 "
        "UNION ALL SELECT 'imported', max(gap, ?2), first - 1, NULL, NULL FROM (SELECT first, "
        "lag(last) OVER (ORDER BY last) + 1 AS gap FROM lease WHERE counter = ?1) "
        "WHERE gap < first AND gap <= ?3 AND first > ?2 ORDER BY 2");
    TmSerialRange best = {.first = account->next, .use = TM_SERIAL_UNUSED};

    tm_bind_text(&query, account->counter);
    tm_bind_int(&query, (gint64)account->next);
    tm_bind_int(&query, (gint64)last);
    tm_bind_int(&query, batch_id);
    while (tm_query_next(&query)) {
        const TmSerialRange row = take_use(&query);

        if (row.first > best.first) {
            extend(account, best.first + 1, best);
            extend(account, MIN(row.first, account->imported_end),
                   (TmSerialRange){.use = TM_SERIAL_IMPORTED});
            extend(account, row.first, (TmSerialRange){.use = TM_SERIAL_UNUSED});
        }
        if (row.first > best.first || row.use < best.use)
            best = row;
        if (row.use == TM_SERIAL_IMPORTED)
            account->imported_end = MAX(account->imported_end, row.last + 1);
    }
    if (!tm_query_check(&query, error))
        return FALSE;
    extend(account, best.first + 1, best);
    account->take(&account->range, account->data);
    return TRUE;
}

gboolean
tm_store_account_serials(TmStore *store, gint64 batch_id, TmSerialRangeFunc take, gpointer data,
                         GError **error)
{
    g_auto(TmQuery) spans =
        tm_query(store, "SELECT counter, min(serial), max(serial) FROM record WHERE batch = ? AND "
                        "+serial IS NOT NULL AND +counter IS NOT NULL AND job NOT IN ('kill', "
                        "'void') GROUP BY counter ORDER BY counter");

    sqlite3_create_function(store->db, "serial_within", 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL,
                            serial_within, NULL, NULL);
    tm_bind_int(&spans, batch_id);
    while (tm_query_next(&spans)) {
        Account account = {take, data, tm_take_text(&spans)};

        account.next = (guint64)tm_take_int(&spans);
        if (!account_counter(store, batch_id, &account, (guint64)tm_take_int(&spans), error))
            return FALSE;
    }
    return tm_query_check(&spans, error);
}
