/* The verdict on one label, in words and without its passwords. It never changes, and owns the
 * strings that it hands out. */
#pragma once

#include "engine/event.h"

typedef struct {
    gboolean passed;
    gchar *label;        /* "Label 12" */
    gchar *summary;      /* what it holds if it is good, and otherwise the reason */
    const gchar *advice; /* "" if there is nothing to do */
    gchar *tag_id;       /* "" if no one tag is meant */
    gchar *detail;       /* "" if there is none */
} TmRulingText;

#define TM_TYPE_RULING (tm_ruling_get_type())
G_DECLARE_FINAL_TYPE(TmRuling, tm_ruling, TM, RULING, GObject)

TmRuling *tm_ruling_new(const TmEvent *event);
const TmRulingText *tm_ruling_get_text(TmRuling *self);
