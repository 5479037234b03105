/* The CSV report: RFC 4180 in UTF-8, a row a record. */
#include <csv.h>
#include <string.h>

#include "report/entry.h"
#include "report/report.h"

/* A spreadsheet runs a cell that starts with one of these as a formula. */
#define FORMULA_STARTS "=+-@\t\r"

static void
write_cell(FILE *out, const gchar *text, TmEntryKind kind)
{
    g_autofree gchar *guarded = NULL;

    if (text == NULL || *text == '\0')
        return;
    if (kind != TM_ENTRY_KIND_NUMBER && strchr(FORMULA_STARTS, *text) != NULL)
        text = guarded = g_strconcat("'", text, NULL);
    if (strpbrk(text, ",;\"\r\n\t") != NULL)
        csv_fwrite(out, text, strlen(text));
    else
        fputs(text, out);
}

static void
end_cell(FILE *out, TmEntryField field)
{
    fputs(field + 1 < TM_N_ENTRY_FIELDS ? "," : "\r\n", out);
}

gboolean
tm_report_write_csv(TmStore *store, const TmBatch *batch, FILE *out, GError **error)
{
    g_autoptr(TmRecordCursor) records = tm_store_list_batch(store, batch->id);
    TmRecord *record = NULL;

    for (TmEntryField field = 0; field < TM_N_ENTRY_FIELDS; field++) {
        fputs(tm_entry_columns[field].name, out);
        end_cell(out, field);
    }
    while (!ferror(out) && (record = tm_record_cursor_next(records)) != NULL) {
        g_auto(TmEntry) entry = tm_entry_new(record);

        for (TmEntryField field = 0; field < TM_N_ENTRY_FIELDS; field++) {
            write_cell(out, entry.fields[field], tm_entry_columns[field].kind);
            end_cell(out, field);
        }
        tm_record_unref(record);
    }
    return tm_record_cursor_check(records, error);
}
