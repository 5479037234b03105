/* The reader's settings, drawn from its driver's table. Edits take effect when they are applied. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_SETTINGS_SECTION (tm_settings_section_get_type())
G_DECLARE_FINAL_TYPE(TmSettingsSection, tm_settings_section, TM, SETTINGS_SECTION, TmSection)
