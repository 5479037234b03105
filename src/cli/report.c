/* tagmill report: exports a batch, a period or a roll audit. */
#include "report/report.h"

#include "base/error.h"
#include "base/parse.h"
#include "cli/commands.h"
#include "cli/records.h"

static const TmUsage usage = {
    .arguments = "[BATCH] --format FORMAT",
    .summary = "Exports a batch, also while it runs; or a shift, a date range or a roll audit.\n"
               "Passwords are never included.",
    .details =
        "Formats: json, csv, xlsx, pdf (the certificate), epcis, pack (a ZIP archive to deliver).",
    .max_arguments = 1,
};

typedef struct {
    gchar *database;
    gchar *format;
    gchar *output;
    gchar *audit;
    gchar *sheet_rows;
    gboolean is_for_spreadsheet;
    gboolean is_plant;
    TmPeriodFlags period;
} Flags;

static void
clear_flags(Flags *flags)
{
    g_free(flags->database);
    g_free(flags->format);
    g_free(flags->output);
    g_free(flags->audit);
    g_free(flags->sheet_rows);
    tm_period_flags_clear(&flags->period);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Flags, clear_flags)

static gboolean
read_request(const Flags *flags, const gchar *batch, TmReportRequest *request, GError **error)
{
    const TmPeriodText period = tm_period_flags_get_text(&flags->period);

    if ((batch != NULL) + (flags->audit != NULL) + !tm_period_text_is_empty(&period) != 1)
        return tm_refuse(error, "name one thing to report on: a batch, a period (--date, --shift, "
                                "--from, --to) or --audit N");
    if (flags->format == NULL)
        return tm_refuse(error,
                         "give the format with --format: json, csv, xlsx, pdf, epcis or pack");
    if (flags->audit != NULL &&
        !tm_parse_int64(flags->audit, 1, G_MAXINT64, &request->audit_id, error))
        return tm_fail_within(error, "--audit: ");
    if (!tm_cli_read_uint("--sheet-rows", flags->sheet_rows, 1, TM_MAX_SHEET_ROWS,
                          &request->sheet_rows, error))
        return FALSE;
    request->is_for_spreadsheet = flags->is_for_spreadsheet;
    request->format = tm_report_format_find(flags->format, error);
    return request->format != NULL && tm_period_parse(&period, &request->scope.period, error);
}

TmExit
tm_cli_report(const gchar *const *args)
{
    g_auto(Flags) flags = {0};
    const GOptionEntry options[] = {
        TM_DATABASE_OPTION(&flags.database),
        TM_PLANT_OPTION(&flags.is_plant),
        {"format", 0, 0, G_OPTION_ARG_FILENAME, &flags.format, "The format", "FORMAT"},
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &flags.output,
         "Write to a file, not to standard output", "FILE"},
        TM_PERIOD_OPTIONS(&flags.period),
        {"audit", 0, 0, G_OPTION_ARG_FILENAME, &flags.audit, "The roll audit with this number",
         "N"},
        {"for-spreadsheet", 0, 0, G_OPTION_ARG_NONE, &flags.is_for_spreadsheet,
         "CSV: put an apostrophe before hex and long numbers", NULL},
        {"sheet-rows", 0, 0, G_OPTION_ARG_FILENAME, &flags.sheet_rows,
         "XLSX: go on to a further sheet after this many rows", "N"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmStore) store = NULL;
    g_autoptr(TmBatch) batch = NULL;
    g_autoptr(GError) error = NULL;
    TmReportRequest request = {0};

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!read_request(&flags, rest[0], &request, &error))
        return tm_cli_refuse(error);
    if (rest[0] != NULL)
        batch = tm_cli_find_batch(flags.database, flags.is_plant, rest[0], &store, &error);
    else
        store = tm_cli_open_records(flags.database, flags.is_plant, &error);
    if (error != NULL)
        return tm_cli_refuse(error);
    request.scope.batch_id = batch != NULL ? batch->id : 0;
    if (!tm_report_export(store, &request, flags.output, &error))
        return tm_cli_give_up(error);
    if (batch == NULL && request.audit_id == 0) {
        g_autofree gchar *period = tm_period_describe(&request.scope.period);

        tm_cli_message("period, in local time: %s", period);
    }
    return TM_EXIT_DONE;
}
