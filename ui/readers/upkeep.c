#include "readers/upkeep.h"

#include "base/clock.h"

#define RECOVERY_PAUSE_MS 500
#define LISTEN_MS 60000

void
tm_upkeep_free(gpointer data)
{
    TmUpkeep *upkeep = data;

    g_free(upkeep->address);
    g_free(upkeep->database);
    g_free(upkeep->virtual_database);
    g_clear_object(&upkeep->log);
    g_strfreev(upkeep->changes);
    g_clear_pointer(&upkeep->events, g_array_unref);
    g_free(upkeep);
}

gboolean
tm_upkeep_open(TmErrandContext *context, gpointer data, GError **error)
{
    const TmUpkeep *upkeep = data;
    g_autoptr(TmAddress) address = tm_address_parse(upkeep->address, error);
    g_autoptr(TmBench) bench = NULL;

    if (address != NULL)
        bench = tm_bench_new_unconnected(upkeep->address,
                                         address->kind == TM_ADDRESS_SIM ? upkeep->virtual_database
                                                                         : upkeep->database,
                                         NULL, error);
    if (bench == NULL)
        return FALSE;
    tm_link_set_trace(tm_reader_get_link(bench->endpoint->reader),
                      tm_trace_new_for_listener(tm_wire_log_add, upkeep->log));
    if (!tm_reader_connect(bench->endpoint->reader, context->stop, error))
        return FALSE;
    context->bench = g_steal_pointer(&bench);
    return TRUE;
}

gboolean
tm_upkeep_set_up(TmErrandContext *context, gpointer data, GError **error)
{
    const TmUpkeep *upkeep = data;
    TmReader *reader = context->bench->endpoint->reader;

    if (!tm_reader_connect(reader, context->stop, error))
        return FALSE;
    for (gsize i = 0; upkeep->changes[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(upkeep->changes[i], "=", 2);

        if (!tm_reader_set_setting(reader, pair[0], pair[1], error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_upkeep_recover(TmErrandContext *context, gpointer data, GError **error)
{
    tm_deadline_wait(tm_deadline_in(RECOVERY_PAUSE_MS), context->stop);
    return !g_cancellable_set_error_if_cancelled(context->stop, error) &&
           tm_upkeep_set_up(context, data, error);
}

gboolean
tm_upkeep_listen(TmErrandContext *context, gpointer data, GError **error)
{
    TmUpkeep *upkeep = data;
    TmReader *reader = context->bench->endpoint->reader;
    const gboolean ok = tm_reader_wait(reader, tm_deadline_in(LISTEN_MS), context->stop, error);
    TmReaderEvent event;

    upkeep->events = g_array_new(FALSE, FALSE, sizeof event);
    while (tm_reader_pop_event(reader, &event))
        g_array_append_val(upkeep->events, event);
    return ok;
}

gboolean
tm_upkeep_close(TmErrandContext *context, gpointer data, GError **error)
{
    g_autoptr(TmBench) bench = g_steal_pointer(&context->bench);

    return tm_endpoint_close(bench->endpoint, error);
}
