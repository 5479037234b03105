/* The operator's place in the window: the set-up or the run, whichever is due. */
#pragma once

#include <adwaita.h>

#include "operator/session.h"

#define TM_TYPE_OPERATOR_PAGE (tm_operator_page_get_type())
G_DECLARE_FINAL_TYPE(TmOperatorPage, tm_operator_page, TM, OPERATOR_PAGE, AdwBin)

/* Call it once. It copies what it needs of `ticket`. */
void tm_operator_page_bind(TmOperatorPage *self, TmSession *session, const TmTicket *ticket);
