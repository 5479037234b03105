#include "store/history-query.h"

#include "base/error.h"

#define ITEM_COLUMNS RECORD_COLUMNS ", " BATCH_NAME_COLUMN ", " WITHDRAWAL_COLUMN

struct TmHistory {
    TmQuery query;
    TmHistoryItem item;
};

static const struct {
    const gchar *code;
    const gchar *title;
} withdrawals[TM_N_WITHDRAWALS] = {
    [TM_WITHDRAWN_REWORKED] = {"reworked", "Encoded anew since"},
    [TM_WITHDRAWN_VOIDED] = {"voided", "Voided since"},
    [TM_WITHDRAWN_KILLED] = {"killed", "Killed since"},
    [TM_WITHDRAWN_MAYBE_KILLED] = {"maybe-killed", "Sent a kill command since"},
    [TM_WITHDRAWN_REJECTED_LATER] = {"rejected-later", "Failed a later check"},
};

const gchar *
tm_withdrawal_get_code(TmWithdrawal withdrawal)
{
    return withdrawals[withdrawal].code;
}

const gchar *
tm_withdrawal_get_title(TmWithdrawal withdrawal)
{
    return withdrawals[withdrawal].title;
}

TmWithdrawal
tm_take_withdrawal(TmQuery *query)
{
    const gchar *code = tm_take_text(query);

    for (TmWithdrawal i = TM_WITHDRAWN_REWORKED; code != NULL && i < TM_N_WITHDRAWALS; i++) {
        if (g_str_equal(withdrawals[i].code, code))
            return i;
    }
    return TM_WITHDRAWN_NOT;
}

gboolean
tm_history_item_is_deliverable(const TmHistoryItem *item)
{
    return item->record->outcome == TM_OUTCOME_GOOD && item->withdrawal == TM_WITHDRAWN_NOT;
}

TmQuery
tm_query_either(TmStore *store, const TmScope *scope, const gchar *for_batch,
                const gchar *for_period)
{
    TmQuery query = tm_query(store, scope->batch_id != 0 ? for_batch : for_period);

    tm_bind_int(&query, scope->batch_id != 0 ? scope->batch_id : scope->period.from_us);
    if (scope->batch_id == 0)
        tm_bind_int(&query, scope->period.to_us);
    return query;
}

TmHistory *
tm_store_list_scope(TmStore *store, const TmScope *scope)
{
    TmHistory *history = g_new0(TmHistory, 1);

    history->query = tm_query_scope(store, scope, ITEM_COLUMNS);
    return history;
}

TmHistory *
tm_store_list_record(TmStore *store, gint64 id)
{
    TmHistory *history = g_new0(TmHistory, 1);

    history->query = tm_query(store, "SELECT " ITEM_COLUMNS " FROM record WHERE id = ?");
    tm_bind_int(&history->query, id);
    return history;
}

/* identity_of(pc, epc), for the kills that were recorded with their EPC alone. */
static void
identity_of(sqlite3_context *context, gint argc, sqlite3_value **argv)
{
    const guint8 *bytes = sqlite3_value_blob(argv[1]);
    const TmEpcBank bank = tm_epc_bank_new((guint16)sqlite3_value_int(argv[0]), bytes,
                                           (gsize)sqlite3_value_bytes(argv[1]));

    sqlite3_result_text(context, tm_epc_bank_identity(&bank), -1, g_free);
}

TmHistory *
tm_store_search(TmStore *store, const TmTagId *tag, const gchar *identity)
{
    TmHistory *history = g_new0(TmHistory, 1);

    sqlite3_create_function(store->db, "identity_of", 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL,
                            identity_of, NULL, NULL);
    history->query = tm_query(
        store,
        "WITH hit AS MATERIALIZED (SELECT id, tag, is_anonymous, replaced_by FROM record "
        "WHERE id IN (SELECT id FROM record WHERE tag = ?1 "
        "UNION SELECT id FROM record WHERE identity = ?2 "
        "UNION SELECT id FROM record WHERE job = 'kill' AND seen_identity = ?2 "
        "AND outcome <> 'rejected' "
        "UNION SELECT id FROM record WHERE job = 'kill' AND seen_identity IS NULL "
        "AND outcome <> 'rejected' AND identity_of(pc, epc) = ?2)) "
        "SELECT " ITEM_COLUMNS " FROM record WHERE id IN (SELECT id FROM hit UNION "
        "SELECT replaced_by FROM hit UNION SELECT record.id FROM hit JOIN record USING (tag) "
        "WHERE NOT hit.is_anonymous) ORDER BY id");
    tm_bind_blob(&history->query, tag->length > 0 ? tag->bytes : NULL, tag->length);
    tm_bind_text(&history->query, identity);
    return history;
}

const TmHistoryItem *
tm_history_next(TmHistory *history)
{
    TmHistoryItem *item = &history->item;

    g_clear_pointer(&item->record, tm_record_unref);
    item->record = tm_query_next_record(&history->query);
    if (item->record == NULL)
        return NULL;
    tm_store_note_progress(history->query.store);
    item->batch_name = tm_take_text(&history->query);
    item->withdrawal = tm_take_withdrawal(&history->query);
    return item;
}

gboolean
tm_history_check(TmHistory *history, GError **error)
{
    return tm_query_check(&history->query, error);
}

void
tm_history_free(TmHistory *history)
{
    g_clear_pointer(&history->item.record, tm_record_unref);
    tm_query_clear(&history->query);
    g_free(history);
}

TmRecord *
tm_store_get_record(TmStore *store, gint64 id, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT " RECORD_COLUMNS " FROM record WHERE id = ?");
    TmRecord *record = NULL;

    tm_bind_int(&query, id);
    record = tm_query_next_record(&query);
    if (record == NULL && tm_query_check(&query, error))
        g_set_error(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND,
                    "%s has no record %" G_GINT64_FORMAT, store->path, id);
    return record;
}
