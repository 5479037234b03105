#include "engine/event.h"

G_DEFINE_BOXED_TYPE(TmEvent, tm_event, tm_event_ref, tm_event_unref)

TmEvent *
tm_event_new(TmEventKind kind, const TmStatus *status, const gchar *message)
{
    TmEvent *event = g_atomic_rc_box_new0(TmEvent);

    event->kind = kind;
    event->status = *status;
    event->message = g_strdup(message);
    return event;
}

TmEvent *
tm_event_ref(TmEvent *event)
{
    return g_atomic_rc_box_acquire(event);
}

static void
clear_event(TmEvent *event)
{
    g_free(event->message);
    g_clear_pointer(&event->record, tm_record_unref);
}

void
tm_event_unref(TmEvent *event)
{
    g_atomic_rc_box_release_full(event, (GDestroyNotify)clear_event);
}

gboolean
tm_engine_state_is_final(TmEngineState state)
{
    return state >= TM_STATE_DONE;
}

gdouble
tm_status_get_seconds_left(const TmStatus *status)
{
    return status->remaining >= 0 && status->per_hour > 0
               ? 3600 * (gdouble)status->remaining / status->per_hour
               : -1;
}
