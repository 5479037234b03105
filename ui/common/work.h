/* Work that waits on a disk, a reader or a hash, done off the main thread. It holds the station
 * until it is done. */
#pragma once

#include "common/station.h"

typedef struct {
    /* Runs on another thread, and leaves its results in `data`. `store` acts as `user`, and is NULL
     * if there is no `database`. */
    gboolean (*run)(TmStore *store, gpointer data, GCancellable *cancellable, GError **error);
    /* Runs on the main thread with NULL or the failure, unless the work was cancelled or the widget
     * has left its window. It may be NULL. */
    void (*done)(GtkWidget *widget, gpointer data, const GError *error);
    gpointer data;
    GDestroyNotify free_data; /* called on the main thread; may be NULL */

    const gchar *database;     /* copied; a missing one fails with TM_STORE_ERROR_NOT_FOUND */
    TmStoreMode mode;          /* work that fails leaves no blank database of its own making */
    const TmUser *user;        /* copied; NULL for the one who has signed in */
    GCancellable *cancellable; /* may be NULL; closing the window cancels it too */
    gboolean announces;        /* the station's "changed" follows, even where `done` is not run */
} TmWork;

void tm_work_start(TmStation *station, GtkWidget *widget, const TmWork *work);

/* Cancels *cancellable if there is one, and puts a new one in its place. For a view that wants
 * only the answer to its latest question. */
GCancellable *tm_work_renew(GCancellable **cancellable);
