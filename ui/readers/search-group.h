/* Asks serial ports that have no reader's USB ID, or asks at another rate. It touches no port until
 * its action "search.start".
 *
 * The signal "chosen" (const gchar *) gives the address of a reader that was found. */
#pragma once

#include "common/station.h"

#define TM_TYPE_SEARCH_GROUP (tm_search_group_get_type())
G_DECLARE_FINAL_TYPE(TmSearchGroup, tm_search_group, TM, SEARCH_GROUP, AdwPreferencesGroup)

void tm_search_group_set_station(TmSearchGroup *self, TmStation *station);
