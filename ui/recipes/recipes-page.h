/* The engineer's page: the library of recipes, or the editor of one. */
#pragma once

#include "common/station.h"

#define TM_TYPE_RECIPES_PAGE (tm_recipes_page_get_type())
G_DECLARE_FINAL_TYPE(TmRecipesPage, tm_recipes_page, TM, RECIPES_PAGE, AdwBin)

GtkWidget *tm_recipes_page_new(TmStation *station);
