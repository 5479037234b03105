#include "store/watch.h"

#include "store/history-query.h"

#define STEPS_BETWEEN_LOOKS 5000

static gint
is_cancelled(gpointer cancellable)
{
    return g_cancellable_is_cancelled(cancellable);
}

void
tm_store_watch(TmStore *store, GCancellable *cancellable, TmProgress *progress)
{
    store->cancellable = cancellable;
    store->progress = progress;
    sqlite3_progress_handler(store->db, STEPS_BETWEEN_LOOKS,
                             cancellable != NULL ? is_cancelled : NULL, cancellable);
}

gboolean
tm_store_may_go_on(const TmStore *store, GError **error)
{
    return !g_cancellable_set_error_if_cancelled(store->cancellable, error);
}

gboolean
tm_store_expect_passes(TmStore *store, const TmScope *scope, guint passes, GError **error)
{
    g_auto(TmQuery) query = {0};
    gint64 records = 0;

    if (store->progress == NULL)
        return TRUE;
    query = tm_query_either(store, scope, "SELECT count(*) FROM record WHERE batch = ?",
                            "SELECT count(*) FROM record WHERE time >= ? AND time < ?");
    if (!tm_query_get_int(&query, &records, error))
        return FALSE;
    g_atomic_pointer_set(&store->progress->read, 0);
    g_atomic_pointer_set(&store->progress->expected, (gsize)records * passes);
    return TRUE;
}

void
tm_store_note_progress(TmStore *store)
{
    if (store->progress != NULL)
        g_atomic_pointer_add(&store->progress->read, 1);
}

gdouble
tm_progress_get_share(TmProgress *progress)
{
    const gsize expected = g_atomic_pointer_get(&progress->expected);
    const gsize read = g_atomic_pointer_get(&progress->read);

    return expected > 0 ? (gdouble)MIN(read, expected) / (gdouble)expected : -1;
}
