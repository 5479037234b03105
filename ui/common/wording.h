/* Messages and numbers as the window shows them. The caller owns every result. */
#pragma once

#include <glib.h>

/* Valid UTF-8 in which each line starts with a capital, unless it starts with a file's name or the
 * like. "" for NULL. */
gchar *tm_wording_sentences(const gchar *message);
/* The strings of `lines`, which may be NULL, a line each. */
gchar *tm_wording_lines(const GPtrArray *lines);
/* With the locale's digit grouping. */
gchar *tm_wording_number(guint64 number);
