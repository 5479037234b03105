/* A button that names a recipe's chips, and opens the catalogue to tick them in. The signal
 * "chosen" (const gchar *) gives the new value of the key `chips`, which is "" for any. */
#pragma once

#include <adwaita.h>

#include "chip/catalogue.h"

#define TM_TYPE_CHIP_CHOOSER (tm_chip_chooser_get_type())
G_DECLARE_FINAL_TYPE(TmChipChooser, tm_chip_chooser, TM, CHIP_CHOOSER, AdwBin)

void tm_chip_chooser_set(TmChipChooser *self, TmCatalogue *catalogue, const gchar *value);
