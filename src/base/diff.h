/* The differences between two texts, line by line. The caller owns every result. */
#pragma once

#include <glib.h>

typedef enum {
    TM_DIFF_SAME,
    TM_DIFF_REMOVED,
    TM_DIFF_ADDED,
} TmDiffKind;

typedef struct {
    TmDiffKind kind;
    gchar *text; /* with its line feed, unless it is a last line that has none */
} TmDiffLine;

/* Of TmDiffLine: every line of both texts, with as few changes as can be. Where the changed parts
 * run to thousands of lines each, one is simply removed and the other added. */
GArray *tm_diff_new(const gchar *before, const gchar *after);
guint tm_diff_count(const GArray *diff, TmDiffKind kind);
/* The sign that starts a line of that kind. */
gchar tm_diff_get_sign(TmDiffKind kind);
/* In the unified format that patch takes; "" if the texts are the same. */
gchar *tm_diff_format(const GArray *diff, const gchar *before_name, const gchar *after_name);
