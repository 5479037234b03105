/* Messages and numbers as the window shows them. The caller owns what is not const. */
#pragma once

#include "store/access.h"

/* Valid UTF-8 in which each line starts with a capital, unless it starts with a file's name or the
 * like, and the window's controls stand in place of the command line's flags. "" for NULL. */
gchar *tm_wording_sentences(const gchar *message);
/* The title for a name from a table: "rssi (dBm)" gives "RSSI (dBm)", and "tx-level" "TX level". */
gchar *tm_wording_title(const gchar *name);
/* The strings of `lines`, which may be NULL, a line each. */
gchar *tm_wording_lines(const GPtrArray *lines);
/* With the locale's digit grouping. */
gchar *tm_wording_number(guint64 number);
/* A moment, in microseconds since 1970, as the local date and time. */
gchar *tm_wording_time(gint64 time_us);
/* The same without its seconds. */
gchar *tm_wording_minute(gint64 time_us);
const gchar *tm_wording_role(TmRole role);
