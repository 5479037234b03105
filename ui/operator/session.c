#include "operator/session.h"

#include <glib/gi18n.h>
#include <string.h>

#include "base/clock.h"
#include "common/virtual-line.h"
#include "operator/departure.h"

#define REFRESH_MS 125
/* On a fast line the next pass would otherwise wipe a fail off the sign unseen. */
#define FAIL_HOLD_MS 500
#define MAX_WARNINGS 20

struct _TmSession {
    GObject parent;
    TmStation *station;
    TmSessionView view;
    TmRunner *runner;
    TmDeparture *departure; /* of the present run, or the last one */
    TmUser signed_in;       /* at that start */
    gint64 started_us;

    /* What has come since the last refresh. */
    GQueue new_verdicts; /* of TmEvent, newest first */
    TmEvent *new_fail;
    gboolean is_stale;
    gboolean is_resting; /* nothing has been shown for a while */

    TmRuling *next_shown; /* waits for the end of a fail's hold */
    gint64 hold_deadline;
    guint refresh_source;
};

G_DEFINE_FINAL_TYPE(TmSession, tm_session, G_TYPE_OBJECT)

static GParamSpec *busy_property;
static guint launched_signal;
static guint changed_signal;

static void
take_new_verdicts(TmSession *self)
{
    GListStore *latest = self->view.latest;
    g_autoptr(GPtrArray) verdicts = g_ptr_array_new_with_free_func(g_object_unref);
    const guint n_old = g_list_model_get_n_items(G_LIST_MODEL(latest));
    const guint n_kept = MIN(n_old, TM_SESSION_MAX_LATEST - self->new_verdicts.length);

    while (!g_queue_is_empty(&self->new_verdicts)) {
        g_autoptr(TmEvent) event = g_queue_pop_head(&self->new_verdicts);

        g_ptr_array_add(verdicts, tm_ruling_new(event));
    }
    if (verdicts->len == 0)
        return;
    g_list_store_splice(latest, n_kept, n_old - n_kept, NULL, 0);
    g_list_store_splice(latest, 0, 0, verdicts->pdata, verdicts->len);
    g_set_object(&self->next_shown, g_ptr_array_index(verdicts, 0));
}

static void
choose_shown(TmSession *self)
{
    TmSessionView *view = &self->view;
    g_autoptr(TmEvent) fail = g_steal_pointer(&self->new_fail);

    if (fail != NULL) {
        g_clear_object(&view->last_fail);
        view->last_fail = tm_ruling_new(fail);
        g_set_object(&view->shown, view->last_fail);
        self->hold_deadline = tm_deadline_in(FAIL_HOLD_MS);
        if (!tm_ruling_get_text(self->next_shown)->passed)
            g_clear_object(&self->next_shown);
    } else if (self->next_shown != NULL && tm_deadline_passed(self->hold_deadline)) {
        g_set_object(&view->shown, self->next_shown);
        g_clear_object(&self->next_shown);
    }
}

static void
refresh(TmSession *self)
{
    take_new_verdicts(self);
    choose_shown(self);
    self->is_stale = self->next_shown != NULL;
    self->is_resting = FALSE;
    g_signal_emit(self, changed_signal, 0);
}

/* The engine tells of no pin, and of no time that passes with no label. */
static void
look_at_line(TmSession *self)
{
    TmSessionView *view = &self->view;
    TmLamps *lamps = &self->departure->lamps;
    const guint lit = g_atomic_int_and(&lamps->flashed, 0) | (guint)g_atomic_int_get(&lamps->lit);
    const gdouble seconds = (gdouble)(g_get_monotonic_time() - self->started_us) / G_USEC_PER_SEC;

    self->is_stale |= lit != view->lamps;
    view->lamps = lit;
    self->is_stale |= tm_tally_sample(&view->tally, seconds, &view->status.totals);
}

static gboolean
on_refresh_due(gpointer data)
{
    TmSession *self = data;

    look_at_line(self);
    if (self->is_stale)
        refresh(self);
    else
        self->is_resting = TRUE;
    return G_SOURCE_CONTINUE;
}

/* The first news shows at once, and what follows it closely is gathered. */
static void
request_refresh(TmSession *self)
{
    self->is_stale = TRUE;
    if (self->is_resting)
        refresh(self);
}

static void
on_phase_changed(TmSession *self)
{
    const gboolean was_busy = tm_session_is_busy(self);

    self->view.phase = tm_runner_get_phase(self->runner);
    if (self->view.phase == TM_PHASE_IDLE)
        g_clear_handle_id(&self->refresh_source, g_source_remove);
    refresh(self);
    if (was_busy != tm_session_is_busy(self))
        g_object_notify_by_pspec(G_OBJECT(self), busy_property);
}

