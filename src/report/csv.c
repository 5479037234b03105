/* CSV: RFC 4180 in UTF-8. */
#include <csv.h>
#include <string.h>

#include "report/formats.h"

/* A spreadsheet runs a cell that starts with one of these as a formula. */
#define FORMULA_STARTS "=+-@\t\r"
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

typedef struct {
    TmRowSink sink;
    const TmColumn *columns;
    gboolean is_for_spreadsheet;
    GString *line;
    FILE *out;
} Csv;

static void
append_cell(const Csv *csv, const gchar *text, TmColumnKind kind)
{
    g_autofree gchar *valid = NULL;
    g_autofree gchar *guarded = NULL;
    const gsize start = csv->line->len;

    if (text == NULL || *text == '\0')
        return;
    if (!g_utf8_validate(text, -1, NULL))
        text = valid = g_utf8_make_valid(text, -1);
    if ((kind != TM_COLUMN_NUMBER && strchr(FORMULA_STARTS, *text) != NULL) ||
        (kind == TM_COLUMN_DIGITS && csv->is_for_spreadsheet))
        text = guarded = g_strconcat("'", text, NULL);
    if (strpbrk(text, ",;\"\r\n\t") == NULL) {
        g_string_append(csv->line, text);
        return;
    }
    g_string_set_size(csv->line, start + csv_write(NULL, 0, text, strlen(text)));
    csv_write(csv->line->str + start, csv->line->len - start, text, strlen(text));
}

/* NULL `cells` stand for the header. */
static gboolean
write_row(TmRowSink *sink, const gchar *const *cells)
{
    const Csv *csv = (const Csv *)sink;

    g_string_truncate(csv->line, 0);
    for (gsize i = 0; csv->columns[i].name != NULL; i++) {
        if (i > 0)
            g_string_append_c(csv->line, ',');
        if (cells != NULL)
            append_cell(csv, cells[i], csv->columns[i].kind);
        else
            g_string_append(csv->line, csv->columns[i].name);
    }
    g_string_append(csv->line, "\r\n");
    return fwrite(csv->line->str, csv->line->len, 1, csv->out) == 1;
}

gboolean
tm_csv_write(const TmReport *report, const TmListing *listing, FILE *out, GError **error)
{
    g_autoptr(GString) line = g_string_new(NULL);
    Csv csv = {{write_row}, listing->columns, report->request.is_for_spreadsheet, line, out};

    if (csv.is_for_spreadsheet)
        fputs(BYTE_ORDER_MARK, out);
    write_row(&csv.sink, NULL);
    return listing->walk(report, &csv.sink, error);
}

gboolean
tm_report_write_csv(const TmReport *report, FILE *out, GError **error)
{
    return tm_csv_write(report, tm_report_get_listing(report), out, error);
}
