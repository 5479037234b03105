/* On a large screen, a station is read from further away. A large window, and each dialog that it
 * opens, get the style class "roomy", which draws everything larger. */
#pragma once

#include <adwaita.h>

/* Call it once, before the window is shown. */
void tm_roomy_watch(GtkWindow *window);
