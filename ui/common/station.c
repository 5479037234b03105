#include "common/station.h"

#include "base/error.h"

struct _TmStation {
    GObject parent;
    gchar *database;
    gchar *virtual_database;
    TmUser user;
    gchar *activity;
    guint holds;
    gboolean has_stopped;
};

G_DEFINE_FINAL_TYPE(TmStation, tm_station, G_TYPE_OBJECT)

typedef enum {
    PROPERTY_ACTIVITY = 1,
    PROPERTY_HELD,
    N_PROPERTIES,
} Property;

static GParamSpec *properties[N_PROPERTIES];
static guint changed_signal;
static guint user_changed_signal;
static guint close_request_signal;
static guint stop_signal;

TmStation *
tm_station_new(const gchar *database)
{
    TmStation *self = g_object_new(TM_TYPE_STATION, NULL);

    self->database = database != NULL ? g_strdup(database) : tm_store_get_default_path(FALSE);
    self->virtual_database =
        database != NULL ? g_strdup(database) : tm_store_get_default_path(TRUE);
    return self;
}

const gchar *
tm_station_get_database(TmStation *self, gboolean is_virtual)
{
    return is_virtual ? self->virtual_database : self->database;
}

const TmUser *
tm_station_get_user(TmStation *self)
{
    return &self->user;
}

void
tm_station_set_user(TmStation *self, const TmUser *user)
{
    self->user = user != NULL ? *user : (TmUser){0};
    g_signal_emit(self, user_changed_signal, 0);
}

void
tm_station_announce_change(TmStation *self)
{
    g_signal_emit(self, changed_signal, 0);
}

gboolean
tm_station_claim_reader(TmStation *self, const gchar *activity, GError **error)
{
    /* A job that began now would never hear of the stop, and would keep the window open. */
    if (self->has_stopped)
        return tm_refuse(error, "the window is closing");
    if (self->activity != NULL)
        return tm_refuse(error, "the reader is in use (%s); stop that first", self->activity);
    self->activity = g_strdup(activity);
    tm_station_hold(self);
    g_object_notify_by_pspec(G_OBJECT(self), properties[PROPERTY_ACTIVITY]);
    return TRUE;
}

void
tm_station_release_reader(TmStation *self)
{
    g_return_if_fail(self->activity != NULL);
    g_clear_pointer(&self->activity, g_free);
    g_object_notify_by_pspec(G_OBJECT(self), properties[PROPERTY_ACTIVITY]);
    tm_station_release(self);
}

const gchar *
tm_station_get_activity(TmStation *self)
{
    return self->activity;
}

void
tm_station_hold(TmStation *self)
{
    g_object_ref(self);
    if (self->holds++ == 0)
        g_object_notify_by_pspec(G_OBJECT(self), properties[PROPERTY_HELD]);
}

void
tm_station_release(TmStation *self)
{
    g_return_if_fail(self->holds > 0);
    if (--self->holds == 0)
        g_object_notify_by_pspec(G_OBJECT(self), properties[PROPERTY_HELD]);
    g_object_unref(self);
}

gboolean
tm_station_is_held(TmStation *self)
{
    return self->holds > 0;
}

gboolean
tm_station_may_close(TmStation *self)
{
    gboolean is_refused = FALSE;

    g_signal_emit(self, close_request_signal, 0, &is_refused);
    return !is_refused;
}

void
tm_station_stop(TmStation *self, const gchar *reason)
{
    self->has_stopped = TRUE;
    g_signal_emit(self, stop_signal, 0, reason);
}

static void
tm_station_get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    TmStation *self = TM_STATION(object);

    if (id == PROPERTY_ACTIVITY)
        g_value_set_string(value, self->activity);
    else
        g_value_set_boolean(value, tm_station_is_held(self));
}

static void
tm_station_finalize(GObject *object)
{
    g_free(TM_STATION(object)->database);
    g_free(TM_STATION(object)->virtual_database);
    G_OBJECT_CLASS(tm_station_parent_class)->finalize(object);
}

static void
tm_station_class_init(TmStationClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);

    object_class->get_property = tm_station_get_property;
    object_class->finalize = tm_station_finalize;
    properties[PROPERTY_ACTIVITY] =
        g_param_spec_string("activity", NULL, NULL, NULL, G_PARAM_READABLE);
    properties[PROPERTY_HELD] = g_param_spec_boolean("held", NULL, NULL, FALSE, G_PARAM_READABLE);
    g_object_class_install_properties(object_class, N_PROPERTIES, properties);
    changed_signal = g_signal_new("changed", TM_TYPE_STATION, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
    user_changed_signal = g_signal_new("user-changed", TM_TYPE_STATION, G_SIGNAL_RUN_LAST, 0, NULL,
                                       NULL, NULL, G_TYPE_NONE, 0);
    close_request_signal =
        g_signal_new("close-request", TM_TYPE_STATION, G_SIGNAL_RUN_LAST, 0,
                     g_signal_accumulator_true_handled, NULL, NULL, G_TYPE_BOOLEAN, 0);
    stop_signal = g_signal_new("stop", TM_TYPE_STATION, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                               G_TYPE_NONE, 1, G_TYPE_STRING);
}

static void
tm_station_init(TmStation *self)
{
}
