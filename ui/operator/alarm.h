/* The sound for a reject or a halt, and the button that mutes it; that is remembered. Where no
 * sound can be played it rings the display's bell. The signal "sounded" follows either. */
#pragma once

#include <adwaita.h>

#define TM_TYPE_ALARM (tm_alarm_get_type())
G_DECLARE_FINAL_TYPE(TmAlarm, tm_alarm, TM, ALARM, GtkToggleButton)

/* It does not wait, and does nothing while the last one may still be heard. */
void tm_alarm_sound(TmAlarm *self);
