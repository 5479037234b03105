/* The engine as its front sees it: requests go to the thread, and events come back. */
#include "engine/engine.h"

#include "engine/loop.h"

#define MOST_GATHERED_PASSES 64

G_DEFINE_FINAL_TYPE(TmEngine, tm_engine, G_TYPE_OBJECT)

static guint event_signal;

static gboolean
deliver(gpointer data)
{
    TmEngine *self = data;
    TmEvent *event = NULL;
    GQueue events;

    g_mutex_lock(&self->mutex);
    events = self->events;
    g_queue_init(&self->events);
    self->is_delivery_due = FALSE;
    g_mutex_unlock(&self->mutex);

    while ((event = g_queue_pop_head(&events)) != NULL) {
        const gboolean is_last = tm_engine_state_is_final(event->status.state);

        if (is_last)
            g_thread_join(g_steal_pointer(&self->thread));
        g_signal_emit(self, event_signal, 0, event);
        tm_event_unref(event);
        if (is_last)
            g_object_unref(self);
    }
    return G_SOURCE_REMOVE;
}

/* Events gather until the main context has time, so a fast line wakes it once for many. */
static void
post(TmRun *run, TmEvent *event)
{
    TmEngine *self = (TmEngine *)((guint8 *)run - G_STRUCT_OFFSET(TmEngine, run));
    const gboolean can_wait = self->job.gathers_passes && event->passed;

    g_mutex_lock(&self->mutex);
    g_queue_push_tail(&self->events, event);
    if (!self->is_delivery_due && (!can_wait || self->events.length >= MOST_GATHERED_PASSES)) {
        g_autoptr(GSource) source = g_idle_source_new();

        self->is_delivery_due = TRUE;
        g_source_set_callback(source, deliver, g_object_ref(self), g_object_unref);
        g_source_attach(source, self->context);
    }
    g_mutex_unlock(&self->mutex);
}

void
tm_engine_start(TmEngine *self)
{
    g_return_if_fail(self->context == NULL);
    self->context = g_main_context_ref_thread_default();
    self->thread = g_thread_new("engine", tm_engine_loop, g_object_ref(self));
}

static TmRequests *
begin_request(TmEngine *self)
{
    g_mutex_lock(&self->mutex);
    return &self->requests;
}

static void
end_request(TmEngine *self)
{
    g_mutex_unlock(&self->mutex);
    g_cancellable_cancel(self->wake);
}

void
tm_engine_set_paused(TmEngine *self, gboolean is_paused)
{
    TmRequests *requests = begin_request(self);

    requests->is_paused = is_paused;
    requests->keys = 0;
    end_request(self);
}

void
tm_engine_stop(TmEngine *self, const gchar *reason)
{
    TmRequests *requests = begin_request(self);

    if (requests->stop_reason == NULL)
        requests->stop_reason = g_strdup(reason);
    end_request(self);
}

void
tm_engine_accept_article(TmEngine *self)
{
    TmRequests *requests = begin_request(self);

    requests->accepts_article = requests->has_article;
    end_request(self);
}

void
tm_engine_trigger(TmEngine *self)
{
    TmRequests *requests = begin_request(self);

    requests->keys += requests->is_paused ? 0 : 1;
    end_request(self);
}

void
tm_engine_end_triggers(TmEngine *self)
{
    begin_request(self)->keys_have_ended = TRUE;
    end_request(self);
}

TmEngine *
tm_engine_new(const TmJob *job)
{
    TmEngine *self = g_object_new(TM_TYPE_ENGINE, NULL);

    self->job = *job;
    self->run = (TmRun){
        .job = &self->job,
        .post = post,
        .field = tm_field_new(job->reader, job->order->recipe),
        .line = tm_line_new(job->reader, &job->wiring),
        .totals = job->batch->totals,
        .wants_article = job->checks_first_article,
        .queue = g_array_new(FALSE, FALSE, sizeof(TmFieldTag)),
        .crowd = g_array_new(FALSE, FALSE, sizeof(TmTagId)),
    };
    self->run.line.lamps = job->lamps;
    return self;
}

static void
tm_engine_finalize(GObject *object)
{
    TmEngine *self = TM_ENGINE(object);

    g_clear_pointer(&self->run.rows, tm_rows_free);
    tm_field_free(self->run.field);
    g_array_unref(self->run.queue);
    g_array_unref(self->run.crowd);
    g_free(self->run.counter);
    g_clear_pointer(&self->run.article, tm_record_unref);
    g_free(self->requests.stop_reason);
    g_object_unref(self->wake);
    g_clear_pointer(&self->context, g_main_context_unref);
    g_mutex_clear(&self->mutex);
    G_OBJECT_CLASS(tm_engine_parent_class)->finalize(object);
}

static void
tm_engine_class_init(TmEngineClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_engine_finalize;
    event_signal = g_signal_new("event", TM_TYPE_ENGINE, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                G_TYPE_NONE, 1, TM_TYPE_EVENT | G_SIGNAL_TYPE_STATIC_SCOPE);
}

static void
tm_engine_init(TmEngine *self)
{
    g_mutex_init(&self->mutex);
    self->wake = g_cancellable_new();
}
