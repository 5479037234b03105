/* Asks for a range of serials to be marked as spent. It can be accepted only once it is sound, and
 * the signal "response::accept" then tells that the user agreed. */
#pragma once

#include <adwaita.h>

#include "station/spending.h"

#define TM_TYPE_RANGE_DIALOG (tm_range_dialog_get_type())
G_DECLARE_FINAL_TYPE(TmRangeDialog, tm_range_dialog, TM, RANGE_DIALOG, AdwMessageDialog)

/* `counters` holds the TmCounter that there are, and `counter` is one's name or "". The dialog
 * belongs to GTK. */
TmRangeDialog *tm_range_dialog_present(GtkWidget *widget, GPtrArray *counters,
                                       const gchar *counter);
/* The caller owns the result. */
TmSpending *tm_range_dialog_read(TmRangeDialog *self, GError **error);
