/* A batch's report, in any format. It streams, and sees the batch as it stood at one moment. */
#pragma once

#include <stdio.h>

#include "store/batch.h"
#include "store/record.h"

typedef struct {
    const gchar *name;
    /* Write errors are left in the stream, for the caller to find. */
    gboolean (*write)(TmStore *store, const TmBatch *batch, FILE *out, GError **error);
} TmReportFormat;

const TmReportFormat *tm_report_format_find(const gchar *name, GError **error);

gboolean tm_report_write(const TmReportFormat *format, TmStore *store, gint64 batch_id, FILE *out,
                         GError **error);
/* Replaces `path` only once the report is complete. */
gboolean tm_report_save(const TmReportFormat *format, TmStore *store, gint64 batch_id,
                        const gchar *path, GError **error);

/* The formats, one file each. */
gboolean tm_report_write_csv(TmStore *store, const TmBatch *batch, FILE *out, GError **error);
gboolean tm_report_write_json(TmStore *store, const TmBatch *batch, FILE *out, GError **error);
