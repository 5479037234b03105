/* The audit trail, newest first, with a search and filters. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_TRAIL_PANEL (tm_trail_panel_get_type())
G_DECLARE_FINAL_TYPE(TmTrailPanel, tm_trail_panel, TM, TRAIL_PANEL, TmPanel)
