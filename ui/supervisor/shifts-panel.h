/* The overview of a shift, a day or a range of days, and its report. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_SHIFTS_PANEL (tm_shifts_panel_get_type())
G_DECLARE_FINAL_TYPE(TmShiftsPanel, tm_shifts_panel, TM, SHIFTS_PANEL, TmPanel)
