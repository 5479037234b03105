#include "readers/worker.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/runner.h"

struct TmWorker {
    GThreadPool *thread;
    TmRunner *runner;
    void (*returned)(TmTrip *trip, gpointer data);
    gpointer data;
    TmTrip *trip;
    gboolean has_verdict;
};

TmTrip *
tm_trip_new(GtkWidget *widget, const TmErrand *errand)
{
    TmTrip *trip = g_new0(TmTrip, 1);

    trip->errand = *errand;
    trip->context.stop = g_cancellable_new();
    if (errand->user != NULL)
        trip->context.service.user = *errand->user;
    g_set_weak_pointer(&trip->widget, widget);
    return trip;
}

void
tm_trip_finish(TmTrip *trip)
{
    if (trip->widget != NULL && gtk_widget_get_root(trip->widget) != NULL)
        trip->errand.done(trip->widget, trip->errand.data, trip->error);
    if (trip->errand.free_data != NULL)
        trip->errand.free_data(trip->errand.data);
    g_clear_weak_pointer(&trip->widget);
    g_clear_pointer(&trip->set_up, tm_upkeep_free);
    g_clear_error(&trip->error);
    g_object_unref(trip->context.stop);
    g_free(trip);
}

static void
on_event(TmWorker *self, TmEvent *event)
{
    TmTrip *trip = self->trip;

    if (event->kind == TM_EVENT_VERDICT && !self->has_verdict && trip->errand.verdict != NULL)
        *trip->errand.verdict = tm_event_ref(event);
    self->has_verdict |= event->kind == TM_EVENT_VERDICT;
    if (tm_engine_state_is_final(event->status.state) && !self->has_verdict)
        tm_set_refusal(&trip->error, "the tag was not finished: %s",
                       event->message != NULL ? event->message : _("it did not answer"));
}

static void
on_phase_changed(TmWorker *self)
{
    if (tm_runner_get_phase(self->runner) == TM_PHASE_IDLE)
        self->returned(g_steal_pointer(&self->trip), self->data);
}

static TmLaunch *
take_launch(gpointer data, GError **error)
{
    return g_steal_pointer(&((TmTrip *)data)->context.launch);
}

static gboolean
on_worked(gpointer data)
{
    TmWorker *self = data;

    self->has_verdict = FALSE;
    if (self->trip->context.launch != NULL)
        tm_runner_start(self->runner, &(const TmRunnerJob){take_launch, .data = self->trip});
    else
        self->returned(g_steal_pointer(&self->trip), self->data);
    return G_SOURCE_REMOVE;
}

static void
work(gpointer item, gpointer self)
{
    TmTrip *trip = item;
    TmErrandContext *context = &trip->context;

    if (context->bench != NULL) {
        context->bench->user = context->service.user;
        context->service.endpoint = context->bench->endpoint;
        context->service.database = context->bench->database;
        tm_reader_set_stop(context->bench->endpoint->reader, context->stop);
    }
    if ((trip->set_up != NULL && !tm_upkeep_set_up(context, trip->set_up, &trip->error)) ||
        !trip->errand.run(context, trip->errand.data, &trip->error))
        g_clear_pointer(&context->launch, tm_launch_free);
    if (context->bench != NULL)
        tm_reader_set_stop(context->bench->endpoint->reader, NULL);
    g_idle_add_full(G_PRIORITY_DEFAULT, on_worked, self, NULL);
}

void
tm_worker_send(TmWorker *self, TmTrip *trip, TmBench *bench)
{
    self->trip = trip;
    trip->context.bench = bench;
    g_thread_pool_push(self->thread, trip, NULL);
}

TmWorker *
tm_worker_new(TmStation *station, void (*returned)(TmTrip *trip, gpointer data), gpointer data)
{
    TmWorker *self = g_new0(TmWorker, 1);

    *self = (TmWorker){g_thread_pool_new(work, self, 1, TRUE, NULL), tm_runner_new(station),
                       returned, data};
    g_signal_connect_swapped(self->runner, "event", G_CALLBACK(on_event), self);
    g_signal_connect_swapped(self->runner, "phase-changed", G_CALLBACK(on_phase_changed), self);
    return self;
}

void
tm_worker_free(TmWorker *self)
{
    g_thread_pool_free(self->thread, FALSE, FALSE);
    g_signal_handlers_disconnect_by_data(self->runner, self);
    g_object_unref(self->runner);
    g_free(self);
}
