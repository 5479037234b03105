/* Shows the signal of one tag as the reader or the tag is moved about. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_LOCATE_SECTION (tm_locate_section_get_type())
G_DECLARE_FINAL_TYPE(TmLocateSection, tm_locate_section, TM, LOCATE_SECTION, TmSection)

/* Starts to look for the tag with that ID, in hex. */
void tm_locate_section_follow(TmLocateSection *self, const gchar *id);
