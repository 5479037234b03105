#include "settings/plant-watch.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/wording.h"
#include "plant/sync.h"
#include "settings/plant-task.h"

#define KEY "tm-plant-watch"
#define LOOK_INTERVAL_S 1

typedef struct {
    TmStation *station;
    GtkWidget *window; /* which owns the watch */
    GCancellable *asking;
    GCancellable *reading;
    TmSync *sync; /* NULL while the station is in no plant */
    guint timer;
} Watch;

static Watch *
get_watch(GtkWidget *window)
{
    return g_object_get_data(G_OBJECT(window), KEY);
}

static void
show_alarms(GtkWidget *window, gpointer data, const GError *error)
{
    const TmStanding *standing = &((const TmPlantTask *)data)->standing;
    g_autoptr(GString) text = g_string_new(NULL);
    g_autofree gchar *body = NULL;

    if (standing->membership.state == TM_MEMBERSHIP_COPY)
        g_string_printf(
            text, "%s\n\n",
            _("This station’s database was restored, moved or cloned, so it runs nothing."));
    for (guint i = 0; standing->alarms != NULL && i < standing->alarms->len; i++)
        g_string_append_printf(text, "%s\n\n",
                               ((const TmAlarm *)g_ptr_array_index(standing->alarms, i))->text);
    if (text->len == 0)
        return;
    g_string_append(text, _("A supervisor can deal with it in Settings, under Plant."));
    body = tm_wording_sentences(text->str);
    tm_dialog_tell(window, _("Alarm from the Plant"), body);
}

static gboolean
has_dialog(GtkWidget *window)
{
    g_autoptr(GList) windows = gtk_window_list_toplevels();

    for (const GList *other = windows; other != NULL; other = other->next) {
        if (gtk_window_get_transient_for(other->data) == GTK_WINDOW(window) &&
            gtk_widget_get_visible(other->data))
            return TRUE;
    }
    return FALSE;
}

static gboolean
take_all_news(TmMonitor *monitor)
{
    gboolean has_news = FALSE;
    gboolean stops = FALSE;

    for (gchar *news = NULL; (news = monitor->take_news(monitor, &stops)) != NULL; g_free(news))
        has_news = TRUE;
    return has_news;
}

/* A run tells its own news, and a dialog would take the foot switch's keys from it. By the time
 * that the window is free, an alarm may have been dealt with, so the database is asked. */
static gboolean
look(gpointer data)
{
    Watch *self = data;

    if (tm_station_get_activity(self->station) == NULL && !has_dialog(self->window) &&
        take_all_news(tm_sync_get_monitor(self->sync)))
        tm_work_start(self->station, self->window,
                      &(const TmWork){tm_plant_task_run, show_alarms, g_new0(TmPlantTask, 1),
                                      (GDestroyNotify)tm_plant_task_free,
                                      tm_station_get_database(self->station, FALSE),
                                      .cancellable = tm_work_renew(&self->reading)});
    if (tm_sync_take_recipe_news(self->sync))
        tm_station_announce_change(self->station);
    return G_SOURCE_CONTINUE;
}

static void
stop_sync(Watch *self)
{
    g_clear_handle_id(&self->timer, g_source_remove);
    g_clear_pointer(&self->sync, tm_sync_free);
}

static gboolean
ask(TmStore *store, gpointer is_in_plant, GCancellable *cancellable, GError **error)
{
    *(gboolean *)is_in_plant = tm_store_is_in_plant(store);
    return TRUE;
}

static void
on_answer(GtkWidget *window, gpointer data, const GError *error)
{
    Watch *self = get_watch(window);
    const gboolean *is_in_plant = data;

    if (!*is_in_plant) {
        stop_sync(self);
    } else if (self->sync == NULL) {
        self->sync = tm_sync_start_idle(tm_station_get_database(self->station, FALSE));
        self->timer = g_timeout_add_seconds(LOOK_INTERVAL_S, look, self);
    }
}

static void
on_changed(GtkWidget *window)
{
    Watch *self = get_watch(window);

    if (self != NULL)
        tm_work_start(self->station, window,
                      &(const TmWork){ask, on_answer, g_new0(gboolean, 1), g_free,
                                      tm_station_get_database(self->station, FALSE),
                                      .cancellable = tm_work_renew(&self->asking)});
}

static void
free_watch(gpointer data)
{
    Watch *self = data;

    stop_sync(self);
    g_cancellable_cancel(self->asking);
    g_cancellable_cancel(self->reading);
    g_clear_object(&self->asking);
    g_clear_object(&self->reading);
    g_object_unref(self->station);
    g_free(self);
}

static void
on_stop(GtkWidget *window)
{
    g_object_set_data(G_OBJECT(window), KEY, NULL);
}

void
tm_plant_watch(TmStation *station, GtkWindow *window)
{
    Watch *self = g_new0(Watch, 1);

    self->station = g_object_ref(station);
    self->window = GTK_WIDGET(window);
    g_object_set_data_full(G_OBJECT(window), KEY, self, free_watch);
    g_signal_connect_object(station, "changed", G_CALLBACK(on_changed), window, G_CONNECT_SWAPPED);
    g_signal_connect_object(station, "stop", G_CALLBACK(on_stop), window, G_CONNECT_SWAPPED);
    on_changed(self->window);
}
