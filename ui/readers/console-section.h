/* Sends the maker's own commands, and shows the answers. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_CONSOLE_SECTION (tm_console_section_get_type())
G_DECLARE_FINAL_TYPE(TmConsoleSection, tm_console_section, TM, CONSOLE_SECTION, TmSection)
