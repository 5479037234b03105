/* What the operator watches during a run, with the actions "run.pause", "run.resume", "run.stop"
 * and "run.trigger". The signal "left" tells of "run.leave", which leads back to the set-up. */
#pragma once

#include <adwaita.h>

#include "operator/session.h"

#define TM_TYPE_RUN_PAGE (tm_run_page_get_type())
G_DECLARE_FINAL_TYPE(TmRunPage, tm_run_page, TM, RUN_PAGE, GtkBox)

/* Call it once. */
void tm_run_page_bind(TmRunPage *self, TmSession *session);
