/* The window's style, and where the station keeps its files. */
#pragma once

#include "common/station.h"

#define TM_TYPE_GENERAL_PAGE (tm_general_page_get_type())
G_DECLARE_FINAL_TYPE(TmGeneralPage, tm_general_page, TM, GENERAL_PAGE, AdwPreferencesPage)

AdwPreferencesPage *tm_general_page_new(TmStation *station);
/* Gives the application the style that was last chosen. */
void tm_general_page_restore_style(void);
