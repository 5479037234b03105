/* The station's saved wiring, with the reader's inputs live and a test for each assigned output. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_LINE_SECTION (tm_line_section_get_type())
G_DECLARE_FINAL_TYPE(TmLineSection, tm_line_section, TM, LINE_SECTION, TmSection)
