/* The chip catalogue as a table. */
#pragma once

#include <adwaita.h>

#include "chip/catalogue.h"

#define TM_TYPE_CHIP_WINDOW (tm_chip_window_get_type())
G_DECLARE_FINAL_TYPE(TmChipWindow, tm_chip_window, TM, CHIP_WINDOW, AdwWindow)

/* Over the widget's window. */
void tm_chip_window_present(GtkWidget *widget, const TmCatalogue *catalogue);
