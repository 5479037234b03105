/* The latest labels as they lie on the web, the newest on the right. A fail is told by its cross as
 * well as by its colour. */
#pragma once

#include <adwaita.h>

#include "operator/tally.h"

#define TM_TYPE_STRIP (tm_strip_get_type())
G_DECLARE_FINAL_TYPE(TmStrip, tm_strip, TM, STRIP, GtkWidget)

/* It borrows the tally for as long as it is in a window. */
void tm_strip_show(TmStrip *self, const TmTally *tally);
