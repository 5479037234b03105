/* A lamp for each pin that is wired to the line. */
#pragma once

#include <adwaita.h>

#include "engine/wiring.h"

#define TM_TYPE_LAMP_ROW (tm_lamp_row_get_type())
G_DECLARE_FINAL_TYPE(TmLampRow, tm_lamp_row, TM, LAMP_ROW, GtkBox)

/* `lit` is as in TmLamps. */
void tm_lamp_row_show(TmLampRow *self, const TmWiring *wiring, guint lit);
