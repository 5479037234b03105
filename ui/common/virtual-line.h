/* Virtual lines. The caller owns every result. */
#pragma once

#include "reader/family.h"
#include "recipe/order.h"
#include "sim/server.h"

gchar *tm_virtual_line_get_address(const TmFamily *family);

/* The virtual line's address with a roll for the order: a chip that suits recipe and reader, unless
 * it names one. An address with no options also gets a pace that the eye can follow and a few bad
 * labels. This starts the emulator once, to learn what the reader can do. */
gchar *tm_virtual_line_load_roll(const gchar *address, const TmOrder *order, GError **error);

/* Gives the next label a fault that the recipe will run into. */
void tm_virtual_line_spoil_label(TmSimServer *server, const TmRecipe *recipe);
