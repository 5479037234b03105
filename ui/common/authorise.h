/* Finds somebody with the right to a step, before a page takes it. The database checks again. */
#pragma once

#include "common/station.h"

typedef void (*TmAuthorisedFunc)(GtkWidget *widget, const TmUser *user);

/* Calls `authorised` later, while the widget lives, with the user to act as: the one who has signed
 * in if that is enough or there are no users, or else one who gives a PIN for this step alone. It
 * is not called if nobody does. */
void tm_authorise(TmStation *station, GtkWidget *widget, TmRight right,
                  TmAuthorisedFunc authorised);
