/* A section's "title" and "description". Its children in a template come after them. */
#pragma once

#include <adwaita.h>

#define TM_TYPE_SECTION_HEADER (tm_section_header_get_type())
G_DECLARE_FINAL_TYPE(TmSectionHeader, tm_section_header, TM, SECTION_HEADER, GtkBox)
