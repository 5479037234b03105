#include "store/record.h"

#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "store/record-query.h"

#define PLAN_VALUES "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?"
#define STATE_VALUES "?, ?, ?, ?, ?, ?, ?, ?, ?"
#define UPDATE_STATE "UPDATE record SET (" STATE_COLUMNS ") = (" STATE_VALUES "), is_decisive = ?"
#define IF_STILL_OPEN " WHERE id = ? AND outcome = 'interrupted'"
#define SELECT_RECORDS "SELECT " RECORD_COLUMNS " FROM record "

TmRecord *
tm_record_new(void)
{
    return g_atomic_rc_box_new0(TmRecord);
}

TmRecord *
tm_record_ref(TmRecord *record)
{
    return g_atomic_rc_box_acquire(record);
}

static void
clear_record(TmRecord *record)
{
    g_free(record->detail);
    g_free(record->chip);
    g_free(record->roll);
    tm_plan_clear(&record->plan);
}

void
tm_record_unref(TmRecord *record)
{
    g_atomic_rc_box_release_full(record, (GDestroyNotify)clear_record);
}

void
tm_record_set_outcome(TmRecord *record, TmOutcome outcome, TmReason reason, const gchar *detail)
{
    gchar *copy = g_strdup(detail); /* It may be the record's own. */

    g_free(record->detail);
    record->detail = copy;
    record->outcome = outcome;
    record->reason = reason;
}

static void
bind_state(TmQuery *query, TmRecord *record)
{
    record->time_us = g_get_real_time();
    tm_bind_int(query, record->time_us);
    tm_bind_text(query, tm_outcome_names[record->outcome]);
    tm_bind_text(query, tm_reason_get_code(record->reason));
    tm_bind_text(query, record->detail);
    tm_bind_optional_int(query, record->cycle_us > 0, record->cycle_us);
    tm_bind_text(query, record->roll);
    tm_bind_optional_int(query, record->position > 0, (gint64)record->position);
    tm_bind_int(query, record->may_hold);
    tm_bind_int(query, record->is_sealed);
}

static void
take_state(TmQuery *query, TmRecord *record)
{
    record->time_us = tm_take_int(query);
    tm_parse_choice(tm_take_text(query), tm_outcome_names, &record->outcome, NULL);
    record->reason = tm_reason_from_code(tm_take_text(query));
    record->detail = g_strdup(tm_take_text(query));
    record->cycle_us = tm_take_int(query);
    record->roll = g_strdup(tm_take_text(query));
    record->position = (guint64)tm_take_int(query);
    record->may_hold = tm_take_int(query) != 0;
    record->is_sealed = tm_take_int(query) != 0;
}

static void
bind_tag(TmQuery *query, const TmRecord *record)
{
    tm_bind_int(query, record->batch_id);
    tm_bind_blob(query, record->tag.length > 0 ? record->tag.bytes : NULL, record->tag.length);
    tm_bind_int(query, record->is_anonymous);
    tm_bind_int(query, record->is_decisive);
    tm_bind_text(query, record->chip);
    tm_bind_optional_int(query, record->rssi_dbm != 0, record->rssi_dbm);
}

static void
take_tag(TmQuery *query, TmRecord *record)
{
    gsize length = 0;

    record->batch_id = tm_take_int(query);

    const guint8 *tag = tm_take_blob(query, &length);

    record->tag = tm_tag_id_new(tag, length);
    record->is_anonymous = tm_take_int(query) != 0;
    record->is_decisive = tm_take_int(query) != 0;
    record->chip = g_strdup(tm_take_text(query));
    record->rssi_dbm = (gint)tm_take_int(query);
}

static void
bind_plan(TmQuery *query, const TmRecord *record, const gchar *protection)
{
    const TmPlan *plan = &record->plan;
    gsize length = 0;
    const guint8 *user = plan->user != NULL ? g_bytes_get_data(plan->user, &length) : NULL;

    tm_bind_text(query, record->has_job ? tm_job_names[record->job] : NULL);
    tm_bind_optional_int(query, record->has_row, record->row);
    tm_bind_optional_int(query, record->row_number > 0, record->row_number);
    tm_bind_int(query, record->is_from_counter);
    tm_bind_text(query, plan->counter);
    tm_bind_optional_int(query, plan->has_serial, (gint64)plan->serial);
    tm_bind_text(query, plan->identity);
    tm_bind_optional_int(query, plan->has_epc, tm_plan_get_pc(plan));
    tm_bind_blob(query, plan->has_epc ? plan->epc.bytes : NULL, 2 * plan->epc.words);
    tm_bind_blob(query, user, length);
    tm_bind_int(query, plan->user_offset);
    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++)
        tm_bind_optional_int(query, plan->has_password[role], plan->passwords[role]);
    tm_bind_text(query, protection);
}

