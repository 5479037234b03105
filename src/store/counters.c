#include "store/counters.h"

#include "store/query.h"
#include "store/stored-order.h"

/* One list can number thousands of products, so counters are taken batch by batch. */
typedef struct {
    TmCatalogue *catalogue;
    gint64 batch_id;
    TmOrder *order; /* of that batch; NULL if it does not load */
} Loaded;

static void
clear_loaded(Loaded *loaded)
{
    g_clear_pointer(&loaded->order, tm_order_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Loaded, clear_loaded)

static void
free_counter(TmCounter *counter)
{
    g_free(counter->name);
    g_free(counter->recipe_name);
    g_array_unref(counter->imported);
    g_free(counter);
}

static gboolean
load_spans(TmStore *store, TmCounter *counter, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT first, last FROM spent_range WHERE counter = ? ORDER BY first");
    GArray *spans = counter->imported;

    tm_bind_text(&query, counter->name);
    while (tm_query_next(&query)) {
        TmSerialSpan *before =
            spans->len > 0 ? &g_array_index(spans, TmSerialSpan, spans->len - 1) : NULL;
        TmSerialSpan span = {(guint64)tm_take_int(&query)};

        span.last = (guint64)tm_take_int(&query);
        if (counter->is_used && span.first <= counter->next)
            counter->next = MAX(counter->next, span.last + 1);
        if (before != NULL && span.first <= before->last + 1)
            before->last = MAX(before->last, span.last);
        else
            g_array_append_vals(spans, &span, 1);
    }
    return tm_query_check(&query, error);
}

static void
find_end(TmCounter *counter, const TmOrder *order, guint row)
{
    g_autofree gchar *name = order != NULL && row < order->n_rows
                                 ? tm_order_get_counter(order, row, &counter->last, NULL)
                                 : NULL;

    if (name == NULL)
        return;
    counter->recipe_name = g_strdup(order->recipe->name);
    counter->first = order->recipe->first_serial;
    counter->left = counter->next <= counter->last ? counter->last - counter->next + 1 : 0;
    for (guint i = 0; i < counter->imported->len; i++) {
        const TmSerialSpan *span = &g_array_index(counter->imported, TmSerialSpan, i);

        if (span->first >= counter->next && span->first <= counter->last)
            counter->left -= MIN(span->last, counter->last) - span->first + 1;
    }
}

static gboolean
take_counter(TmQuery *query, Loaded *loaded, TmCounter *counter, GError **error)
{
    counter->name = g_strdup(tm_take_text(query));
    counter->next = (guint64)tm_take_optional_int(query, &counter->is_used);
    counter->imported = g_array_new(FALSE, FALSE, sizeof(TmSerialSpan));

    const gint64 batch_id = tm_take_int(query);

    if (batch_id != loaded->batch_id) {
        clear_loaded(loaded);
        loaded->batch_id = batch_id;
        loaded->order = tm_store_load_order(query->store, batch_id, loaded->catalogue, NULL);
    }
    if (!load_spans(query->store, counter, error))
        return FALSE;
    find_end(counter, loaded->order, (guint)tm_take_int(query));
    return TRUE;
}

static gint
compare_names(gconstpointer a, gconstpointer b)
{
    return g_strcmp0((*(const TmCounter *const *)a)->name, (*(const TmCounter *const *)b)->name);
}

GPtrArray *
tm_store_get_counters(TmStore *store, TmCatalogue *catalogue, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT names.name, max(next, coalesce((SELECT next FROM plant_counter WHERE name = "
               "names.name), 0)), batch, list_row FROM "
               "(SELECT name FROM counter UNION SELECT counter FROM spent_range) AS names "
               "LEFT JOIN counter USING (name) LEFT JOIN record ON record.id = "
               "(SELECT id FROM record WHERE counter = names.name AND serial IS NOT NULL AND "
               "from_counter ORDER BY serial DESC LIMIT 1) ORDER BY batch");
    g_autoptr(GPtrArray) counters = g_ptr_array_new_with_free_func((GDestroyNotify)free_counter);
    g_auto(Loaded) loaded = {catalogue};

    while (tm_query_next(&query)) {
        TmCounter *counter = g_new0(TmCounter, 1);

        g_ptr_array_add(counters, counter);
        if (!take_counter(&query, &loaded, counter, error))
            return NULL;
    }
    g_ptr_array_sort(counters, compare_names);
    return tm_query_check(&query, error) ? g_steal_pointer(&counters) : NULL;
}
