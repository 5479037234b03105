/* The settings' list of users. */
#pragma once

#include "common/station.h"

#define TM_TYPE_USERS_PAGE (tm_users_page_get_type())
G_DECLARE_FINAL_TYPE(TmUsersPage, tm_users_page, TM, USERS_PAGE, AdwPreferencesPage)

AdwPreferencesPage *tm_users_page_new(TmStation *station);