static void
take_protection(TmQuery *query, TmProtection *protection)
{
    TmStore *store = query->store;
    const gchar *text = tm_take_text(query);

    if (g_strcmp0(text, store->protection_text) == 0) {
        *protection = store->protection;
    } else if (tm_protection_parse(protection, text, &query->error)) {
        g_free(store->protection_text);
        store->protection_text = g_strdup(text);
        store->protection = *protection;
    } else {
        g_prefix_error(&query->error, "%s: a record is damaged: ", store->path);
    }
}

static void
take_plan(TmQuery *query, TmRecord *record)
{
    TmPlan *plan = &record->plan;
    const gchar *job = tm_take_text(query);
    const guint8 *bytes = NULL;
    gsize length = 0;

    record->has_job = job != NULL && tm_parse_choice(job, tm_job_names, &record->job, NULL);
    record->row = (guint)tm_take_optional_int(query, &record->has_row);
    record->row_number = (guint)tm_take_int(query);
    record->is_from_counter = tm_take_int(query) != 0;
    plan->counter = g_strdup(tm_take_text(query));
    plan->serial = (guint64)tm_take_optional_int(query, &plan->has_serial);
    plan->identity = g_strdup(tm_take_text(query));

    const guint16 pc = (guint16)tm_take_optional_int(query, &plan->has_epc);

    bytes = tm_take_blob(query, &length);
    plan->epc = tm_epc_bank_new(pc, bytes, length);
    bytes = tm_take_blob(query, &length);
    plan->user = bytes != NULL ? g_bytes_new(bytes, length) : NULL;
    plan->user_offset = (guint)tm_take_int(query);
    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++)
        plan->passwords[role] = (guint32)tm_take_optional_int(query, &plan->has_password[role]);
    take_protection(query, &plan->protection);
}

TmRecord *
tm_query_next_record(TmQuery *query)
{
    g_autoptr(TmRecord) record = NULL;

    if (!tm_query_next(query))
        return NULL;
    record = tm_record_new();
    record->id = tm_take_int(query);
    record->sequence = (guint64)tm_take_int(query);
    record->is_released = tm_take_int(query) != 0;
    record->replaced_by = tm_take_int(query);
    take_state(query, record);
    take_tag(query, record);
    take_plan(query, record);
    return query->error == NULL ? g_steal_pointer(&record) : NULL;
}

static gboolean
find_sequence(TmStore *store, TmRecord *record, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT max(sequence) FROM record WHERE batch = ?");
    gint64 last = 0;

    tm_bind_int(&query, record->batch_id);
    if (!tm_query_get_int(&query, &last, error))
        return FALSE;
    record->sequence = (guint64)last + 1;
    return TRUE;
}

gboolean
tm_store_add_record(TmStore *store, TmRecord *record, GError **error)
{
    g_autofree gchar *protection = tm_protection_format(&record->plan.protection);
    g_autofree gchar *seen_identity = record->has_job && record->job == TM_JOB_KILL
                                          ? tm_epc_bank_identity(&record->plan.epc)
                                          : NULL;
    g_auto(TmQuery) query =
        tm_query(store, "INSERT INTO record (sequence, " STATE_COLUMNS ", " TAG_COLUMNS
                        ", " PLAN_COLUMNS ", seen_identity) VALUES (?, " STATE_VALUES
                        ", ?, ?, ?, ?, ?, ?, " PLAN_VALUES ", ?)");

    /* Only the one program that runs a batch adds to it, so nothing comes in between. */
    if (!find_sequence(store, record, error))
        return FALSE;
    tm_bind_int(&query, (gint64)record->sequence);
    bind_state(&query, record);
    bind_tag(&query, record);
    bind_plan(&query, record, protection);
    tm_bind_text(&query, seen_identity);
    if (!tm_query_run(&query, error))
        return FALSE;
    record->id = sqlite3_last_insert_rowid(store->db);
    return TRUE;
}

static gboolean
check_changed(const TmStore *store, GError **error)
{
    return sqlite3_changes(store->db) == 1 ||
           tm_fail(
               error, TM_STORE_ERROR, TM_STORE_ERROR_CONFLICT,
               "%s: another program has finished this tag; do two readers hear the same labels?",
               store->path);
}

