/* The dialog in which a user picks a name and gives a PIN, by keyboard or by touch. */
#pragma once

#include "common/authorise.h"

#define TM_TYPE_SIGN_IN (tm_sign_in_get_type())
G_DECLARE_FINAL_TYPE(TmSignIn, tm_sign_in, TM, SIGN_IN, AdwWindow)

/* Offers the users who have the right. With TM_RIGHT_NONE, or TM_RIGHT_RUN, the user then stays
 * signed in at the station; any other right is lent for one step. `authorised` may be NULL. */
void tm_sign_in_present(TmStation *station, GtkWidget *widget, TmRight right,
                        TmAuthorisedFunc authorised);
