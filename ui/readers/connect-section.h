/* Chooses a reader and connects to it, and shows what it is. */
#pragma once

#include "readers/section.h"

#define TM_TYPE_CONNECT_SECTION (tm_connect_section_get_type())
G_DECLARE_FINAL_TYPE(TmConnectSection, tm_connect_section, TM, CONNECT_SECTION, TmSection)

/* Connects to the address that the form has. */
void tm_connect_section_connect(TmConnectSection *self);
