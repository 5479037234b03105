/* The formats, one file each. Write errors may be left in the stream, for the caller to find. */
#pragma once

#include <stdio.h>

#include "report/listing.h"

typedef gboolean (*TmFormatFunc)(const TmReport *report, FILE *out, GError **error);

gboolean tm_report_write_csv(const TmReport *report, FILE *out, GError **error);
gboolean tm_report_write_json(const TmReport *report, FILE *out, GError **error);
gboolean tm_report_write_xlsx(const TmReport *report, FILE *out, GError **error);
gboolean tm_report_write_pdf(const TmReport *report, FILE *out, GError **error);
gboolean tm_report_write_epcis(const TmReport *report, FILE *out, GError **error);
gboolean tm_report_write_pack(const TmReport *report, FILE *out, GError **error);

/* With another listing than the report's own. */
gboolean tm_csv_write(const TmReport *report, const TmListing *listing, FILE *out, GError **error);
gboolean tm_xlsx_write(const TmReport *report, const TmListing *listing, FILE *out, GError **error);

/* A JSON string, or null. */
void tm_json_write_string(FILE *out, const gchar *text);
