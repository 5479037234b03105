/* The records of the whole plant, as a store that can be listed, searched and reported on.
 *
 * It is a mirror beside the station's database, into which only what has changed is fetched. Its
 * batches are named STATION/BATCH, and it holds no passwords. */
#pragma once

#include <gio/gio.h>

#include "store/store.h"

/* Sends what the station has waiting, and brings the mirror up to date, so it waits on the network.
 * If the server cannot be reached it gives the mirror as it was, and sets *warning. The caller owns
 * both. */
TmStore *tm_plant_open_records(TmStore *station, GCancellable *cancellable, gchar **warning,
                               GError **error);
