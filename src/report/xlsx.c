/* XLSX: a summary sheet, then the listings. Rows go to temporary files as they come. No cell is
 * ever written as a formula. */
#include <archive.h>
#include <archive_entry.h>
#include <string.h>
#include <unistd.h>
#include <xlsxwriter.h>

#include "base/error.h"
#include "report/formats.h"
#include "report/output.h"
#include "report/section.h"

#define MAX_CELL_BYTES 32000
#define MAX_EXACT_DIGITS 15
#define CHUNK_BYTES 65536
#define SHEET_END "</worksheet>"

typedef struct {
    TmRowSink sink;
    lxw_workbook *book;
    lxw_format *text;
    lxw_format *wrapped;
    lxw_format *number;
    lxw_format *header;
    lxw_format *heading;
    lxw_format *warning;
    lxw_error failure; /* the first */
    guint sheet_rows;

    const TmListing *listing;
    guint n_sheets; /* of that listing */
    lxw_worksheet *sheet;
    lxw_row_t row; /* the next */
} Book;

static void
note(Book *book, lxw_error result)
{
    if (book->failure == LXW_NO_ERROR)
        book->failure = result;
}

/* Whether a spreadsheet would take this for the escape of a character, as in _x000D_. */
static gboolean
is_escape(const gchar *text)
{
    return g_str_has_prefix(text, "_x") && strspn(text + 2, "0123456789ABCDEFabcdef") == 4 &&
           text[6] == '_';
}

static gchar *
prepare_text(const gchar *text)
{
    g_autofree gchar *valid = g_utf8_make_valid(text, -1);
    GString *cell = g_string_sized_new(strlen(valid));
    const gchar *at = valid;

    for (; *at != '\0' && cell->len < MAX_CELL_BYTES; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);

        /* XML has no place for the last two characters of the first plane. */
        g_string_append_unichar(cell,
                                character == 0xFFFE || character == 0xFFFF ? 0xFFFD : character);
        if (character == '_' && is_escape(at))
            g_string_append(cell, "x005F_");
    }
    return g_string_free(g_string_append(cell, *at != '\0' ? "…" : ""), FALSE);
}

static void
write_text(Book *book, lxw_col_t column, const gchar *text, lxw_format *format)
{
    g_autofree gchar *cell = prepare_text(text);

    note(book, worksheet_write_string(book->sheet, book->row, column, cell, format));
}

static void
write_cells(Book *book, const TmColumn *columns, const gchar *const *cells, gboolean is_summary)
{
    for (lxw_col_t i = 0; columns[i].name != NULL; i++) {
        const gchar *text = cells[i];
        lxw_format *number_format = is_summary ? book->number : NULL;

        if (text == NULL || *text == '\0')
            continue;
        if (columns[i].kind == TM_COLUMN_BOOLEAN)
            note(book, worksheet_write_boolean(book->sheet, book->row, i, g_str_equal(text, "true"),
                                               NULL));
        else if (columns[i].kind == TM_COLUMN_NUMBER && strlen(text) <= MAX_EXACT_DIGITS &&
                 text[strspn(text, "-.0123456789")] == '\0')
            note(book, worksheet_write_number(book->sheet, book->row, i, g_ascii_strtod(text, NULL),
                                              number_format));
        else
            write_text(book, i, text, is_summary ? book->wrapped : book->text);
    }
    book->row++;
}

static void
write_header(Book *book, const TmColumn *columns)
{
    for (lxw_col_t i = 0; columns[i].name != NULL; i++)
        write_text(book, i, columns[i].name, book->header);
    book->row++;
}

static void
write_line(Book *book, const gchar *text, lxw_format *format)
{
    write_text(book, 0, text, format);
    book->row++;
}

static gboolean
add_sheet(Book *book, const gchar *name)
{
    book->sheet = workbook_add_worksheet(book->book, name);
    book->row = 0;
    if (book->sheet == NULL)
        note(book, LXW_ERROR_CREATING_TMPFILE);
    return book->sheet != NULL;
}

