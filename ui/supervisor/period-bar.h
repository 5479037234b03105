/* Chooses a period: a recent one, a shift, or a range. The signal "changed" tells of another. */
#pragma once

#include <adwaita.h>

#include "store/history.h"

#define TM_TYPE_PERIOD_BAR (tm_period_bar_get_type())
G_DECLARE_FINAL_TYPE(TmPeriodBar, tm_period_bar, TM, PERIOD_BAR, GtkBox)

/* Gives it the choice that it last had under this name, or else today if `starts_today`. */
void tm_period_bar_remember(TmPeriodBar *self, const gchar *name, gboolean starts_today);
gboolean tm_period_bar_get(TmPeriodBar *self, TmPeriod *period, GError **error);
gboolean tm_period_bar_is_open(TmPeriodBar *self);
