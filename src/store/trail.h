/* Reading the audit trail, which tm_store_audit() writes. */
#pragma once

#include "store/history.h"

/* It borrows its members. Each text may be NULL, and its case does not matter. */
typedef struct {
    TmPeriod period;
    const gchar *user;
    const gchar *action;
    const gchar *text; /* a part of the user, the action or the detail */
} TmTrailFilter;

/* It owns its members. */
typedef struct {
    gint64 time_us;
    gchar *user;
    gchar *action;
    gchar *detail;
} TmTrailLine;

/* The IDs (of gint64) of the lines that match, newest first. The caller owns the result. */
GArray *tm_store_find_trail(TmStore *store, const TmTrailFilter *filter, GError **error);
gboolean tm_store_get_trail_line(TmStore *store, gint64 id, TmTrailLine *line, GError **error);
void tm_trail_line_clear(TmTrailLine *line);
/* The actions that the trail has, sorted. The caller owns the result. */
GStrv tm_store_list_trail_actions(TmStore *store, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmTrailLine, tm_trail_line_clear)
