#include "store/batch.h"

#include <string.h>

#include "base/error.h"
#include "store/files.h"
#include "store/query.h"
#include "store/run-lock.h"

#define TOTALS "good, rejected, interrupted, killed, already_encoded"
#define SELECT_BATCH                                                                               \
    "SELECT batch.id, name, recipe_name, fingerprint, created, target, " TOTALS                    \
    ", started, ended, operator, reader, reader_model, sha256, list_name, stop_reason FROM batch " \
    "JOIN run ON run.id = (SELECT max(id) FROM run WHERE batch = batch.id) "                       \
    "JOIN file ON file.id = run.recipe "

static void
take_totals(TmQuery *query, TmTotals *totals)
{
    for (TmOutcome outcome = 0; outcome < TM_N_OUTCOMES; outcome++)
        totals->of[outcome] = (guint64)tm_take_int(query);
}

static gboolean
load_values(TmStore *store, TmBatch *batch, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT name, value FROM batch_value WHERE batch = ? AND NOT is_secret");

    tm_bind_int(&query, batch->id);
    while (tm_query_next(&query)) {
        gchar *name = g_strdup(tm_take_text(&query));

        g_hash_table_insert(batch->values, name, g_strdup(tm_take_text(&query)));
    }
    return tm_query_check(&query, error);
}

static TmBatch *
take_batch(TmQuery *query, const gchar *wanted, GError **error)
{
    g_autoptr(TmBatch) batch = NULL;

    if (!tm_query_next(query)) {
        if (tm_query_check(query, error))
            g_set_error(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND, "%s has no batch '%s'",
                        query->store->path, wanted);
        return NULL;
    }
    batch = g_new0(TmBatch, 1);
    batch->id = tm_take_int(query);
    batch->name = g_strdup(tm_take_text(query));
    batch->recipe_name = g_strdup(tm_take_text(query));
    batch->fingerprint = g_strdup(tm_take_text(query));
    batch->created_us = tm_take_int(query);
    batch->target = (guint64)tm_take_int(query);
    take_totals(query, &batch->totals);
    batch->started_us = tm_take_int(query);
    batch->ended_us = tm_take_int(query);
    batch->operator_name = g_strdup(tm_take_text(query));
    batch->reader = g_strdup(tm_take_text(query));
    batch->reader_model = g_strdup(tm_take_text(query));
    batch->recipe_sha256 = g_strdup(tm_take_text(query));
    batch->list_name = g_strdup(tm_take_text(query));
    batch->stop_reason = g_strdup(tm_take_text(query));
    batch->values = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    return load_values(query->store, batch, error) ? g_steal_pointer(&batch) : NULL;
}

TmBatch *
tm_store_find_batch(TmStore *store, const gchar *name, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, SELECT_BATCH "WHERE name = ?");

    tm_bind_text(&query, name);
    return take_batch(&query, name, error);
}

TmBatch *
tm_store_get_batch(TmStore *store, gint64 id, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, SELECT_BATCH "WHERE batch.id = ?");
    g_autofree gchar *wanted = g_strdup_printf("#%" G_GINT64_FORMAT, id);

    tm_bind_int(&query, id);
    return take_batch(&query, wanted, error);
}

void
tm_batch_free(TmBatch *batch)
{
    g_free(batch->name);
    g_free(batch->recipe_name);
    g_free(batch->fingerprint);
    g_hash_table_unref(batch->values);
    g_free(batch->operator_name);
    g_free(batch->reader);
    g_free(batch->reader_model);
    g_free(batch->recipe_sha256);
    g_free(batch->list_name);
    g_free(batch->stop_reason);
    g_free(batch);
}

gboolean
tm_batch_is_complete(const TmBatch *batch)
{
    return batch->target > 0 && tm_totals_get_done(&batch->totals) >= batch->target;
}

gboolean
tm_batch_check_order(const TmBatch *batch, const TmOrder *order, GError **error)
{
    return g_str_equal(order->fingerprint, batch->fingerprint) ||
           tm_refuse(error,
                     "the batch '%s' was begun with another recipe, list or values (recipe '%s'); "
                     "use those to resume it, or give this batch another name",
                     batch->name, batch->recipe_name);
}