/* The library does not look at the results of its own writes. */
static void
end_sheet(Book *book)
{
    FILE *rows = book->sheet != NULL ? book->sheet->optimize_tmpfile : NULL;

    if (rows != NULL && (fflush(rows) != 0 || ferror(rows)))
        note(book, LXW_ERROR_CREATING_TMPFILE);
}

static void
write_summary(Book *book, const TmReport *report)
{
    g_autoptr(GPtrArray) sections = tm_report_get_sections(report);

    if (!add_sheet(book, "Summary"))
        return;
    worksheet_set_column(book->sheet, 0, 0, 32, NULL);
    worksheet_set_column(book->sheet, 1, 1, 68, NULL);
    worksheet_set_column(book->sheet, 2, 7, 14, NULL);
    write_line(book, tm_report_get_title(report), book->heading);
    if (tm_report_is_rehearsal(report))
        write_line(book, TM_REHEARSAL_NOTICE, book->warning);
    for (guint i = 0; i < sections->len; i++) {
        const TmSection *section = g_ptr_array_index(sections, i);

        book->row++;
        write_line(book, section->title,
                   section->kind == TM_SECTION_WARNING ? book->warning : book->heading);
        if (section->note != NULL)
            write_line(book, section->note, book->text);
        if (section->kind != TM_SECTION_FACTS)
            write_header(book, section->columns);
        for (guint row = 0; row < section->rows->len; row++)
            write_cells(book, section->columns, g_ptr_array_index(section->rows, row), TRUE);
    }
    end_sheet(book);
}

static void
begin_list_sheet(Book *book)
{
    const TmListing *listing = book->listing;
    g_autofree gchar *name = g_strdup_printf("%s %u", listing->title, ++book->n_sheets);

    if (!add_sheet(book, book->n_sheets > 1 ? name : listing->title))
        return;
    for (lxw_col_t i = 0; listing->columns[i].name != NULL; i++)
        worksheet_set_column(book->sheet, i, i, listing->columns[i].width + 2, NULL);
    worksheet_freeze_panes(book->sheet, 1, 0);
    write_header(book, listing->columns);
}

static void
end_list_sheet(Book *book)
{
    if (book->failure == LXW_NO_ERROR)
        note(book, worksheet_autofilter(book->sheet, 0, 0, book->row - 1,
                                        (lxw_col_t)(tm_columns_count(book->listing->columns) - 1)));
    end_sheet(book);
}

static gboolean
write_row(TmRowSink *sink, const gchar *const *cells)
{
    Book *book = (Book *)sink;

    if (book->row > book->sheet_rows) {
        end_list_sheet(book);
        begin_list_sheet(book);
    }
    if (book->failure == LXW_NO_ERROR)
        write_cells(book, book->listing->columns, cells, FALSE);
    return book->failure == LXW_NO_ERROR;
}

static gboolean
write_listing(Book *book, const TmReport *report, const TmListing *listing, GError **error)
{
    book->listing = listing;
    book->n_sheets = 0;
    begin_list_sheet(book);
    if (!listing->walk(report, &book->sink, error))
        return FALSE;
    end_list_sheet(book);
    return TRUE;
}

static void
add_formats(Book *book)
{
    lxw_format **const formats[] = {&book->text, &book->wrapped, &book->header, &book->heading,
                                    &book->warning};

    /* A cell with the text format stays text when someone edits it. */
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++) {
        *formats[i] = workbook_add_format(book->book);
        format_set_num_format(*formats[i], "@");
    }
    book->number = workbook_add_format(book->book);
    format_set_align(book->number, LXW_ALIGN_LEFT);
    format_set_align(book->number, LXW_ALIGN_VERTICAL_TOP);
    format_set_text_wrap(book->wrapped);
    format_set_align(book->wrapped, LXW_ALIGN_VERTICAL_TOP);
    format_set_bold(book->header);
    format_set_bg_color(book->header, 0xE8EDF3);
    format_set_bold(book->heading);
    format_set_font_size(book->heading, 13);
    format_set_bold(book->warning);
    format_set_font_color(book->warning, 0xB3261E);
}

