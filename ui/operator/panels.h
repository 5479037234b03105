/* What stands beside the sign: warnings, the latest labels, the trends and the rejects by reason.
 * In a wide window all are in sight, and otherwise one at a time. */
#pragma once

#include <adwaita.h>

#include "operator/session.h"

#define TM_TYPE_PANELS (tm_panels_get_type())
G_DECLARE_FINAL_TYPE(TmPanels, tm_panels, TM, PANELS, GtkBox)

/* Call it once. */
void tm_panels_bind(TmPanels *self, TmSession *session);
