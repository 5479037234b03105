/* The batches that were stopped or cut off, each with a button for the action "setup.resume", whose
 * parameter is the batch's name and whether it was a rehearsal. It is hidden while there is none.
 */
#pragma once

#include "common/station.h"

#define TM_TYPE_UNFINISHED_GROUP (tm_unfinished_group_get_type())
G_DECLARE_FINAL_TYPE(TmUnfinishedGroup, tm_unfinished_group, TM, UNFINISHED_GROUP,
                     AdwPreferencesGroup)

/* Lists them anew, from both of the station's databases. */
void tm_unfinished_group_load(TmUnfinishedGroup *self, TmStation *station);
