/* One piece of work with the connected reader. */
#pragma once

#include <gtk/gtk.h>

#include "engine/event.h"
#include "station/bench.h"
#include "station/service.h"

/* The bench and the service act as the errand's user. */
typedef struct {
    TmBench *bench;
    TmService service;
    GCancellable *stop;
    TmLaunch *launch; /* one that the errand leaves here is run to its end before `done` */
} TmErrandContext;

typedef struct {
    /* Runs on the connection's thread, and leaves its results in `data`. */
    gboolean (*run)(TmErrandContext *context, gpointer data, GError **error);
    /* Runs on the main thread with NULL or the failure, unless the widget has left its window. */
    void (*done)(GtkWidget *widget, gpointer data, const GError *error);
    gpointer data;
    GDestroyNotify free_data; /* called on the main thread; may be NULL */

    const TmUser *user; /* copied; NULL for nobody */
    /* For work that is long or changes tags: the station's reader is claimed under this sentence.
     */
    const gchar *activity;
    TmEvent **verdict; /* within `data`: is given that of the launch. It may be NULL. */
    gboolean is_quiet; /* it does not make the connection busy */
    gboolean is_raw;   /* it leaves the reader in any state, and the next raw one finds it so */
} TmErrand;
