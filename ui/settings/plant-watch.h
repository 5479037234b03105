/* Keeps a station in step with its plant for as long as the window is open, also between batches,
 * and puts each of the plant's alarms in front of whoever is there. */
#pragma once

#include "common/station.h"

/* It ends with the window, or when the station is told to stop. */
void tm_plant_watch(TmStation *station, GtkWindow *window);
