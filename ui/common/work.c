#include "common/work.h"

#include "store/maintenance.h"

typedef struct {
    TmWork work;
    gchar *database;
    TmUser user;
    GtkWidget *widget; /* weak */
    gulong stop_handler;
} Running;

static void
run_in_thread(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    const Running *running = data;
    g_autoptr(TmStore) store = NULL;
    GError *error = NULL;

    if (running->database != NULL)
        store = tm_store_open(running->database, running->work.mode, &error);
    if (store != NULL)
        tm_store_act_as(store, &running->user);
    if (error == NULL)
        running->work.run(store, running->work.data, cancellable, &error);
    if (error != NULL && store != NULL)
        tm_store_unmake(store);
    g_clear_pointer(&store, tm_store_free);
    if (error != NULL)
        g_task_return_error(task, error);
    else
        g_task_return_boolean(task, TRUE);
}

static void
on_done(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autofree Running *running = data;
    const TmWork *work = &running->work;
    g_autoptr(GError) error = NULL;

    g_task_propagate_boolean(G_TASK(result), &error);
    if (work->done != NULL && running->widget != NULL &&
        gtk_widget_get_root(running->widget) != NULL &&
        !g_cancellable_is_cancelled(work->cancellable))
        work->done(running->widget, work->data, error);
    if (work->announces)
        tm_station_announce_change(TM_STATION(source));
    if (work->free_data != NULL)
        work->free_data(work->data);
    g_clear_signal_handler(&running->stop_handler, source);
    g_clear_weak_pointer(&running->widget);
    g_free(running->database);
    tm_station_release(TM_STATION(source));
}

void
tm_work_start(TmStation *station, GtkWidget *widget, const TmWork *work)
{
    Running *running = g_new0(Running, 1);
    g_autoptr(GTask) task = g_task_new(station, work->cancellable, on_done, running);

    running->work = *work;
    running->database = g_strdup(work->database);
    running->user = *(work->user != NULL ? work->user : tm_station_get_user(station));
    g_set_weak_pointer(&running->widget, widget);
    if (work->cancellable != NULL)
        running->stop_handler = g_signal_connect_swapped(
            station, "stop", G_CALLBACK(g_cancellable_cancel), work->cancellable);
    tm_station_hold(station);
    g_task_set_task_data(task, running, NULL);
    g_task_run_in_thread(task, run_in_thread);
}

GCancellable *
tm_work_renew(GCancellable **cancellable)
{
    g_cancellable_cancel(*cancellable);
    g_clear_object(cancellable);
    *cancellable = g_cancellable_new();
    return *cancellable;
}
