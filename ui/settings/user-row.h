/* A user in the list. It activates "users.edit" with its position. */
#pragma once

#include "common/station.h"

#define TM_TYPE_USER_ROW (tm_user_row_get_type())
G_DECLARE_FINAL_TYPE(TmUserRow, tm_user_row, TM, USER_ROW, AdwActionRow)

GtkWidget *tm_user_row_new(const TmUser *user, guint position);
