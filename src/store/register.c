#include "store/register.h"

#include <string.h>

#include "base/fold.h"
#include "store/history-query.h"
#include "store/run-lock.h"

#define SELECT_CREW                                                                                \
    "SELECT operator, reader, reader_model, sha256 FROM run JOIN file ON file.id = recipe "
/* Takes the period's ends as ?1 and ?2. */
#define BATCHES_IN_PERIOD "(SELECT batch FROM record WHERE time >= ?1 AND time < ?2)"

const gchar *const tm_batch_state_names[] = {"running", "complete", "stopped", "cut-off", NULL};

/* In a mirror of a plant's records. */
static gboolean
is_run_elsewhere(TmStore *store, gint64 batch_id)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT 1 FROM running_elsewhere WHERE batch = ?");

    tm_bind_int(&query, batch_id);
    return tm_query_next(&query);
}

TmBatchState
tm_store_get_batch_state(TmStore *store, const TmBatch *batch)
{
    if (tm_batch_is_complete(batch))
        return TM_BATCH_COMPLETE;
    if (batch->ended_us != 0)
        return batch->stop_reason == NULL ? TM_BATCH_COMPLETE : TM_BATCH_STOPPED;
    return tm_store_batch_is_locked(store, batch->id) || is_run_elsewhere(store, batch->id)
               ? TM_BATCH_RUNNING
               : TM_BATCH_CUT_OFF;
}

static gboolean
mentions(const TmBatch *batch, const gchar *operators, const gchar *text)
{
    g_autoptr(GList) texts = g_hash_table_get_values(batch->values);
    const gchar *const names[] = {batch->name, batch->recipe_name, batch->list_name, operators};

    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        if (names[i] != NULL && tm_fold_contains(names[i], text))
            return TRUE;
    }
    for (const GList *item = texts; item != NULL; item = item->next) {
        if (tm_fold_contains(item->data, text))
            return TRUE;
    }
    return FALSE;
}

GPtrArray *
tm_store_list_batches(TmStore *store, const TmBatchFilter *filter, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store,
        "SELECT id, (SELECT group_concat(operator, char(10)) FROM run WHERE batch = batch.id) "
        "FROM batch WHERE (id IN (SELECT batch FROM run WHERE started >= ?1 AND started < ?2) "
        "OR id IN " BATCHES_IN_PERIOD ") AND (?3 IS NULL OR id IN "
        "(SELECT batch FROM run WHERE operator = ?3 COLLATE NOCASE)) ORDER BY id");
    g_autoptr(GPtrArray) batches = g_ptr_array_new_with_free_func((GDestroyNotify)tm_batch_free);

    tm_bind_int(&query, filter->period.from_us);
    tm_bind_int(&query, filter->period.to_us);
    tm_bind_text(&query, filter->operator_name);
    while (tm_query_next(&query)) {
        g_autoptr(TmBatch) batch = tm_store_get_batch(store, tm_take_int(&query), error);

        if (batch == NULL)
            return NULL;
        if (tm_fold_contains(batch->recipe_name, filter->recipe) &&
            mentions(batch, tm_take_text(&query), filter->text) &&
            (filter->state == TM_N_BATCH_STATES ||
             tm_store_get_batch_state(store, batch) == filter->state))
            g_ptr_array_add(batches, g_steal_pointer(&batch));
    }
    return tm_query_check(&query, error) ? g_steal_pointer(&batches) : NULL;
}

gboolean
tm_address_is_rehearsal(const gchar *address)
{
    /* As leniently as an address is parsed: a record keeps it as it was typed. */
    while (g_ascii_isspace(*address))
        address++;
    return g_ascii_strncasecmp(address, "sim:", strlen("sim:")) == 0;
}

static void
add_once(GPtrArray *names, const gchar *name)
{
    if (!g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL))
        g_ptr_array_add(names, g_strdup(name));
}

gboolean
tm_store_get_crew(TmStore *store, const TmScope *scope, TmCrew *crew, GError **error)
{
    /* A run that was cut off had ended by the time that its batch was resumed. */
    g_auto(TmQuery) query = tm_query_either(
        store, scope, SELECT_CREW "WHERE batch = ? ORDER BY run.id",
        SELECT_CREW "WHERE started < ?2 AND coalesce(ended, (SELECT min(started) FROM run AS later "
                    "WHERE later.batch = run.batch AND later.id > run.id), ?1) >= ?1 AND batch "
                    "IN " BATCHES_IN_PERIOD " ORDER BY run.id");

    *crew = (TmCrew){g_ptr_array_new_null_terminated(1, g_free, TRUE),
                     g_ptr_array_new_null_terminated(1, g_free, TRUE),
                     g_ptr_array_new_null_terminated(1, g_free, TRUE)};
    while (tm_query_next(&query)) {
        add_once(crew->operators, tm_take_text(&query));

        const gchar *address = tm_take_text(&query);
        g_autofree gchar *reader = g_strdup_printf("%s (%s)", tm_take_text(&query), address);

        add_once(crew->readers, reader);
        add_once(crew->recipe_hashes, tm_take_text(&query));
        crew->is_rehearsal |= tm_address_is_rehearsal(address);
    }
    return tm_query_check(&query, error);
}

void
tm_crew_clear(TmCrew *crew)
{
    g_clear_pointer(&crew->operators, g_ptr_array_unref);
    g_clear_pointer(&crew->readers, g_ptr_array_unref);
    g_clear_pointer(&crew->recipe_hashes, g_ptr_array_unref);
}
