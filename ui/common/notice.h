/* A message in the flow of a page, hidden while there is none. */
#pragma once

#include <adwaita.h>

#define TM_TYPE_NOTICE (tm_notice_get_type())
G_DECLARE_FINAL_TYPE(TmNotice, tm_notice, TM, NOTICE, GtkBox)

typedef enum {
    TM_NOTICE_INFO,
    TM_NOTICE_WARNING,
    TM_NOTICE_ERROR,
} TmNoticeKind;

/* NULL or "" hides it. The message may have many lines, and is never markup. */
void tm_notice_set(TmNotice *self, TmNoticeKind kind, const gchar *message);