static gboolean
add_values(TmStore *store, gint64 batch_id, const TmOrder *order, GError **error)
{
    for (guint i = 0; i < order->recipe->names->len; i++) {
        const gchar *name = g_ptr_array_index(order->recipe->names, i);
        const gchar *value = g_hash_table_lookup(order->values, name);
        g_auto(TmQuery) query =
            tm_query(store, "INSERT OR IGNORE INTO batch_value VALUES (?, ?, ?, ?)");

        if (value == NULL || tm_order_find_column(order, name) >= 0)
            continue;
        tm_bind_int(&query, batch_id);
        tm_bind_text(&query, name);
        tm_bind_text(&query, value);
        tm_bind_int(&query, tm_recipe_is_secret(order->recipe, name));
        if (!tm_query_run(&query, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
add_batch(TmStore *store, const TmRunStart *start, gint64 *id, GError **error)
{
    const TmOrder *order = start->order;

    g_auto(TmQuery) query = tm_query(
        store,
        "INSERT INTO batch (name, recipe_name, job, fingerprint, created, target) "
        "VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (name) DO UPDATE SET target = excluded.target "
        "WHERE fingerprint = excluded.fingerprint RETURNING id");

    tm_bind_text(&query, order->batch_name);
    tm_bind_text(&query, order->recipe->name);
    tm_bind_text(&query, tm_job_names[order->recipe->job]);
    tm_bind_text(&query, order->fingerprint);
    tm_bind_int(&query, g_get_real_time());
    tm_bind_optional_int(&query, start->target > 0, (gint64)start->target);
    if (!tm_query_get_int(&query, id, error))
        return FALSE;
    return *id != 0
               ? add_values(store, *id, order, error)
               : tm_refuse(error, "the batch '%s' was begun with another order", order->batch_name);
}

static gboolean
add_run(TmStore *store, gint64 batch_id, const TmRunStart *start, gint64 *run_id, GError **error)
{
    static const gchar *const purposes[] = {"production", "rework", "bench"};
    const TmList *list = start->order->list;
    const gchar *recipe = start->order->recipe->file->text;
    gsize list_size = 0;
    const guint8 *list_data =
        list != NULL ? g_bytes_get_data(tm_list_get_content(list), &list_size) : NULL;
    g_auto(TmQuery) query = tm_query(
        store, "INSERT INTO run (batch, started, operator, reader, reader_model, recipe, list, "
               "list_name, list_encoding, list_sheet, has_consent, purpose) "
               "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id");
    gint64 recipe_id = 0;
    gint64 list_id = 0;

    if (!tm_store_add_file(store, (const guint8 *)recipe, strlen(recipe), &recipe_id, error) ||
        (list != NULL && !tm_store_add_file(store, list_data, list_size, &list_id, error)))
        return FALSE;
    tm_bind_int(&query, batch_id);
    tm_bind_int(&query, g_get_real_time());
    tm_bind_text(&query, tm_store_get_actor(store));
    tm_bind_text(&query, start->reader);
    tm_bind_text(&query, start->reader_model);
    tm_bind_int(&query, recipe_id);
    tm_bind_optional_int(&query, list != NULL, list_id);
    tm_bind_text(&query, list != NULL ? tm_list_get_name(list) : NULL);
    tm_bind_text(&query, start->list_options->encoding);
    tm_bind_text(&query, start->list_options->sheet);
    tm_bind_int(&query, start->has_consent);
    tm_bind_text(&query, purposes[start->purpose]);
    return tm_query_get_int(&query, run_id, error);
}

TmBatch *
tm_store_start_run(TmStore *store, const TmRunStart *start, gint64 *run_id, GError **error)
{
    const gchar *name = start->order->batch_name;
    g_auto(TmTransaction) transaction = {0};
    gint64 id = 0;

    if (!tm_store_begin(store, &transaction, error) || !add_batch(store, start, &id, error) ||
        !tm_store_lock_batch(store, id, name, error) || !add_run(store, id, start, run_id, error) ||
        (start->has_consent && !tm_store_audit(store, "consent", name, error)) ||
        !tm_transaction_commit(&transaction, error))
        return NULL;
    return tm_store_get_batch(store, id, error);
}

gboolean
tm_store_end_run(TmStore *store, gint64 run_id, const gchar *stop_reason, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "UPDATE run SET ended = ?, stop_reason = ? WHERE id = ?");

    tm_bind_int(&query, g_get_real_time());
    tm_bind_text(&query, stop_reason);
    tm_bind_int(&query, run_id);
    return tm_query_run(&query, error);
}

gboolean
tm_store_get_totals(TmStore *store, gint64 batch_id, TmTotals *totals, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT " TOTALS " FROM batch WHERE id = ?");

    tm_bind_int(&query, batch_id);
    if (tm_query_next(&query))
        take_totals(&query, totals);
    return tm_query_check(&query, error);
}

gboolean
tm_store_count_rows(TmStore *store, gint64 batch_id, guint n_rows, guint32 *done, guint32 *waiting,
                    GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT list_row, outcome = 'interrupted' FROM record WHERE batch = ? AND "
               "list_row BETWEEN 0 AND ? AND outcome IN ('good', 'killed', 'interrupted')");

    tm_bind_int(&query, batch_id);
    tm_bind_int(&query, (gint64)n_rows - 1);
    while (tm_query_next(&query)) {
        const gint64 row = tm_take_int(&query);

        (tm_take_int(&query) != 0 ? waiting : done)[row]++;
    }
    return tm_query_check(&query, error);
}

gboolean
tm_store_get_position(TmStore *store, gint64 batch_id, const gchar *roll, guint64 *position,
                      GError **error)
{
    /* A new roll would be looked for through the whole batch. */
    g_auto(TmQuery) query =
        tm_query(store, "SELECT (SELECT position FROM record WHERE batch = ?1 AND roll IS ?2 "
                        "ORDER BY sequence DESC LIMIT 1) "
                        "FROM roll WHERE batch = ?1 AND name = coalesce(?2, '')");
    gint64 found = 0;

    tm_bind_int(&query, batch_id);
    tm_bind_text(&query, roll);
    if (!tm_query_get_int(&query, &found, error))
        return FALSE;
    *position = (guint64)found;
    return TRUE;
}
