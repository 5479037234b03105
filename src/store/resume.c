#include "store/resume.h"

#include "store/query.h"
#include "store/register.h"

GPtrArray *
tm_store_list_unfinished(TmStore *store, guint limit, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT batch.id FROM batch "
               "JOIN run ON run.id = (SELECT max(id) FROM run WHERE batch = batch.id) "
               "WHERE purpose = 'production' AND (target IS NULL OR good + killed < target) "
               "ORDER BY run.id DESC");
    g_autoptr(GPtrArray) batches = g_ptr_array_new_with_free_func((GDestroyNotify)tm_batch_free);

    while (batches->len < limit && tm_query_next(&query)) {
        g_autoptr(TmBatch) batch = tm_store_get_batch(store, tm_take_int(&query), error);

        if (batch == NULL)
            return NULL;

        const TmBatchState state = tm_store_get_batch_state(store, batch);

        if (state == TM_BATCH_STOPPED || state == TM_BATCH_CUT_OFF)
            g_ptr_array_add(batches, g_steal_pointer(&batch));
    }
    return tm_query_check(&query, error) ? g_steal_pointer(&batches) : NULL;
}

gboolean
tm_store_get_bookmark(TmStore *store, gint64 batch_id, TmBookmark *bookmark, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT list_encoding, list_sheet, (SELECT roll FROM record WHERE batch = ?1 ORDER "
               "BY sequence DESC LIMIT 1) FROM run WHERE batch = ?1 ORDER BY id DESC LIMIT 1");

    tm_bind_int(&query, batch_id);
    if (tm_query_next(&query)) {
        bookmark->list_encoding = g_strdup(tm_take_text(&query));
        bookmark->list_sheet = g_strdup(tm_take_text(&query));
        bookmark->roll = g_strdup(tm_take_text(&query));
    }
    return tm_query_check(&query, error);
}

void
tm_bookmark_clear(TmBookmark *bookmark)
{
    g_free(bookmark->list_encoding);
    g_free(bookmark->list_sheet);
    g_free(bookmark->roll);
    *bookmark = (TmBookmark){0};
}

gboolean
tm_store_count_rejects(TmStore *store, gint64 batch_id, guint64 *counts, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT reason, count(*) FROM record WHERE batch = ? "
                                            "AND outcome = 'rejected' GROUP BY reason");

    tm_bind_int(&query, batch_id);
    while (tm_query_next(&query)) {
        const TmReason reason = tm_reason_from_code(tm_take_text(&query));

        counts[reason] += (guint64)tm_take_int(&query);
    }
    return tm_query_check(&query, error);
}
