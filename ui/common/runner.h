/* Takes one job after another through the engine: launch, run and clean-up. It is used on the main
 * thread, and no call waits. A busy runner keeps itself alive and holds the station, and it stops
 * when the station does.
 *
 * Signals:
 *   "launched" (GError *)  the engine is about to start (NULL), or the job has failed untouched
 *   "event" (TmEvent *)    from the engine; the last has a final state
 *   "closed" (GError *)    after the last event, the launch is gone; NULL, or what went wrong then
 *   "phase-changed"        TM_PHASE_IDLE comes last, after "closed" or a failed launch */
#pragma once

#include "common/station.h"
#include "engine/engine.h"
#include "station/launch.h"

typedef enum {
    TM_PHASE_IDLE,
    TM_PHASE_LAUNCHING,
    TM_PHASE_ACTIVE,
    TM_PHASE_STOPPING, /* the tag in hand is being finished */
    TM_PHASE_CLOSING,
} TmPhase;

typedef struct {
    /* Runs on another thread. */
    TmLaunch *(*launch)(gpointer data, GError **error);
    /* Runs on another thread once the engine is done, and disposes of the launch. With NULL, the
     * launch's endpoint is closed if it is its own, and the launch is freed. */
    gboolean (*close)(TmLaunch *launch, gpointer data, GError **error);
    gpointer data;
    GDestroyNotify free_data; /* called on the main thread after "closed"; may be NULL */
    /* The reader is claimed under this sentence. NULL for a job that needs no claim. */
    const gchar *activity;
} TmRunnerJob;

#define TM_TYPE_RUNNER (tm_runner_get_type())
G_DECLARE_FINAL_TYPE(TmRunner, tm_runner, TM, RUNNER, GObject)

TmRunner *tm_runner_new(TmStation *station);

/* The runner must be idle. If the reader is in use, "launched" says so before this returns. */
void tm_runner_start(TmRunner *self, const TmRunnerJob *job);
/* Does nothing where there is nothing to stop. A stop during the launch is kept. */
void tm_runner_stop(TmRunner *self, const gchar *reason);

TmPhase tm_runner_get_phase(TmRunner *self);
/* From "launched" to the last event, and otherwise NULL. Its reader and store are the engine's. */
const TmLaunch *tm_runner_get_launch(TmRunner *self);
/* For pauses and triggers. NULL unless the phase is TM_PHASE_ACTIVE. */
TmEngine *tm_runner_get_engine(TmRunner *self);
