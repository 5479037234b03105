/* Space and Enter, which foot switches type, as the trigger of a run that waits for a key. */
#pragma once

#include "operator/session.h"

/* While the page is in sight, each press anywhere in its window is its action "run.trigger". The
 * page keeps the session alive. */
void tm_foot_switch_attach(GtkWidget *page, TmSession *session);
