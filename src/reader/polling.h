/* When to ask again for what a reader does not announce: a new tag, or an input on some models. */
#pragma once

#include <glib.h>

/* The deadline for repeating a question that was put at `asked_us`. On a line that has just moved,
 * which it last did at `moved_us`, that has passed by the time any real reader has answered. On one
 * that stands still, the station rests for `rest_ms` first. */
gint64 tm_polling_get_next(gint64 asked_us, gint64 moved_us, guint rest_ms);
