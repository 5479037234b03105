/* The questions between a sound review and its run: a sign-in or a lent right where the database
 * has users, and consent to permanent steps. */
#pragma once

#include "operator/session.h"

/* Starts the session once every question is answered; if one is declined, nothing happens. `roll`
 * may be NULL. A later call for the widget takes the place of one that still waits. */
void tm_clearance_start(GtkWidget *widget, TmSession *session, TmReview *review, const gchar *roll);
