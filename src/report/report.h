/* The report of a batch, a period or a roll audit, in any format. It streams, sees the database as
 * it stood at one moment, and holds up no run. Formats are static. */
#pragma once

#include "store/history.h"

#define TM_MAX_SHEET_ROWS 1048575 /* under the header */

typedef struct TmReportFormat TmReportFormat;

typedef struct {
    const TmReportFormat *format;
    TmScope scope;
    gint64 audit_id;             /* in place of the scope; else 0 */
    gboolean is_for_spreadsheet; /* CSV: keeps hex and long numbers from being read as numbers */
    guint sheet_rows;            /* XLSX: 0 for TM_MAX_SHEET_ROWS */
} TmReportRequest;

/* json, csv, xlsx, pdf, epcis or pack. */
const TmReportFormat *tm_report_format_find(const gchar *name, GError **error);
gboolean tm_report_format_suits_audit(const TmReportFormat *format);

/* Replaces `path` only once the report is complete. NULL stands for standard output. With
 * tm_store_watch(), it can be followed and cancelled. */
gboolean tm_report_export(TmStore *store, const TmReportRequest *request, const gchar *path,
                          GError **error);
