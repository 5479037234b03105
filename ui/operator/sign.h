/* The sign that is read from across the room: a word, an icon and a colour, with the reason and
 * what to do. */
#pragma once

#include <adwaita.h>

#include "operator/session.h"

#define TM_TYPE_SIGN (tm_sign_get_type())
G_DECLARE_FINAL_TYPE(TmSign, tm_sign, TM, SIGN, GtkBox)

void tm_sign_show(TmSign *self, const TmSessionView *view);
