/* The connection's traffic as it happens, with passwords masked, and saving it to a file. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_TRACE_SECTION (tm_trace_section_get_type())
G_DECLARE_FINAL_TYPE(TmTraceSection, tm_trace_section, TM, TRACE_SECTION, TmSection)
