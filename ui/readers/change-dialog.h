/* Asks what to write, lock, kill or void on one tag, gets the consent and the right that it takes,
 * and carries it out. It stays open until that has worked, or the user gives up.
 *
 * The signal "tried" tells that the tag may have changed. */
#pragma once

#include "readers/connection.h"
#include "station/change.h"

#define TM_TYPE_CHANGE_DIALOG (tm_change_dialog_get_type())
G_DECLARE_FINAL_TYPE(TmChangeDialog, tm_change_dialog, TM, CHANGE_DIALOG, AdwWindow)

/* It belongs to GTK. The tag is read only during this call. */
TmChangeDialog *tm_change_dialog_present(GtkWidget *widget, TmConnection *connection,
                                         TmChangeKind kind, const TmFieldTag *tag);