static void
add_warning(TmSession *self, const gchar *message)
{
    GPtrArray *warnings = self->view.warnings;

    if (g_ptr_array_find_with_equal_func(warnings, message, g_str_equal, NULL))
        return;
    g_ptr_array_insert(warnings, 0, g_strdup(message));
    g_ptr_array_set_size(warnings, (gint)MIN(warnings->len, MAX_WARNINGS));
}

static void
on_closed(TmSession *self, const GError *error)
{
    if (error != NULL)
        add_warning(self, error->message);
}

static void
queue_verdict(TmSession *self, TmEvent *event)
{
    tm_tally_add(&self->view.tally, event->record, tm_runner_get_launch(self->runner)->batch->id);
    g_queue_push_head(&self->new_verdicts, tm_event_ref(event));
    if (self->new_verdicts.length > TM_SESSION_MAX_LATEST)
        tm_event_unref(g_queue_pop_tail(&self->new_verdicts));
    if (event->passed)
        return;
    g_clear_pointer(&self->new_fail, tm_event_unref);
    self->new_fail = tm_event_ref(event);
}

/* A verdict from before a pause or a lost link says nothing of the label that is there now. */
static void
clear_sign(TmSession *self)
{
    take_new_verdicts(self);
    choose_shown(self);
    g_clear_object(&self->next_shown);
    g_clear_object(&self->view.shown);
    g_clear_pointer(&self->view.cause, g_free);
    g_clear_pointer(&self->view.article, tm_record_unref);
    self->hold_deadline = 0;
}

static void
on_event(TmSession *self, TmEvent *event)
{
    TmSessionView *view = &self->view;
    const TmEngineState before = view->status.state;

    view->status = event->status;
    if (event->kind != TM_EVENT_STATUS) {
        view->status.state = before;
    } else if (event->status.state != before) {
        clear_sign(self);
        view->cause = g_strdup(event->message);
        view->article = event->record != NULL ? tm_record_ref(event->record) : NULL;
    }
    if (event->kind == TM_EVENT_VERDICT)
        queue_verdict(self, event);
    else if (event->kind == TM_EVENT_NOTICE)
        add_warning(self, event->message);

    if (!tm_engine_state_is_final(view->status.state))
        request_refresh(self);
}

static TmLaunch *
launch_departure(gpointer departure, GError **error)
{
    return tm_departure_launch(departure, error);
}

static void
reset_view(TmSession *self)
{
    TmSessionView *view = &self->view;
    const TmLaunch *launch = tm_runner_get_launch(self->runner);
    const TmBatch *batch = launch->batch;
    g_autofree gchar *reader = g_strdup_printf(
        "%s (%s)", tm_reader_get_info(launch->job.reader)->model, launch->endpoint->shown_address);

    clear_sign(self);
    g_clear_object(&view->last_fail);
    g_list_store_remove_all(view->latest);
    g_free(view->batch_name);
    view->batch_name = g_strdup(batch->name);
    g_free(view->reader_name);
    view->reader_name = g_utf8_make_valid(reader, -1);
    g_free(view->roll);
    view->roll = g_strdup(launch->roll);
    view->wiring = launch->job.wiring;
    view->is_unplugged = FALSE;
    view->tally = (TmTally){0};
    memcpy(view->tally.rejects, self->departure->rejects, sizeof view->tally.rejects);
    view->uses_key = launch->job.wiring.trigger == TM_TRIGGER_KEY;
    view->was_complete = tm_batch_is_complete(batch);
    view->status = (TmStatus){.totals = batch->totals, .remaining = -1, .battery_percent = -1};
    g_ptr_array_set_size(view->warnings, 0);
    for (guint i = launch->warnings->len; i > 0; i--) {
        g_autofree gchar *warning =
            tm_review_reword(view->review, g_ptr_array_index(launch->warnings, i - 1));

        add_warning(self, warning);
    }
}

static void
on_launched(TmSession *self, const GError *error)
{
    if (error == NULL) {
        reset_view(self);
        self->started_us = g_get_monotonic_time();
        look_at_line(self);
        self->refresh_source = g_timeout_add(REFRESH_MS, on_refresh_due, self);
    }
    g_signal_emit(self, launched_signal, 0, error);
}

