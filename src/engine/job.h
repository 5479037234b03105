/* All that the engine needs to run a batch. It borrows its members: while the engine runs, they
 * are its thread's alone, except for the order and the batch, which do not change. */
#pragma once

#include "base/monitor.h"
#include "engine/wiring.h"
#include "reader/reader.h"
#include "store/batch.h"

typedef struct {
    const TmOrder *order;
    TmReader *reader; /* connected */
    TmStore *store;
    const TmBatch *batch;
    gint64 run_id;
    TmWiring wiring;
    TmLamps *lamps;         /* may be NULL; not the thread's alone */
    gdouble idle_timeout_s; /* 0 for none */
    const gchar *roll;      /* may be NULL */
    gboolean is_rework;     /* tags of other batches are encoded anew */
    gboolean is_one_shot;   /* the run is done after its first verdict */
    /* After its first good tag, the run pauses until tm_engine_accept_article(). */
    gboolean checks_first_article;
    /* Nobody watches, so the events of passes may wait for many more, or for any other event. */
    gboolean gathers_passes;
    TmTagId only;       /* if set, every other tag is ignored */
    TmMonitor *monitor; /* may be NULL */
} TmJob;
