/* The settings' page on the plant: joining one, how the station stands in it, and leaving it. */
#pragma once

#include "common/station.h"

#define TM_TYPE_PLANT_PAGE (tm_plant_page_get_type())
G_DECLARE_FINAL_TYPE(TmPlantPage, tm_plant_page, TM, PLANT_PAGE, AdwPreferencesPage)

AdwPreferencesPage *tm_plant_page_new(TmStation *station);
