/* Measures a run from between the engine and the driver. A label's cycle lasts from one pass signal
 * to the next, so the first label only starts the clock. There is one meter in a process. */
#pragma once

#include <json-glib/json-glib.h>

#include "station/launch.h"

/* The launch has a sim: address and a target. This changes its reader's class, for the rest of the
 * process. */
void tm_bench_attach_meter(TmLaunch *launch);
/* Once the run is over: sums over its cycles, and the length of each. The caller owns them. */
JsonNode *tm_bench_read_meter(void);
