#include "engine/loop.h"

#include "base/clock.h"
#include "base/error.h"

#define FIRST_RECONNECT_MS 50
#define LAST_RECONNECT_MS 1000
/* To settle with the line at the end, the reader gets this many chances. */
#define SETTLE_ATTEMPTS 4

static void
tell_state(TmEngine *self, TmEngineState state, const gchar *message)
{
    const TmStatus status = tm_run_get_status(&self->run, state);
    TmEvent *event = tm_event_new(TM_EVENT_STATUS, &status, message);

    if (state == TM_STATE_PAUSED && self->run.article != NULL) {
        event->record = tm_record_ref(self->run.article);
        g_mutex_lock(&self->mutex);
        self->requests.has_article = TRUE;
        g_mutex_unlock(&self->mutex);
    }
    self->state = state;
    self->told_battery_percent = status.battery_percent;
    self->run.post(&self->run, event);
}

static void
tell_battery(TmEngine *self)
{
    const TmLine *line = &self->run.line;

    if (line->battery_percent != self->told_battery_percent)
        tell_state(self, self->state, NULL);
    if (line->battery_is_low && !self->has_warned_of_battery)
        tm_run_notice(&self->run, "the reader's battery is low (%d %%); charge it",
                      line->battery_percent);
    self->has_warned_of_battery = line->battery_is_low;
}

static gboolean
connect_all(TmEngine *self, GError **error)
{
    self->is_connected =
        tm_reader_connect(self->job.reader, NULL, error) && tm_line_connect(&self->run.line, error);
    return self->is_connected;
}

static void
note_disconnection(TmEngine *self, const GError *cause)
{
    TmRun *run = &self->run;

    self->is_connected = FALSE;
    run->verdict.is_doubtful = TRUE;
    g_array_set_size(run->queue, 0);
    if (run->line.wiring.trigger == TM_TRIGGER_INPUT && !run->tray.is_due)
        run->is_serving_trigger = FALSE;
    if (cause->domain == TM_LINK_ERROR)
        tm_link_close(tm_reader_get_link(self->job.reader));
    tm_store_get_totals(self->job.store, self->job.batch->id, &run->totals, NULL);
    if (self->state != TM_STATE_RECONNECTING)
        tell_state(self, TM_STATE_RECONNECTING, cause->message);
}

/* The first attempt is made at once, and later ones ever more slowly. */
static gboolean
reconnect(TmEngine *self, gboolean is_paused, GError **error)
{
    const gint64 next_attempt = tm_deadline_in(self->reconnect_ms);

    tm_deadline_wait(is_paused ? next_attempt : MIN(next_attempt, self->run.idle_deadline),
                     self->wake);
    self->reconnect_ms = CLAMP(2 * self->reconnect_ms, FIRST_RECONNECT_MS, LAST_RECONNECT_MS);
    if (g_cancellable_is_cancelled(self->wake))
        return TRUE;
    if (!connect_all(self, error))
        return FALSE;
    self->reconnect_ms = 0;
    return TRUE;
}

/* A label that comes during a pause is noticed on resuming, if it is still there. */
static gboolean
stay_paused(TmEngine *self, GError **error)
{
    TmRun *run = &self->run;

    if (self->state != TM_STATE_PAUSED) {
        if (!tm_run_settle(run, error))
            return FALSE;
        tell_state(self, TM_STATE_PAUSED, NULL);
    }
    if (!tm_reader_wait(self->job.reader, TM_NEVER, self->wake, error))
        return FALSE;
    run->line.has_trigger = FALSE;
    tm_line_take_events(&run->line, FALSE);
    run->line.has_trigger = run->line.trigger_is_inferred = run->line.input_is_on;
    g_array_set_size(run->queue, 0);
    return TRUE;
}

static gboolean
work(TmEngine *self, GError **error)
{
    TmRun *run = &self->run;

    if (self->state != TM_STATE_RUNNING) {
        if (!tm_line_set_state(&run->line, TM_OUTPUT_STOPPED, FALSE, error))
            return FALSE;
        if (self->state == TM_STATE_PAUSED)
            tm_watch_restart_rate(&run->watch);
        tell_state(self, TM_STATE_RUNNING, NULL);
    }
    return tm_run_step(run, self->wake, error);
}

/* Returns the reason to stop, which the caller owns, or NULL. */
static gchar *
take_requests(TmEngine *self, gboolean *is_paused)
{
    TmRun *run = &self->run;
    g_autoptr(GMutexLocker) locker = NULL;
    TmRequests *requests = &self->requests;
    const gboolean wants_key = run->line.wiring.trigger == TM_TRIGGER_KEY &&
                               !run->line.has_trigger && !run->is_serving_trigger &&
                               !run->verdict.is_due;

    g_cancellable_reset(self->wake);
    locker = g_mutex_locker_new(&self->mutex);
    *is_paused = requests->is_paused;
    if (requests->stop_reason != NULL)
        return g_strdup(requests->stop_reason);
    if (wants_key && requests->keys > 0) {
        requests->keys--;
        run->line.has_trigger = TRUE;
    } else if (wants_key && requests->keys_have_ended && self->is_connected &&
               (tm_reader_get_info(self->job.reader)->caps & TM_READER_CAN_TRIGGER) == 0) {
        return g_strdup("no more keys can be pressed: the input has ended");
    }
    return NULL;
}

/* Whether the first article is still to be accepted. Keys that were pressed meanwhile are dropped.
 */
