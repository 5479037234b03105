/* Watches the latest labels: their rate, and whether so many fail that the batch must stop. */
#pragma once

#include "recipe/recipe.h"
#include "store/outcome.h"

#define TM_WATCH_LABELS 100

/* All zeros is a watch that has seen nothing. */
typedef struct {
    TmReason reasons[TM_WATCH_LABELS]; /* a ring; TM_REASON_NONE for a pass */
    guint64 n_labels;
    guint64 failures_in_a_row;
    gint64 done_us[TM_WATCH_LABELS]; /* a ring, of labels that came out as wanted */
    guint64 n_done;
} TmWatch;

void tm_watch_add(TmWatch *watch, TmReason reason, gboolean is_done);
/* After a pause, which says nothing of the line's speed. */
void tm_watch_restart_rate(TmWatch *watch);
gdouble tm_watch_get_rate(const TmWatch *watch);
/* Fails, naming the likeliest cause, once a limit is reached. */
gboolean tm_watch_check(const TmWatch *watch, const TmLimits *limits, GError **error);
