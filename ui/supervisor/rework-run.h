/* Runs a job of rework, and shows each tag as it is dealt with.
 *
 * Signals:
 *   "launched" (GError *)  as a runner's
 *   "left"                 the job is over, and the user is done with it */
#pragma once

#include "supervisor/panel.h"
#include "supervisor/rework-job.h"

#define TM_TYPE_REWORK_RUN (tm_rework_run_get_type())
G_DECLARE_FINAL_TYPE(TmReworkRun, tm_rework_run, TM, REWORK_RUN, TmPanel)

/* Takes `job`, which is recorded in the source's present database. */
void tm_rework_run_start(TmReworkRun *self, TmReworkJob *job);
gboolean tm_rework_run_is_busy(TmReworkRun *self);