static gboolean
holds_article(TmEngine *self)
{
    TmRun *run = &self->run;
    g_autofree gchar *detail = NULL;
    g_autoptr(GError) error = NULL;
    gboolean is_accepted = FALSE;

    g_mutex_lock(&self->mutex);
    is_accepted = self->requests.accepts_article;
    self->requests.keys = 0;
    g_mutex_unlock(&self->mutex);
    if (run->line.wiring.trigger == TM_TRIGGER_KEY)
        run->line.has_trigger = FALSE;
    if (!is_accepted)
        return TRUE;
    detail = g_strdup_printf("label %" G_GUINT64_FORMAT " of the batch %s was accepted",
                             run->article->position, self->job.batch->name);
    if (!tm_store_audit(self->job.store, "first-article", detail, &error))
        tm_run_notice(run, "the first article's acceptance was not recorded: %s", error->message);
    g_clear_pointer(&run->article, tm_record_unref);
    return FALSE;
}

/* Tells the monitor's news. Unless `error` is NULL, it fails on the first that ends the run. */
static gboolean
heed_monitor(TmEngine *self, GError **error)
{
    TmMonitor *monitor = self->job.monitor;
    gboolean stops = FALSE;

    while (monitor != NULL) {
        g_autofree gchar *news = monitor->take_news(monitor, &stops);

        if (news == NULL)
            break;
        if (stops && error != NULL)
            return tm_refuse(error, "%s", news);

        const TmStatus status = tm_run_get_status(&self->run, self->state);

        self->run.post(&self->run, tm_event_new(TM_EVENT_NOTICE, &status, news));
    }
    return TRUE;
}

static gboolean
check_limits(TmEngine *self, GError **error)
{
    TmRun *run = &self->run;

    if (tm_deadline_passed(run->idle_deadline))
        return tm_refuse(error, "no tag was finished for %g s%s", self->job.idle_timeout_s,
                         self->is_connected ? "" : ", and the reader cannot be reached");
    /* A run that begins with only interrupted tags to do must get the chance to meet them. */
    return tm_watch_check(&run->watch, &self->job.order->recipe->limits, error) &&
           (run->watch.n_labels == 0 || run->verdict.passes ||
            tm_rows_check_open(run->rows, error));
}

/* Returns the final state, and sets `reason` unless that is done. */
static TmEngineState
run_batch(TmEngine *self, gchar **reason)
{
    TmRun *run = &self->run;
    g_autoptr(GError) error = NULL;
    gboolean is_paused = FALSE;

    while (!tm_run_is_complete(run) && !(self->job.is_one_shot && run->watch.n_labels > 0)) {
        *reason = take_requests(self, &is_paused);
        if (*reason != NULL)
            return TM_STATE_STOPPED;
        if (run->article != NULL && holds_article(self))
            is_paused = TRUE;
        if (is_paused || self->state == TM_STATE_PAUSED)
            tm_run_restart_idle_time(run);
        if (!heed_monitor(self, &error) || !check_limits(self, &error))
            break;
        if (!self->is_connected ? reconnect(self, is_paused, &error)
            : is_paused         ? stay_paused(self, &error)
                                : work(self, &error)) {
            tell_battery(self);
            continue;
        }
        if (!tm_reader_needs_reconnect(error))
            break;
        note_disconnection(self, error);
        g_clear_error(&error);
    }
    *reason = error != NULL ? g_strdup(error->message) : NULL;
    return error != NULL ? TM_STATE_FAILED : TM_STATE_DONE;
}

static void
settle(TmEngine *self)
{
    for (guint attempt = 0; attempt < SETTLE_ATTEMPTS; attempt++) {
        g_autoptr(GError) error = NULL;

        /* Only a verdict that is owed is worth a new connection. */
        if (!self->is_connected && (!self->run.verdict.is_due || !connect_all(self, NULL)))
            return;
        if (tm_run_settle(&self->run, &error) || !tm_reader_needs_reconnect(error))
            return;
        self->is_connected = FALSE;
        self->run.verdict.is_doubtful = TRUE;
    }
}

static gboolean
prepare(TmEngine *self, GError **error)
{
    const TmJob *job = &self->job;
    TmRun *run = &self->run;
    g_autoptr(GError) cause = NULL;

    run->rows = tm_rows_new(job, error);
    if (run->rows == NULL ||
        !tm_store_get_position(job->store, job->batch->id, job->roll, &run->position, error))
        return FALSE;
    tm_run_restart_idle_time(run);
    tell_state(self, TM_STATE_RUNNING, NULL);
    self->is_connected = tm_line_connect(&run->line, &cause);
    return self->is_connected || tm_reader_needs_reconnect(cause) || tm_fail_with(error, &cause);
}

/* A run that has done its batch can still turn out to have made duplicates. */
static TmEngineState
dismiss_monitor(TmEngine *self, TmEngineState end, gchar **reason)
{
    g_autoptr(GError) error = NULL;

    if (self->job.monitor == NULL)
        return end;
    self->job.monitor->finish(self->job.monitor);
    if (end == TM_STATE_DONE && !heed_monitor(self, &error))
        *reason = g_strdup(error->message);
    heed_monitor(self, NULL);
    return error != NULL ? TM_STATE_FAILED : end;
}

gpointer
tm_engine_loop(gpointer data)
{
    TmEngine *self = data;
    g_autoptr(GError) error = NULL;
    g_autofree gchar *reason = NULL;
    TmEngineState end = TM_STATE_FAILED;

    if (self->job.monitor != NULL)
        self->job.monitor->begin(self->job.monitor, self->wake);
    if (prepare(self, &error))
        end = run_batch(self, &reason);
    else
        reason = g_strdup(error->message);
    settle(self);
    tm_store_get_totals(self->job.store, self->job.batch->id, &self->run.totals, NULL);
    /* If the disk is what failed, the run just stays unended. */
    tm_store_end_run(self->job.store, self->job.run_id, reason, NULL);
    end = dismiss_monitor(self, end, &reason);
    tell_state(self, end, reason);
    return NULL;
}