static gboolean
ends_properly(struct archive *zip)
{
    g_autoptr(GString) tail = g_string_new(NULL);
    gchar chunk[CHUNK_BYTES];
    la_ssize_t count = 0;

    while ((count = archive_read_data(zip, chunk, sizeof chunk)) > 0) {
        g_string_erase(tail, 0, (gssize)(tail->len - MIN(tail->len, sizeof SHEET_END)));
        g_string_append_len(tail, chunk, count);
    }
    return count == 0 && strstr(tail->str, SHEET_END) != NULL;
}

/* On a full disk the library packs sheets that were cut short, and reports success. */
static gboolean
has_whole_sheets(gint fd)
{
    struct archive *zip = archive_read_new();
    struct archive_entry *entry = NULL;
    gint result = ARCHIVE_OK;

    archive_read_support_format_zip(zip);
    result = archive_read_open_fd(zip, fd, CHUNK_BYTES);
    while (result == ARCHIVE_OK && (result = archive_read_next_header(zip, &entry)) == ARCHIVE_OK) {
        if (g_str_has_prefix(archive_entry_pathname(entry), "xl/worksheets/sheet") &&
            !ends_properly(zip))
            result = ARCHIVE_FATAL;
    }
    archive_read_free(zip);
    return result == ARCHIVE_EOF;
}

static gboolean
copy_out(gint fd, FILE *out, GError **error)
{
    gchar chunk[CHUNK_BYTES];
    gssize count = 0;

    for (off_t done = 0; (count = pread(fd, chunk, sizeof chunk, done)) > 0; done += count)
        fwrite(chunk, 1, (gsize)count, out);
    return count == 0 || tm_fail_to_write("the workbook", error);
}

/* workbook_close() would first pack all the rows so far. Only it closes their files. */
static void
discard_book(lxw_workbook *book)
{
    lxw_worksheet *sheet = NULL;

    LXW_FOREACH_WORKSHEET(sheet, book)
    {
        g_clear_pointer(&sheet->optimize_tmpfile, fclose);
    }
    lxw_workbook_free(book);
}

static gboolean
make_book(const TmReport *report, const TmListing *listing, const gchar *path, gint fd,
          GError **error)
{
    g_autofree gchar *directory = g_path_get_dirname(path);
    lxw_workbook_options options = {.constant_memory = LXW_TRUE, .tmpdir = directory};
    const guint rows = report->request.sheet_rows;
    Book book = {{write_row},
                 workbook_new_opt(path, &options),
                 .sheet_rows = rows > 0 ? rows : TM_MAX_SHEET_ROWS};

    if (book.book == NULL)
        return tm_fail_to_write("the workbook", error);
    add_formats(&book);
    write_summary(&book, report);
    if (!write_listing(&book, report, listing, error) ||
        (report->batch != NULL && !write_listing(&book, report, &tm_serial_listing, error))) {
        discard_book(book.book);
        return FALSE;
    }
    note(&book, workbook_close(book.book));
    if (book.failure != LXW_NO_ERROR || !has_whole_sheets(fd))
        return tm_fail(error, G_FILE_ERROR, G_FILE_ERROR_FAILED,
                       "cannot put the workbook together in %s; free some space there, or name "
                       "another folder in TMPDIR",
                       directory);
    return TRUE;
}

gboolean
tm_xlsx_write(const TmReport *report, const TmListing *listing, FILE *out, GError **error)
{
    g_autofree gchar *path = NULL;
    const gint fd = g_file_open_tmp("tagmill-XXXXXX.xlsx", &path, error);
    gboolean ok = FALSE;

    if (fd < 0)
        return FALSE;
    ok = make_book(report, listing, path, fd, error);
    unlink(path);
    ok = ok && copy_out(fd, out, error);
    close(fd);
    return ok;
}

gboolean
tm_report_write_xlsx(const TmReport *report, FILE *out, GError **error)
{
    return tm_xlsx_write(report, tm_report_get_listing(report), out, error);
}
