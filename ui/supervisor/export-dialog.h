/* Asks for a format and a file, and then shows the export's progress. Closing it cancels the
 * export, which leaves no file and does not touch one that was to be replaced. */
#pragma once

#include <adwaita.h>

#include "report/report.h"

#define TM_TYPE_EXPORT_DIALOG (tm_export_dialog_get_type())
G_DECLARE_FINAL_TYPE(TmExportDialog, tm_export_dialog, TM, EXPORT_DIALOG, AdwWindow)

/* Of `subject`, only the scope and the audit count. `name` says what that is, and names the file.
 */
void tm_export_dialog_present(GtkWidget *panel, const TmReportRequest *subject, const gchar *name);
