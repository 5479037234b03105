/* The form that leads to a run. Its action "setup.start" checks it and starts the session, and
 * "setup.resume" does that for an unfinished batch. */
#pragma once

#include <adwaita.h>

#include "operator/session.h"

#define TM_TYPE_SETUP_PAGE (tm_setup_page_get_type())
G_DECLARE_FINAL_TYPE(TmSetupPage, tm_setup_page, TM, SETUP_PAGE, GtkBox)

/* Call it once. It copies what it needs of `ticket`. */
void tm_setup_page_bind(TmSetupPage *self, TmSession *session, const TmTicket *ticket);
/* Gives the batch a name that no other has. */
void tm_setup_page_name_new_batch(TmSetupPage *self);
