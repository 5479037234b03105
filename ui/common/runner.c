#include "common/runner.h"

struct _TmRunner {
    GObject parent;
    TmStation *station;
    TmPhase phase;
    TmRunnerJob job;
    gboolean has_reader;
    TmLaunch *launch;
    TmEngine *engine;
    gchar *early_stop_reason;
};

G_DEFINE_FINAL_TYPE(TmRunner, tm_runner, G_TYPE_OBJECT)

static guint launched_signal;
static guint event_signal;
static guint closed_signal;
static guint phase_changed_signal;

static void
set_phase(TmRunner *self, TmPhase phase)
{
    self->phase = phase;
    g_signal_emit(self, phase_changed_signal, 0);
}

static void
free_job(const TmRunnerJob *job)
{
    if (job->free_data != NULL)
        job->free_data(job->data);
}

/* The reader is free by then, so that a listener can start the next job at once. */
static void
become_idle(TmRunner *self)
{
    free_job(&self->job);
    if (self->has_reader)
        tm_station_release_reader(self->station);
    set_phase(self, TM_PHASE_IDLE);
    tm_station_release(self->station);
}

static gboolean
close_launch(TmLaunch *launch, GError **error)
{
    const gboolean ok = !launch->owns_endpoint || tm_endpoint_close(launch->endpoint, error);

    tm_launch_free(launch);
    return ok;
}

static void
close_in_thread(GTask *task, gpointer source, gpointer launch, GCancellable *cancellable)
{
    const TmRunnerJob *job = &TM_RUNNER(source)->job;
    GError *error = NULL;

    if (job->close != NULL ? job->close(launch, job->data, &error) : close_launch(launch, &error))
        g_task_return_boolean(task, TRUE);
    else
        g_task_return_error(task, error);
}

static void
on_closed(GObject *source, GAsyncResult *result, gpointer data)
{
    TmRunner *self = TM_RUNNER(source);
    g_autoptr(GError) error = NULL;

    g_task_propagate_boolean(G_TASK(result), &error);
    g_signal_emit(self, closed_signal, 0, error);
    if (self->has_reader)
        tm_station_announce_change(self->station);
    become_idle(self);
}

static void
on_event(TmRunner *self, TmEvent *event)
{
    g_autoptr(GTask) task = NULL;

    g_signal_emit(self, event_signal, 0, event);
    if (!tm_engine_state_is_final(event->status.state))
        return;
    task = g_task_new(self, NULL, on_closed, NULL);
    g_clear_object(&self->engine);
    g_task_set_task_data(task, g_steal_pointer(&self->launch), NULL);
    g_task_run_in_thread(task, close_in_thread);
    set_phase(self, TM_PHASE_CLOSING);
}

static void
launch_in_thread(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    const TmRunnerJob *job = &TM_RUNNER(source)->job;
    GError *error = NULL;
    TmLaunch *launch = job->launch(job->data, &error);

    if (launch != NULL)
        g_task_return_pointer(task, launch, NULL);
    else
        g_task_return_error(task, error);
}

static void
on_launched(GObject *source, GAsyncResult *result, gpointer data)
{
    TmRunner *self = TM_RUNNER(source);
    g_autofree gchar *stop_reason = g_steal_pointer(&self->early_stop_reason);
    g_autoptr(GError) error = NULL;

    self->launch = g_task_propagate_pointer(G_TASK(result), &error);
    if (self->launch == NULL) {
        g_signal_emit(self, launched_signal, 0, error);
        become_idle(self);
        return;
    }
    self->engine = tm_engine_new(&self->launch->job);
    g_signal_connect_data(self->engine, "event", G_CALLBACK(on_event), g_object_ref(self),
                          (GClosureNotify)G_CALLBACK(g_object_unref), G_CONNECT_SWAPPED);
    /* Listeners may read the launch's reader until the engine starts. */
    self->phase = TM_PHASE_ACTIVE;
    g_signal_emit(self, launched_signal, 0, NULL);
    g_signal_emit(self, phase_changed_signal, 0);
    if (stop_reason != NULL)
        tm_runner_stop(self, stop_reason);
    tm_engine_start(self->engine);
}

void
tm_runner_start(TmRunner *self, const TmRunnerJob *job)
{
    g_autoptr(GTask) task = NULL;
    g_autoptr(GError) error = NULL;

    g_return_if_fail(self->phase == TM_PHASE_IDLE);
    if (job->activity != NULL && !tm_station_claim_reader(self->station, job->activity, &error)) {
        g_signal_emit(self, launched_signal, 0, error);
        free_job(job);
        return;
    }
    self->job = *job;
    self->has_reader = job->activity != NULL;
    tm_station_hold(self->station);
    task = g_task_new(self, NULL, on_launched, NULL);
    g_task_run_in_thread(task, launch_in_thread);
    set_phase(self, TM_PHASE_LAUNCHING);
}

void
tm_runner_stop(TmRunner *self, const gchar *reason)
{
    if (self->phase == TM_PHASE_LAUNCHING && self->early_stop_reason == NULL)
        self->early_stop_reason = g_strdup(reason);
    if (self->phase != TM_PHASE_ACTIVE)
        return;
    tm_engine_stop(self->engine, reason);
    set_phase(self, TM_PHASE_STOPPING);
}

TmPhase
tm_runner_get_phase(TmRunner *self)
{
    return self->phase;
}

const TmLaunch *
tm_runner_get_launch(TmRunner *self)
{
    return self->launch;
}

TmEngine *
tm_runner_get_engine(TmRunner *self)
{
    return self->phase == TM_PHASE_ACTIVE ? self->engine : NULL;
}

TmRunner *
tm_runner_new(TmStation *station)
{
    TmRunner *self = g_object_new(TM_TYPE_RUNNER, NULL);

    self->station = g_object_ref(station);
    g_signal_connect_object(station, "stop", G_CALLBACK(tm_runner_stop), self, G_CONNECT_SWAPPED);
    return self;
}

static void
tm_runner_finalize(GObject *object)
{
    g_object_unref(TM_RUNNER(object)->station);
    G_OBJECT_CLASS(tm_runner_parent_class)->finalize(object);
}

static guint
new_signal(const gchar *name, GType parameter)
{
    return g_signal_new(name, TM_TYPE_RUNNER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                        parameter != G_TYPE_NONE ? 1 : 0, parameter);
}

static void
tm_runner_class_init(TmRunnerClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_runner_finalize;
    launched_signal = new_signal("launched", G_TYPE_ERROR);
    event_signal = new_signal("event", TM_TYPE_EVENT | G_SIGNAL_TYPE_STATIC_SCOPE);
    closed_signal = new_signal("closed", G_TYPE_ERROR);
    phase_changed_signal = new_signal("phase-changed", G_TYPE_NONE);
}

static void
tm_runner_init(TmRunner *self)
{
}
