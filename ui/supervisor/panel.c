#include "supervisor/panel.h"

#define LEAST_PAUSE_MS 2000
/* So a panel takes at most about a tenth of one core from a run. */
#define PAUSES_A_READ 10

typedef struct {
    GCancellable *reading;
    gint64 read_began_us;
    gchar *database; /* that it shows */
    gulong source_handler;
    guint timer;
} TmPanelPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(TmPanel, tm_panel, GTK_TYPE_BOX)

static void
stop_reading(TmPanelPrivate *own)
{
    g_clear_handle_id(&own->timer, g_source_remove);
    g_cancellable_cancel(own->reading);
}

void
tm_panel_refresh(TmPanel *self)
{
    TmPanelPrivate *own = tm_panel_get_instance_private(self);
    const TmPanelClass *klass = TM_PANEL_GET_CLASS(self);
    const gchar *database = NULL;

    if (!gtk_widget_get_mapped(GTK_WIDGET(self)))
        return;
    stop_reading(own);
    database = tm_source_get_database(tm_source_of(GTK_WIDGET(self)));
    if (g_strcmp0(own->database, database) != 0 && klass->forget != NULL)
        klass->forget(self);
    g_free(own->database);
    own->database = g_strdup(database);
    klass->refresh(self);
}

static void
on_pause_over(gpointer data)
{
    TmPanelPrivate *own = tm_panel_get_instance_private(data);

    own->timer = 0;
    tm_panel_refresh(data);
}

void
tm_panel_refresh_soon(TmPanel *self)
{
    TmPanelPrivate *own = tm_panel_get_instance_private(self);
    const gint64 read_ms = (g_get_monotonic_time() - own->read_began_us) / G_TIME_SPAN_MILLISECOND;

    if (own->timer == 0)
        own->timer = g_timeout_add_once((guint)MAX(PAUSES_A_READ * read_ms, LEAST_PAUSE_MS),
                                        on_pause_over, self);
}

GCancellable *
tm_panel_begin_read(TmPanel *self)
{
    TmPanelPrivate *own = tm_panel_get_instance_private(self);

    own->read_began_us = g_get_monotonic_time();
    return tm_work_renew(&own->reading);
}

void
tm_panel_read(TmPanel *self, const TmWork *work)
{
    TmWork latest = *work;

    latest.cancellable = tm_panel_begin_read(self);
    tm_source_read(tm_source_of(GTK_WIDGET(self)), GTK_WIDGET(self), &latest);
}

TmStation *
tm_panel_get_station(TmPanel *self)
{
    return tm_source_get_station(tm_source_of(GTK_WIDGET(self)));
}

const gchar *
tm_panel_get_database(TmPanel *self)
{
    const TmPanelPrivate *own = tm_panel_get_instance_private(self);

    return own->database;
}

static void
tm_panel_map(GtkWidget *widget)
{
    TmPanelPrivate *own = tm_panel_get_instance_private(TM_PANEL(widget));

    GTK_WIDGET_CLASS(tm_panel_parent_class)->map(widget);
    own->source_handler = g_signal_connect_swapped(tm_source_of(widget), "changed",
                                                   G_CALLBACK(tm_panel_refresh), widget);
    tm_panel_refresh(TM_PANEL(widget));
}

static void
tm_panel_unmap(GtkWidget *widget)
{
    TmPanelPrivate *own = tm_panel_get_instance_private(TM_PANEL(widget));

    stop_reading(own);
    g_clear_signal_handler(&own->source_handler, tm_source_of(widget));
    GTK_WIDGET_CLASS(tm_panel_parent_class)->unmap(widget);
}

static void
tm_panel_finalize(GObject *object)
{
    TmPanelPrivate *own = tm_panel_get_instance_private(TM_PANEL(object));

    stop_reading(own);
    g_clear_object(&own->reading);
    g_free(own->database);
    G_OBJECT_CLASS(tm_panel_parent_class)->finalize(object);
}

static void
tm_panel_class_init(TmPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_panel_finalize;
    widget_class->map = tm_panel_map;
    widget_class->unmap = tm_panel_unmap;
}

static void
tm_panel_init(TmPanel *self)
{
    gtk_orientable_set_orientation(GTK_ORIENTABLE(self), GTK_ORIENTATION_VERTICAL);
}
