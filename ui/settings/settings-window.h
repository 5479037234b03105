/* The station's settings, a page for each matter. */
#pragma once

#include "common/station.h"

#define TM_TYPE_SETTINGS_WINDOW (tm_settings_window_get_type())
G_DECLARE_FINAL_TYPE(TmSettingsWindow, tm_settings_window, TM, SETTINGS_WINDOW,
                     AdwPreferencesWindow)

void tm_settings_window_present(TmStation *station, GtkWindow *parent);
