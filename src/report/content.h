/* What a report is about, and its figures. Every format takes them from here, so all agree.
 * A report borrows its store and owns its other members. */
#pragma once

#include "report/report.h"
#include "store/roll-audit.h"
#include "store/serial-account.h"
#include "store/summary.h"

typedef struct {
    gchar *name;
    guint64 first;
    guint64 last;
    guint64 serials[TM_N_SERIAL_USES];
} TmCounterTotals;

typedef struct {
    TmStore *store;
    TmReportRequest request;
    TmBatch *batch;     /* NULL unless it is about a batch */
    TmRollAudit *audit; /* NULL unless it is about an audit */

    /* The figures of a batch or a period; NULL unless they were asked for. */
    TmSummary *summary;
    GArray *counters; /* of TmCounterTotals; empty for a period */
} TmReport;

/* Fills in all that follows the request. */
gboolean tm_report_load(TmReport *report, gboolean with_figures, GError **error);
void tm_report_clear(TmReport *report);

/* Whether an emulated reader had a part in it. It needs the figures. */
gboolean tm_report_is_rehearsal(const TmReport *report);
/* What kind of document it is, which is a static string; and what about, which the caller owns. */
const gchar *tm_report_get_title(const TmReport *report);
gchar *tm_report_describe_subject(const TmReport *report);

#define TM_REHEARSAL_NOTICE "REHEARSAL on an emulated reader: this is no evidence of real tags."

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmReport, tm_report_clear)
