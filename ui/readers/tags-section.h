/* The tag inspector: the tags in the field, all that one of them holds, and its records. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_TAGS_SECTION (tm_tags_section_get_type())
G_DECLARE_FINAL_TYPE(TmTagsSection, tm_tags_section, TM, TAGS_SECTION, TmSection)
