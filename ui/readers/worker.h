/* The one thread that uses a connection's reader. It takes an errand at a time, and lends the
 * reader to the engine for a launch that the errand leaves. It is driven from the main thread. */
#pragma once

#include "common/station.h"
#include "readers/upkeep.h"

typedef struct TmWorker TmWorker;

/* An errand on its way. It owns its members, but for the context's bench. */
typedef struct {
    TmErrand errand;
    TmErrandContext context;
    TmUpkeep *set_up; /* if the reader needs that first; else NULL */
    GError *error;
    GtkWidget *widget; /* weak; may be NULL */
} TmTrip;

TmTrip *tm_trip_new(GtkWidget *widget, const TmErrand *errand);
/* Calls the errand's `done`, and frees the trip. */
void tm_trip_finish(TmTrip *trip);

/* `returned` is called on the main thread with each trip that is over. */
TmWorker *tm_worker_new(TmStation *station, void (*returned)(TmTrip *trip, gpointer data),
                        gpointer data);
/* Both are for a worker with no trip. `bench` may be NULL. */
void tm_worker_send(TmWorker *self, TmTrip *trip, TmBench *bench);
void tm_worker_free(TmWorker *self);
