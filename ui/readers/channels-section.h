/* What the reader hears on each channel, as a plot, where its driver has such a scan. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_CHANNELS_SECTION (tm_channels_section_get_type())
G_DECLARE_FINAL_TYPE(TmChannelsSection, tm_channels_section, TM, CHANNELS_SECTION, TmSection)
