/* Runs one batch on a thread of its own. None of these calls waits on the reader or the disk.
 *
 * The signal "event" (const TmEvent *) is emitted in the main context that was the thread's default
 * when the engine was started. The last event has a final state; the thread has then let go of the
 * job. A running engine keeps itself alive. */
#pragma once

#include "engine/event.h"
#include "engine/job.h"

#define TM_TYPE_ENGINE (tm_engine_get_type())
G_DECLARE_FINAL_TYPE(TmEngine, tm_engine, TM, ENGINE, GObject)

TmEngine *tm_engine_new(const TmJob *job);
void tm_engine_start(TmEngine *self);

/* Each lets the tag in hand be finished first. `reason` is recorded with the run. */
void tm_engine_set_paused(TmEngine *self, gboolean is_paused);
void tm_engine_stop(TmEngine *self, const gchar *reason);
/* Ends the pause for a first article, which nothing else does. Before that pause it does nothing.
 */
void tm_engine_accept_article(TmEngine *self);

/* A key or foot switch was pressed: one more label is to be handled. */
void tm_engine_trigger(TmEngine *self);
/* No more keys will come. The run stops once they are used up, unless the reader has a trigger. */
void tm_engine_end_triggers(TmEngine *self);

/* Refuses a plan that the reader cannot carry out on that chip. */
gboolean tm_engine_check_reader(const TmPlan *plan, const TmChip *chip, const TmReaderInfo *reader,
                                GError **error);
