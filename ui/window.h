/* The station's window: a page for each role, around one station. It stays open for as long as that
 * station is held. */
#pragma once

#include <adwaita.h>

#include "operator/session.h"

#define TM_TYPE_WINDOW (tm_window_get_type())
G_DECLARE_FINAL_TYPE(TmWindow, tm_window, TM, WINDOW, AdwApplicationWindow)

/* The window belongs to GTK. It copies what it needs of `ticket`. */
TmWindow *tm_window_new(GtkApplication *application, const TmTicket *ticket);
/* These belong to the window. */
TmStation *tm_window_get_station(TmWindow *self);
TmSession *tm_window_get_session(TmWindow *self);
/* Closes without asking, once the tag in hand is finished. `reason` is recorded with the run. */
void tm_window_shut_down(TmWindow *self, const gchar *reason);
