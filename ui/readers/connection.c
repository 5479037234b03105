#include "readers/connection.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "readers/worker.h"

struct _TmConnection {
    GObject parent;
    TmStation *station;
    TmWireLog *log;
    TmWorker *worker;
    TmConnectionView view;

    TmBench *bench; /* the worker's alone while there is a trip */
    TmTrip *trip;
    GQueue waiting;      /* of TmTrip */
    gchar *next_address; /* to open once it is closed */
    GPtrArray *changes;  /* of NAME=VALUE */
    gboolean is_raw;     /* since the last set-up, a raw errand has had the reader */
    gboolean has_claim;
    gboolean holds_station;
};

G_DEFINE_FINAL_TYPE(TmConnection, tm_connection, G_TYPE_OBJECT)

static guint changed_signal;
static guint opened_signal;
static guint heard_signal;

const TmConnectionView *
tm_connection_get_view(TmConnection *self)
{
    return &self->view;
}

TmStation *
tm_connection_get_station(TmConnection *self)
{
    return self->station;
}

TmWireLog *
tm_connection_get_log(TmConnection *self)
{
    return self->log;
}

static void
replace(gchar **text, const gchar *value)
{
    gchar *copy = g_strdup(value);

    g_free(*text);
    *text = copy;
}

static void
set_trouble(TmConnection *self, const gchar *trouble, gboolean has_failed)
{
    replace(&self->view.trouble, trouble);
    self->view.has_failed = has_failed;
}

static TmUpkeep *
new_upkeep(TmConnection *self)
{
    TmUpkeep *upkeep = g_new0(TmUpkeep, 1);

    upkeep->address = g_strdup(self->next_address);
    upkeep->database = g_strdup(tm_station_get_database(self->station, FALSE));
    upkeep->virtual_database = g_strdup(tm_station_get_database(self->station, TRUE));
    upkeep->log = g_object_ref(self->log);
    upkeep->changes = g_strdupv((GStrv)self->changes->pdata);
    return upkeep;
}

static TmTrip *
choose_trip(TmConnection *self)
{
    TmErrand own = {.free_data = tm_upkeep_free, .is_quiet = TRUE};
    TmTrip *trip = g_queue_pop_head(&self->waiting);

    if (trip != NULL) {
        if (self->is_raw && !trip->errand.is_raw)
            trip->set_up = new_upkeep(self);
        self->is_raw = trip->errand.is_raw;
        return trip;
    }
    if (self->bench == NULL) {
        self->view.state =
            self->next_address != NULL ? TM_CONNECTION_OPENING : TM_CONNECTION_CLOSED;
        own.run = self->next_address != NULL ? tm_upkeep_open : NULL;
    } else if (self->view.state == TM_CONNECTION_OPEN) {
        /* A driver that listened after a raw command could take its effects for a restart. */
        own.run = self->is_raw ? NULL : tm_upkeep_listen;
    } else {
        own.run = self->view.state == TM_CONNECTION_LOST ? tm_upkeep_recover : tm_upkeep_close;
    }
    if (own.run == NULL)
        return NULL;
    own.data = new_upkeep(self);
    if (own.run == tm_upkeep_open)
        g_clear_pointer(&self->next_address, g_free);
    return tm_trip_new(NULL, &own);
}

/* Starts the next trip if there is none, and tells of the view. It may end the last reference. */
static void
go_on(TmConnection *self)
{
    if (self->trip == NULL && (self->trip = choose_trip(self)) != NULL)
        tm_worker_send(self->worker, self->trip, self->bench);
    self->view.is_busy = self->trip != NULL && !self->trip->errand.is_quiet;
    for (const GList *item = self->waiting.head; item != NULL; item = item->next)
        self->view.is_busy |= !((const TmTrip *)item->data)->errand.is_quiet;
    g_signal_emit(self, changed_signal, 0);
    if (self->view.state == TM_CONNECTION_CLOSED && self->holds_station) {
        self->holds_station = FALSE;
        tm_station_release(self->station);
        g_object_unref(self);
    }
}

