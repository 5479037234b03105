/* Deadlines, and times as text. A deadline is a g_get_monotonic_time() in microseconds. */
#pragma once

#include <gio/gio.h>

#define TM_NEVER G_MAXINT64

gint64 tm_deadline_in(gint64 ms);
gboolean tm_deadline_passed(gint64 deadline);
/* What is left, rounded up, as poll() takes it: -1 for TM_NEVER. */
gint tm_deadline_left_ms(gint64 deadline);
/* Sleeps until then, or until it is cancelled or a signal comes. */
void tm_deadline_wait(gint64 deadline, GCancellable *cancellable);

/* A g_get_real_time() as RFC 3339 in UTC, to the millisecond. The caller owns the result. */
gchar *tm_time_format(gint64 real_us);
/* The same in local time to the second, with its offset; and that with spaces, for people. */
gchar *tm_time_format_local(gint64 real_us);
gchar *tm_time_describe(gint64 real_us);
/* Local time in a format of g_date_time_format(); empty for a time out of its range. */
gchar *tm_time_format_as(gint64 real_us, const gchar *format);
/* "45 s", "12 min" or "3 h 05 min". The caller owns the result. */
gchar *tm_duration_format(gdouble seconds);
