/* The reader's service actions, drawn from its driver's table, and what they report. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_SERVICE_SECTION (tm_service_section_get_type())
G_DECLARE_FINAL_TYPE(TmServiceSection, tm_service_section, TM, SERVICE_SECTION, TmSection)