static void
finish(TmConnection *self, TmTrip *trip)
{
    const gboolean may_have_recorded = trip->errand.activity != NULL || trip->errand.is_raw;

    if (trip->errand.activity != NULL) {
        tm_station_release_reader(self->station);
        self->has_claim = FALSE;
    }
    tm_trip_finish(trip);
    if (may_have_recorded)
        tm_station_announce_change(self->station);
}

static gboolean
fail_unconnected(GError **error)
{
    return tm_refuse(error, "the reader is not connected");
}

static void
leave_open_state(TmConnection *self, TmConnectionState state)
{
    TmTrip *trip = NULL;

    self->view.state = state;
    while ((trip = g_queue_pop_head(&self->waiting)) != NULL) {
        fail_unconnected(&trip->error);
        finish(self, trip);
    }
}

static void
take_reader(TmConnection *self, const gchar *address)
{
    TmConnectionView *view = &self->view;
    const TmEndpoint *endpoint = self->bench->endpoint;

    if (address != NULL) {
        replace(&view->address, address);
        replace(&view->tuned_address, address);
        g_ptr_array_set_size(self->changes, 0);
    }
    g_clear_pointer(&view->facts, tm_table_free);
    view->facts = tm_service_describe(endpoint);
    view->is_virtual = endpoint->server != NULL;
    view->info = *tm_reader_get_info(endpoint->reader);
    view->settings = tm_reader_list_settings(endpoint->reader);
    view->actions = tm_reader_list_actions(endpoint->reader);
    view->state = TM_CONNECTION_OPEN;
    self->is_raw = FALSE;
    set_trouble(self, NULL, FALSE);
    g_signal_emit(self, opened_signal, 0);
}

static void
follow_trip(TmConnection *self, const TmTrip *trip)
{
    const TmConnectionState state = self->view.state;
    const GError *error = trip->error;
    const TmUpkeep *upkeep = trip->errand.free_data == tm_upkeep_free ? trip->errand.data : NULL;

    for (guint i = 0; upkeep != NULL && upkeep->events != NULL && i < upkeep->events->len; i++)
        g_signal_emit(self, heard_signal, 0, &g_array_index(upkeep->events, TmReaderEvent, i));
    if (error == NULL) {
        if (upkeep != NULL && (state == TM_CONNECTION_OPENING || state == TM_CONNECTION_LOST))
            take_reader(self, upkeep->address);
    } else if (state != TM_CONNECTION_OPEN) {
        if (upkeep != NULL && !g_cancellable_is_cancelled(trip->context.stop))
            set_trouble(self, error->message, TRUE);
    } else if (upkeep != NULL || tm_reader_needs_reconnect(error)) {
        set_trouble(self, error->message, TRUE);
        leave_open_state(self, TM_CONNECTION_LOST);
    } else if (trip->set_up != NULL) {
        self->is_raw = TRUE;
    }
}

/* The trip stays in hand meanwhile, so that what its listeners send has to wait. */
static void
on_returned(TmTrip *trip, gpointer data)
{
    TmConnection *self = data;
    TmTrip finished = {.errand = {.is_quiet = TRUE}};

    self->bench = trip->context.bench;
    self->trip = &finished;
    follow_trip(self, trip);
    finish(self, trip);
    self->trip = NULL;
    go_on(self);
}

void
tm_connection_stop_errands(TmConnection *self)
{
    if (self->trip != NULL)
        g_cancellable_cancel(self->trip->context.stop);
    for (const GList *item = self->waiting.head; item != NULL; item = item->next)
        g_cancellable_cancel(((const TmTrip *)item->data)->context.stop);
}

static void
wind_up(TmConnection *self, const gchar *next_address, const gchar *reason)
{
    replace(&self->next_address, next_address);
    set_trouble(self, reason, FALSE);
    leave_open_state(self, TM_CONNECTION_CLOSING);
    tm_connection_stop_errands(self);
    go_on(self);
}

void
tm_connection_close(TmConnection *self, const gchar *reason)
{
    if (self->view.state != TM_CONNECTION_CLOSED)
        wind_up(self, NULL, reason);
}

