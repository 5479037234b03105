#include "report/period.h"

#include <string.h>

#include "base/clock.h"
#include "base/error.h"

#define DAY "\\d{4}-\\d\\d-\\d\\d"
#define CLOCK "([01]?\\d|2[0-3]|24(?=:00)):([0-5]\\d)"
#define MINUTES_A_DAY (24 * 60)

static gboolean
matches(const gchar *pattern, const gchar *text)
{
    return g_utf8_validate(text, -1, NULL) && g_regex_match_simple(pattern, text, 0, 0);
}

static gboolean
parse_day(const gchar *text, GDate *day, GError **error)
{
    g_autofree gchar *midnight = g_strconcat(text, "T00:00:00Z", NULL);
    const gboolean is_yesterday = g_str_equal(text, "yesterday");
    g_autoptr(GDateTime) time = NULL;

    if (is_yesterday || g_str_equal(text, "today"))
        time = g_date_time_new_now_local();
    else if (matches("^" DAY "$", text))
        time = g_date_time_new_from_iso8601(midnight, NULL);
    if (time == NULL || g_date_time_get_year(time) < 1970 || g_date_time_get_year(time) > 9998)
        return tm_refuse(error, "'%s' is not a day like 2026-03-05, today or yesterday", text);
    g_date_clear(day, 1);
    g_date_set_dmy(day, (GDateDay)g_date_time_get_day_of_month(time), g_date_time_get_month(time),
                   (GDateYear)g_date_time_get_year(time));
    g_date_subtract_days(day, is_yesterday ? 1 : 0);
    return TRUE;
}

/* By the wall clock, so that a day on which the clocks change has 23 or 25 hours. */
static gint64
get_moment(GDate day, guint minutes)
{
    g_autoptr(GDateTime) time = NULL;

    g_date_add_days(&day, minutes / MINUTES_A_DAY);
    time =
        g_date_time_new_local(g_date_get_year(&day), g_date_get_month(&day), g_date_get_day(&day),
                              (gint)(minutes % MINUTES_A_DAY / 60), (gint)(minutes % 60), 0);
    return g_date_time_to_unix(time) * G_USEC_PER_SEC;
}

static gboolean
parse_moment(const gchar *text, gboolean is_end, gint64 *moment_us, GError **error)
{
    g_autoptr(GTimeZone) zone = g_time_zone_new_local();
    g_autoptr(GString) full = g_string_new(text);
    g_autoptr(GDateTime) time = NULL;
    GDate day;

    if (parse_day(text, &day, NULL)) {
        *moment_us = get_moment(day, is_end ? MINUTES_A_DAY : 0);
        return TRUE;
    }
    if (matches("^" DAY "[T ]\\d\\d:\\d\\d(?!:)", text))
        g_string_insert(full, strlen("2026-03-05T06:00"), ":00");
    if (matches("^" DAY "[T ]\\d\\d:", text))
        time = g_date_time_new_from_iso8601(full->str, zone);
    if (time == NULL || g_date_time_get_year(time) < 1970 || g_date_time_get_year(time) > 9998)
        return tm_refuse(error, "'%s' is not a day like 2026-03-05 or a time like 2026-03-05T06:00",
                         text);
    *moment_us = g_date_time_to_unix(time) * G_USEC_PER_SEC + g_date_time_get_microsecond(time);
    return TRUE;
}

static gboolean
parse_shift(const gchar *text, guint *begin_minutes, guint *end_minutes, GError **error)
{
    g_auto(GStrv) parts = g_strsplit_set(text, ":-", -1);
    guint64 numbers[4] = {0};

    if (!matches("^" CLOCK "-" CLOCK "$", text))
        return tm_refuse(error, "'%s' is not a shift like 06:00-14:00", text);
    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++)
        numbers[i] = g_ascii_strtoull(parts[i], NULL, 10);
    *begin_minutes = (guint)(60 * numbers[0] + numbers[1]);
    *end_minutes = (guint)(60 * numbers[2] + numbers[3]);
    if (*end_minutes <= *begin_minutes)
        *end_minutes += MINUTES_A_DAY;
    return TRUE;
}

static gboolean
parse_day_or_shift(const TmPeriodText *text, TmPeriod *period, GError **error)
{
    guint begin_minutes = 0;
    guint end_minutes = MINUTES_A_DAY;
    GDate day;

    if (text->from != NULL || text->to != NULL)
        return tm_refuse(error, "give either a range with --from and --to, or --date and --shift");
    if (!parse_day(text->date != NULL ? text->date : "today", &day, error) ||
        (text->shift != NULL && !parse_shift(text->shift, &begin_minutes, &end_minutes, error)))
        return FALSE;
    if (text->date == NULL && get_moment(day, begin_minutes) > g_get_real_time())
        g_date_subtract_days(&day, 1);
    *period = (TmPeriod){get_moment(day, begin_minutes), get_moment(day, end_minutes)};
    return TRUE;
}

gboolean
tm_period_text_is_empty(const TmPeriodText *text)
{
    return text->from == NULL && text->to == NULL && text->date == NULL && text->shift == NULL;
}

gboolean
tm_period_parse(const TmPeriodText *text, TmPeriod *period, GError **error)
{
    *period = TM_ALL_TIME;
    if (text->date != NULL || text->shift != NULL)
        return parse_day_or_shift(text, period, error);
    if ((text->from != NULL && !parse_moment(text->from, FALSE, &period->from_us, error)) ||
        (text->to != NULL && !parse_moment(text->to, TRUE, &period->to_us, error)))
        return FALSE;
    return period->from_us < period->to_us ||
           tm_refuse(error, "the range ends at %s, which is not after its start at %s", text->to,
                     text->from);
}

gchar *
tm_period_describe(const TmPeriod *period)
{
    g_autofree gchar *from = period->from_us != G_MININT64 ? tm_time_describe(period->from_us)
                                                           : g_strdup("The first record");
    g_autofree gchar *to = period->to_us != G_MAXINT64 ? tm_time_describe(period->to_us)
                                                       : g_strdup("the latest record");

    return g_strconcat(from, " to ", to, NULL);
}