gboolean
tm_store_update_record(TmStore *store, TmRecord *record, GError **error)
{
    /* Naming `released` at all would rewrite a page of the index of identities. */
    g_auto(TmQuery) query =
        tm_query(store, record->is_released ? UPDATE_STATE ", released = id" IF_STILL_OPEN
                                            : UPDATE_STATE IF_STILL_OPEN);

    bind_state(&query, record);
    tm_bind_int(&query, record->is_decisive);
    tm_bind_int(&query, record->id);
    return tm_query_run(&query, error) && check_changed(store, error);
}

gboolean
tm_store_assign_plan(TmStore *store, const TmRecord *record, GError **error)
{
    g_autofree gchar *protection = tm_protection_format(&record->plan.protection);
    g_auto(TmQuery) query = tm_query(store, "UPDATE record SET (" PLAN_COLUMNS ") = (" PLAN_VALUES
                                            ") WHERE id = ? AND job IS NULL");

    bind_plan(&query, record, protection);
    tm_bind_int(&query, record->id);
    return tm_query_run(&query, error) && check_changed(store, error);
}

gboolean
tm_store_mark_replaced(TmStore *store, gint64 old_id, gint64 new_id, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "UPDATE record SET replaced_by = ? WHERE id = ?");

    tm_bind_int(&query, new_id);
    tm_bind_int(&query, old_id);
    return tm_query_run(&query, error);
}

GPtrArray *
tm_store_list_replaced_open(TmStore *store, const TmRecord *record, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "WITH RECURSIVE chain (link) AS (SELECT ?1 UNION SELECT id FROM chain JOIN record "
               "INDEXED BY undoing_by_tag ON tag = ?2 AND replaced_by = link "
               "WHERE replaced_by IS NOT NULL) " SELECT_RECORDS
               "WHERE id IN chain AND id <> ?1 AND outcome = 'interrupted'");
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)tm_record_unref);
    TmRecord *found = NULL;

    tm_bind_int(&query, record->id);
    tm_bind_blob(&query, record->tag.bytes, record->tag.length);
    while ((found = tm_query_next_record(&query)) != NULL)
        g_ptr_array_add(records, found);
    return tm_query_check(&query, error) ? g_steal_pointer(&records) : NULL;
}

gboolean
tm_store_get_history(TmStore *store, const TmTagId *tag, const TmEpcBank *epc, TmRecord **record,
                     GError **error)
{
    g_auto(TmQuery) query = tm_query(store, SELECT_RECORDS
                                     "WHERE tag = ?1 AND is_decisive AND (?2 IS NULL OR epc = ?2) "
                                     "ORDER BY id DESC LIMIT 1");

    tm_bind_blob(&query, tag->bytes, tag->length);
    tm_bind_blob(&query, epc != NULL ? epc->bytes : NULL, epc != NULL ? 2U * epc->words : 0);
    *record = tm_query_next_record(&query);
    return tm_query_check(&query, error);
}

gboolean
tm_store_find_open_kill(TmStore *store, gint64 batch_id, const TmTagId *tag, TmRecord **record,
                        GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, SELECT_RECORDS "WHERE tag = ? AND +batch = ? AND job = 'kill' "
                                       "AND outcome = 'interrupted' AND NOT is_anonymous");

    tm_bind_blob(&query, tag->bytes, tag->length);
    tm_bind_int(&query, batch_id);
    *record = tm_query_next_record(&query);
    return tm_query_check(&query, error);
}

GArray *
tm_store_get_passwords(TmStore *store, const TmTagId *tag, TmPasswordRole role, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store,
        "SELECT iif(?, kill_password, coalesce(access_password, current_password)) AS password "
        "FROM record WHERE tag = ? AND NOT is_anonymous AND job <> 'kill' AND password <> 0 "
        "GROUP BY password ORDER BY max(id) DESC");
    g_autoptr(GArray) passwords = g_array_new(FALSE, FALSE, sizeof(guint32));

    tm_bind_int(&query, role == TM_PASSWORD_KILL);
    tm_bind_blob(&query, tag->bytes, tag->length);
    while (tm_query_next(&query))
        g_array_append_vals(passwords, &(const guint32){(guint32)tm_take_int(&query)}, 1);
    return tm_query_check(&query, error) ? g_steal_pointer(&passwords) : NULL;
}