static gchar *
describe_rival(TmConnection *self)
{
    const gchar *activity = tm_station_get_activity(self->station);

    return activity != NULL && !self->has_claim
               ? g_strdup_printf(_("the reader is in use (%s); connect once that is over"),
                                 activity)
               : NULL;
}

void
tm_connection_open(TmConnection *self, const gchar *address)
{
    g_autofree gchar *refusal = describe_rival(self);

    if (!self->holds_station) {
        self->holds_station = TRUE;
        tm_station_hold(g_object_ref(self)->station);
    }
    wind_up(self, refusal == NULL ? address : NULL, refusal);
}

static void
on_activity_changed(TmConnection *self)
{
    g_autofree gchar *reason = describe_rival(self);

    if (reason != NULL)
        tm_connection_close(self, reason);
}

void
tm_connection_authorise(TmConnection *self, GtkWidget *widget, TmRight right,
                        TmAuthorisedFunc authorised)
{
    if (g_str_equal(tm_station_get_database(self->station, self->view.is_virtual),
                    tm_station_get_database(self->station, FALSE)))
        tm_authorise(self->station, widget, right, authorised);
    else
        authorised(widget, tm_station_get_user(self->station));
}

static gboolean
claim(TmConnection *self, const gchar *activity, GError **error)
{
    const gboolean had_claim = self->has_claim;

    self->has_claim = TRUE;
    if (tm_station_claim_reader(self->station, activity, error))
        return TRUE;
    self->has_claim = had_claim;
    return FALSE;
}

void
tm_connection_send(TmConnection *self, GtkWidget *widget, const TmErrand *errand)
{
    TmTrip *trip = tm_trip_new(widget, errand);

    if ((self->view.state != TM_CONNECTION_OPEN && !fail_unconnected(&trip->error)) ||
        (errand->activity != NULL && !claim(self, errand->activity, &trip->error))) {
        tm_trip_finish(trip);
        return;
    }
    g_queue_push_tail(&self->waiting, trip);
    if (self->trip != NULL && self->trip->errand.run == tm_upkeep_listen)
        g_cancellable_cancel(self->trip->context.stop);
    go_on(self);
}

void
tm_connection_note_setting(TmConnection *self, const gchar *name, const gchar *value)
{
    g_autofree gchar *before = self->view.tuned_address;

    self->view.tuned_address = tm_address_set_option(before, name, value);
    g_ptr_array_add(self->changes, g_strconcat(name, "=", value, NULL));
}

TmConnection *
tm_connection_new(TmStation *station)
{
    TmConnection *self = g_object_new(TM_TYPE_CONNECTION, NULL);

    self->station = g_object_ref(station);
    self->worker = tm_worker_new(station, on_returned, self);
    g_object_connect(station, "swapped-object-signal::stop", tm_connection_close, self,
                     "swapped-object-signal::notify::activity", on_activity_changed, self, NULL);
    return self;
}

static void
tm_connection_finalize(GObject *object)
{
    TmConnection *self = TM_CONNECTION(object);

    tm_worker_free(self->worker);
    g_object_unref(self->station);
    g_object_unref(self->log);
    g_ptr_array_unref(self->changes);
    g_free(self->view.trouble);
    g_free(self->view.address);
    g_free(self->view.tuned_address);
    g_clear_pointer(&self->view.facts, tm_table_free);
    G_OBJECT_CLASS(tm_connection_parent_class)->finalize(object);
}

static void
tm_connection_class_init(TmConnectionClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_connection_finalize;
    changed_signal = g_signal_new("changed", TM_TYPE_CONNECTION, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
    opened_signal = g_signal_new("opened", TM_TYPE_CONNECTION, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
    heard_signal = g_signal_new("heard", TM_TYPE_CONNECTION, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                G_TYPE_NONE, 1, G_TYPE_POINTER);
}

static void
tm_connection_init(TmConnection *self)
{
    self->log = tm_wire_log_new();
    self->changes = g_ptr_array_new_null_terminated(1, g_free, TRUE);
}
