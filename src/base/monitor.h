/* Something that works beside a run, on a thread of its own, and has news for its operator. The
 * engine calls these on its own thread. */
#pragma once

#include <gio/gio.h>

typedef struct TmMonitor TmMonitor;

struct TmMonitor {
    /* Called once. From then on it cancels `bell` whenever it has news, which ends an idle wait. */
    void (*begin)(TmMonitor *monitor, GCancellable *bell);
    /* Called between labels, and does not wait. Returns a sentence, which the caller owns, or NULL.
     * Sets *stops if the run must end for it. */
    gchar *(*take_news)(TmMonitor *monitor, gboolean *stops);
    /* Called once the run's end is on disk, before the last news is taken. It may wait briefly. */
    void (*finish)(TmMonitor *monitor);
};
