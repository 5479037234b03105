/* The station's window: a page for each role, around one session. It stays open until that session
 * has let go of reader and database. */
#pragma once

#include <adwaita.h>

#include "session.h"

#define TM_TYPE_WINDOW (tm_window_get_type())
G_DECLARE_FINAL_TYPE(TmWindow, tm_window, TM, WINDOW, AdwApplicationWindow)

/* The window belongs to GTK. It copies what it needs of `ticket`. */
TmWindow *tm_window_new(GtkApplication *application, const TmTicket *ticket);
/* It belongs to the window. */
TmSession *tm_window_get_session(TmWindow *self);
/* Closes without asking, once the tag in hand is finished. `reason` is recorded with the run. */
void tm_window_shut_down(TmWindow *self, const gchar *reason);
