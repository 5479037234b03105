/* Reads a list of identities to be marked as spent, and says what it holds or what is wrong with
 * it. It can be accepted only once it is sound, and the signal "response::accept" then tells that
 * the user agreed. */
#pragma once

#include "common/station.h"
#include "station/spending.h"

#define TM_TYPE_IMPORT_DIALOG (tm_import_dialog_get_type())
G_DECLARE_FINAL_TYPE(TmImportDialog, tm_import_dialog, TM, IMPORT_DIALOG, AdwMessageDialog)

/* The dialog belongs to GTK. */
TmImportDialog *tm_import_dialog_present(GtkWidget *widget, TmStation *station, const gchar *path);
/* NULL unless a sound list has been read. The caller owns the result. */
TmSpending *tm_import_dialog_take(TmImportDialog *self);
