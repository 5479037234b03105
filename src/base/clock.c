#include "base/clock.h"

#include <time.h>

gint64
tm_deadline_in(gint64 ms)
{
    return g_get_monotonic_time() + ms * G_TIME_SPAN_MILLISECOND;
}

gboolean
tm_deadline_passed(gint64 deadline)
{
    return g_get_monotonic_time() >= deadline;
}

gint
tm_deadline_left_ms(gint64 deadline)
{
    if (deadline == TM_NEVER)
        return -1;

    const gint64 left_ms = (deadline - g_get_monotonic_time() + 999) / 1000;

    return (gint)CLAMP(left_ms, 0, G_MAXINT);
}

void
tm_deadline_wait(gint64 deadline, GCancellable *cancellable)
{
    GPollFD fd;

    if (g_cancellable_make_pollfd(cancellable, &fd)) {
        g_poll(&fd, 1, tm_deadline_left_ms(deadline));
        g_cancellable_release_fd(cancellable);
    }
}

gchar *
tm_time_format(gint64 real_us)
{
    const time_t seconds = real_us / G_USEC_PER_SEC;
    struct tm utc = {0};

    gmtime_r(&seconds, &utc);
    return g_strdup_printf("%04d-%02d-%02dT%02d:%02d:%02d.%03dZ", utc.tm_year + 1900,
                           utc.tm_mon + 1, utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec,
                           (gint)(real_us % G_USEC_PER_SEC / 1000));
}

gchar *
tm_time_format_as(gint64 real_us, const gchar *format)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_local(real_us / G_USEC_PER_SEC);

    return time != NULL ? g_date_time_format(time, format) : g_strdup("");
}

gchar *
tm_time_format_local(gint64 real_us)
{
    return tm_time_format_as(real_us, "%FT%T%:z");
}

gchar *
tm_time_describe(gint64 real_us)
{
    return tm_time_format_as(real_us, "%F %T %:z");
}

gchar *
tm_duration_format(gdouble seconds)
{
    const guint whole = (guint)CLAMP(seconds + 0.5, 0, G_MAXINT);
    const guint minutes = (whole + 30) / 60;

    if (whole < 90)
        return g_strdup_printf("%u s", whole);
    if (minutes < 60)
        return g_strdup_printf("%u min", minutes);
    return g_strdup_printf("%u h %02u min", minutes / 60, minutes % 60);
}
