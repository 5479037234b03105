#include "reader/polling.h"

#include "base/clock.h"

/* Where labels come further apart than this, a rest is a negligible part of each. */
#define STANDSTILL_US (500 * G_TIME_SPAN_MILLISECOND)
/* Only an emulator with no timing answers sooner, and asking it flat out would take a core. */
#define QUICKEST_ANSWER_US 500

gint64
tm_polling_get_next(gint64 asked_us, gint64 moved_us, guint rest_ms)
{
    return tm_deadline_passed(moved_us + STANDSTILL_US) ? tm_deadline_in(rest_ms)
                                                        : asked_us + QUICKEST_ANSWER_US;
}
