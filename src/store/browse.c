#include "store/browse.h"

#include "store/history-query.h"

#define RECORDS_WHERE(condition)                                                                   \
    "SELECT id FROM record WHERE batch = ? AND " condition " ORDER BY sequence"

static GArray *
collect(TmQuery *query, GError **error)
{
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(gint64));

    while (tm_query_next(query)) {
        const gint64 id = tm_take_int(query);

        g_array_append_vals(ids, &id, 1);
    }
    return tm_query_check(query, error) ? g_steal_pointer(&ids) : NULL;
}

GArray *
tm_store_pick_records(TmStore *store, gint64 batch_id, TmRecordPick pick, GError **error)
{
    static const gchar *const statements[] = {
        [TM_PICK_ALL] = RECORDS_WHERE("true"),
        [TM_PICK_DELIVERABLE] = RECORDS_WHERE("outcome = 'good' AND " WITHDRAWAL_COLUMN " IS NULL"),
        [TM_PICK_WITHDRAWN] = RECORDS_WHERE(WITHDRAWAL_COLUMN " IS NOT NULL"),
        [TM_PICK_HOLDERS] = RECORDS_WHERE("may_hold"),
    };
    const gboolean is_outcome = pick < TM_PICK_ALL;
    g_auto(TmQuery) query =
        tm_query(store, is_outcome ? RECORDS_WHERE("outcome = ?") : statements[pick]);

    tm_bind_int(&query, batch_id);
    if (is_outcome)
        tm_bind_text(&query, tm_outcome_names[pick]);
    return collect(&query, error);
}

GArray *
tm_store_pick_findings(TmStore *store, gint64 audit_id, TmFindingKind kind, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store,
        "SELECT id FROM finding WHERE roll_audit = ? AND kind = coalesce(?, kind) ORDER BY id");

    tm_bind_int(&query, audit_id);
    tm_bind_text(&query, kind < TM_N_FINDING_KINDS ? tm_finding_names[kind] : NULL);
    return collect(&query, error);
}

GArray *
tm_store_pick_roll_audits(TmStore *store, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT id FROM roll_audit ORDER BY id DESC");

    return collect(&query, error);
}
