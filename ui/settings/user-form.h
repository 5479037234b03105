/* The dialog that adds a user, or changes or removes one. */
#pragma once

#include "common/station.h"

#define TM_TYPE_USER_FORM (tm_user_form_get_type())
G_DECLARE_FINAL_TYPE(TmUserForm, tm_user_form, TM, USER_FORM, AdwWindow)

/* `subject` is NULL for a new user. The changes are made as `actor`. Both are copied. */
void tm_user_form_present(TmStation *station, GtkWidget *parent, const TmUser *subject,
                          const TmUser *actor);