void
tm_session_start(TmSession *self, TmReview *review, const TmUser *user, const gchar *roll)
{
    TmDeparture *departure = NULL;

    g_return_if_fail(!tm_session_is_busy(self));
    departure = tm_departure_new(review, user, roll);
    g_clear_pointer(&self->departure, tm_departure_free);
    self->departure = departure;
    self->view.review = review;
    self->signed_in = *tm_station_get_user(self->station);
    tm_runner_start(self->runner, &(const TmRunnerJob){launch_departure, .data = departure,
                                                       .activity = _("A batch is running")});
}

gboolean
tm_session_restart(TmSession *self, const gchar *roll)
{
    if (!g_str_equal(self->signed_in.name, tm_station_get_user(self->station)->name))
        return FALSE;
    tm_session_start(self, self->view.review, &self->departure->user, roll);
    return TRUE;
}

void
tm_session_set_paused(TmSession *self, gboolean is_paused)
{
    if (self->view.phase == TM_PHASE_ACTIVE)
        tm_engine_set_paused(tm_runner_get_engine(self->runner), is_paused);
}

void
tm_session_stop(TmSession *self, const gchar *reason)
{
    tm_runner_stop(self->runner, reason);
}

void
tm_session_trigger(TmSession *self)
{
    if (self->view.phase == TM_PHASE_ACTIVE)
        tm_engine_trigger(tm_runner_get_engine(self->runner));
}

void
tm_session_accept_article(TmSession *self)
{
    if (self->view.phase != TM_PHASE_ACTIVE)
        return;
    tm_engine_accept_article(tm_runner_get_engine(self->runner));
    tm_session_set_paused(self, FALSE);
}

/* NULL unless a virtual line is running. */
static TmSimServer *
get_virtual_line(TmSession *self)
{
    const TmLaunch *launch = tm_runner_get_launch(self->runner);

    return launch != NULL ? launch->endpoint->server : NULL;
}

void
tm_session_spoil_label(TmSession *self)
{
    if (get_virtual_line(self) != NULL)
        tm_virtual_line_spoil_label(get_virtual_line(self), self->view.review->recipe);
}

void
tm_session_set_unplugged(TmSession *self, gboolean is_unplugged)
{
    if (get_virtual_line(self) == NULL)
        return;
    tm_sim_server_set_plugged(get_virtual_line(self), !is_unplugged);
    self->view.is_unplugged = is_unplugged;
    refresh(self);
}

const TmSessionView *
tm_session_get_view(TmSession *self)
{
    return &self->view;
}

gboolean
tm_session_is_busy(TmSession *self)
{
    return self->view.phase != TM_PHASE_IDLE;
}

TmSession *
tm_session_new(TmStation *station)
{
    TmSession *self = g_object_new(TM_TYPE_SESSION, NULL);

    self->station = g_object_ref(station);
    self->runner = tm_runner_new(station);
    g_object_connect(self->runner, "swapped-object-signal::launched", on_launched, self,
                     "swapped-object-signal::event", on_event, self,
                     "swapped-object-signal::closed", on_closed, self,
                     "swapped-object-signal::phase-changed", on_phase_changed, self, NULL);
    return self;
}

TmStation *
tm_session_get_station(TmSession *self)
{
    return self->station;
}

static void
tm_session_get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    g_value_set_boolean(value, tm_session_is_busy(TM_SESSION(object)));
}

static void
tm_session_finalize(GObject *object)
{
    TmSessionView *view = &TM_SESSION(object)->view;

    g_clear_pointer(&TM_SESSION(object)->departure, tm_departure_free);
    g_free(view->batch_name);
    g_free(view->roll);
    g_free(view->reader_name);
    g_free(view->cause);
    g_clear_object(&view->last_fail);
    g_object_unref(view->latest);
    g_ptr_array_unref(view->warnings);
    g_object_unref(TM_SESSION(object)->runner);
    g_object_unref(TM_SESSION(object)->station);
    G_OBJECT_CLASS(tm_session_parent_class)->finalize(object);
}

static void
tm_session_class_init(TmSessionClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);

    object_class->get_property = tm_session_get_property;
    object_class->finalize = tm_session_finalize;
    busy_property = g_param_spec_boolean("busy", NULL, NULL, FALSE, G_PARAM_READABLE);
    g_object_class_install_property(object_class, 1, busy_property);
    launched_signal = g_signal_new("launched", TM_TYPE_SESSION, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                   NULL, G_TYPE_NONE, 1, G_TYPE_ERROR);
    changed_signal = g_signal_new("changed", TM_TYPE_SESSION, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
}

static void
tm_session_init(TmSession *self)
{
    self->view.latest = g_list_store_new(TM_TYPE_RULING);
    self->view.warnings = g_ptr_array_new_with_free_func(g_free);
}
