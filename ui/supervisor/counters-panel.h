/* The counters with what is left of each, and marking what was used elsewhere as spent. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_COUNTERS_PANEL (tm_counters_panel_get_type())
G_DECLARE_FINAL_TYPE(TmCountersPanel, tm_counters_panel, TM, COUNTERS_PANEL, TmPanel)
