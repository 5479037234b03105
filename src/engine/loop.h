/* The engine's thread: the batch loop, pausing, reconnecting and ending. For engine.c alone. */
#pragma once

#include "engine/engine.h"
#include "engine/run.h"

/* What other threads ask for. */
typedef struct {
    gboolean is_paused;
    gchar *stop_reason;
    guint keys;
    gboolean keys_have_ended;
    gboolean has_article; /* set by the thread, as it tells of one */
    gboolean accepts_article;
} TmRequests;

struct _TmEngine {
    GObject parent;
    TmJob job;
    GMainContext *context;
    GThread *thread;
    GCancellable *wake;

    GMutex mutex; /* guards the next three */
    TmRequests requests;
    GQueue events;
    gboolean is_delivery_due;

    /* The thread's own. */
    TmRun run;
    TmEngineState state;
    gboolean is_connected;
    gint64 reconnect_ms;
    gboolean has_warned_of_battery;
    gint told_battery_percent;
};

/* The thread's function, on the TmEngine. Its last event has a final state. */
gpointer tm_engine_loop(gpointer data);
