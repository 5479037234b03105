/* Days, shifts and date ranges as people type them, in local time. The caller owns every result. */
#pragma once

#include "store/history.h"

/* It borrows its members, any of which may be NULL. A day is 2026-03-05, today or yesterday. */
typedef struct {
    const gchar *from; /* a day, or a day and a time, with or without an offset from UTC */
    const gchar *to;   /* the same; a day counts whole */
    const gchar *date;
    const gchar *shift; /* 22:00-06:00: it begins on `date`, or else is the latest that has begun */
} TmPeriodText;

gboolean tm_period_text_is_empty(const TmPeriodText *text);
/* An end that is not given is open. */
gboolean tm_period_parse(const TmPeriodText *text, TmPeriod *period, GError **error);
/* "2026-03-05 06:00:00 +01:00 to 2026-03-05 14:00:00 +01:00" */
gchar *tm_period_describe(const TmPeriod *period);
