/* The power sweep as a plot, with the power that it suggests. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_POWER_SECTION (tm_power_section_get_type())
G_DECLARE_FINAL_TYPE(TmPowerSection, tm_power_section, TM, POWER_SECTION, TmSection)
