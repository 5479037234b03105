/* The engineer's page for readers, the line and single tags. It has a reader only while it shows.
 */
#pragma once

#include "common/station.h"

#define TM_TYPE_READERS_PAGE (tm_readers_page_get_type())
G_DECLARE_FINAL_TYPE(TmReadersPage, tm_readers_page, TM, READERS_PAGE, AdwBin)

GtkWidget *tm_readers_page_new(TmStation *station);
