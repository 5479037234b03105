/* What the operator asks for, as typed and not yet checked. A ticket owns its members, and any of
 * them may be NULL or empty. */
#pragma once

#include <glib.h>

typedef struct {
    gchar *address;
    gchar *recipe; /* a source, as shelf.h has them */
    gchar *list_path;
    GStrv settings; /* NAME=VALUE */
    gchar *batch_name;
    gchar *count;
    gchar *database;
    gboolean uses_key;

    gchar *sheet; /* of the list */
    gchar *encoding;
    gchar *roll;
    gchar *idle_timeout; /* in seconds */
    gchar *wiring;       /* KEY=VALUE items with spaces between */
    gchar *trace_path;
    gboolean checks_first_article;
    /* The order and the count are those that the database has under `batch_name`. */
    gboolean resumes;
    gboolean resumes_rehearsal; /* that batch was run on a virtual line */
} TmTicket;

void tm_ticket_clear(TmTicket *ticket);
/* Fills what is unset so that a virtual line can start at once, with nothing permanent. */
void tm_ticket_fill_demo(TmTicket *ticket);

/* A batch name made of the date and time. The caller owns it. */
gchar *tm_batch_name_new(void);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmTicket, tm_ticket_clear)
