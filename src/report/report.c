#include "report/report.h"

#include <unistd.h>

#include "base/error.h"
#include "base/parse.h"
#include "report/formats.h"
#include "report/output.h"
#include "store/watch.h"

struct TmReportFormat {
    const gchar *name;
    TmFormatFunc write;
    guint passes; /* over the records, with the one for the figures */
    gboolean has_figures;
    gboolean suits_audit;
    gboolean is_binary;
};

static const TmReportFormat formats[] = {
    {"json", tm_report_write_json, 2, .has_figures = TRUE, .suits_audit = TRUE},
    {"csv", tm_report_write_csv, 1, .suits_audit = TRUE},
    {"xlsx", tm_report_write_xlsx, 2, .has_figures = TRUE, .suits_audit = TRUE, .is_binary = TRUE},
    {"pdf", tm_report_write_pdf, 1, .has_figures = TRUE, .suits_audit = TRUE, .is_binary = TRUE},
    {"epcis", tm_report_write_epcis, 1},
    {"pack", tm_report_write_pack, 3, .has_figures = TRUE, .is_binary = TRUE},
};

const TmReportFormat *
tm_report_format_find(const gchar *name, GError **error)
{
    const gchar *names[G_N_ELEMENTS(formats) + 1] = {NULL};
    guint index = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++)
        names[i] = formats[i].name;
    if (tm_parse_choice(name, names, &index, error))
        return &formats[index];
    g_prefix_error(error, "the format ");
    return NULL;
}

gboolean
tm_report_format_suits_audit(const TmReportFormat *format)
{
    return format->suits_audit;
}

gboolean
tm_report_export(TmStore *store, const TmReportRequest *request, const gchar *path, GError **error)
{
    const TmReportFormat *format = request->format;
    g_auto(TmTransaction) snapshot = {0};
    g_auto(TmReport) report = {store, *request};
    g_auto(TmOutputFile) output = {0};

    if (request->audit_id != 0 && !format->suits_audit)
        return tm_refuse(error, "an audit has no %s form; use json, csv, xlsx or pdf",
                         format->name);
    if (path == NULL && format->is_binary && isatty(STDOUT_FILENO))
        return tm_refuse(error, "the %s format is not text; name a file with -o", format->name);
    return tm_output_file_open(&output, store, path, 0666, error) &&
           tm_store_begin_reading(store, &snapshot, error) &&
           (request->audit_id != 0 ||
            tm_store_expect_passes(store, &request->scope, format->passes, error)) &&
           tm_report_load(&report, format->has_figures, error) &&
           format->write(&report, output.stream, error) && tm_output_file_finish(&output, error);
}
