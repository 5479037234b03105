#include <archive.h>
#include <archive_entry.h>
#include <xlsxwriter.h>

#include "base/file.h"
#include "fixture.h"

#define RELATION "http://purl.oclc.org/ooxml/officeDocument/relationships/"
#define HEADER_ROW "<row><c t='inlineStr'><is><t>gtin</t></is></c></row>"
#define SHEET(rows) "<worksheet><sheetData>" HEADER_ROW rows "</sheetData></worksheet>"

static GBytes *
read_scratch_file(void)
{
    g_autofree gchar *path = tm_test_path("book");

    return tm_file_read(path, TM_LIST_MAX_FILE_BYTES, NULL);
}

static lxw_workbook *
open_book(void)
{
    g_autofree gchar *path = tm_test_path("book");

    return workbook_new(path);
}

static GBytes *
close_book(lxw_workbook *book)
{
    g_assert_cmpint(workbook_close(book), ==, LXW_NO_ERROR);
    return read_scratch_file();
}

/* `rows` has a semicolon between rows and a comma between cells. */
static lxw_worksheet *
add_sheet(lxw_workbook *book, const gchar *name, const gchar *rows)
{
    lxw_worksheet *sheet = workbook_add_worksheet(book, name);
    g_auto(GStrv) lines = g_strsplit(rows, ";", -1);

    for (lxw_row_t row = 0; lines[row] != NULL; row++) {
        g_auto(GStrv) cells = g_strsplit(lines[row], ",", -1);

        for (lxw_col_t column = 0; cells[column] != NULL; column++)
            worksheet_write_string(sheet, row, column, cells[column], NULL);
    }
    return sheet;
}

/* `parts` is names and contents in turn. */
static GBytes *
zip(const gchar *const *parts)
{
    g_autofree gchar *path = tm_test_path("book");
    struct archive *archive = archive_write_new();

    archive_write_set_format_zip(archive);
    archive_write_set_options(archive, "compression-level=1");
    archive_write_open_filename(archive, path);
    for (; *parts != NULL; parts += 2) {
        struct archive_entry *entry = archive_entry_new();

        archive_entry_set_pathname(entry, parts[0]);
        archive_entry_set_filetype(entry, AE_IFREG);
        archive_write_header(archive, entry);
        archive_write_data(archive, parts[1], strlen(parts[1]));
        archive_entry_free(entry);
    }
    g_assert_cmpint(archive_write_free(archive), ==, ARCHIVE_OK);
    return read_scratch_file();
}

/* A strict workbook with prefixes, unusual part names, and dates that count from 1904. */
static GBytes *
zip_sheet(const gchar *sheet, const gchar *strings)
{
    static const gchar root[] =
        "<Relationships><Relationship Id='a' Type='" RELATION "officeDocument' "
        "Target='/book/main.xml'/></Relationships>";
    static const gchar book[] =
        "<x:workbook xmlns:x='x' xmlns:q='q'><x:workbookPr date1904='true'/><x:sheets>"
        "<x:sheet name='One' sheetId='7' q:id='s'/></x:sheets></x:workbook>";
    static const gchar relations[] =
        "<Relationships><Relationship Id='s' Type='" RELATION "worksheet' Target='../Data.xml'/>"
        "<Relationship Id='t' Type='" RELATION "sharedStrings' Target='/book/text.xml'/>"
        "<Relationship Id='u' Type='" RELATION "styles' Target='looks.xml'/></Relationships>";
    static const gchar styles[] = "<styleSheet><cellStyleXfs><xf numFmtId='14'/></cellStyleXfs>"
                                  "<cellXfs><xf/><xf numFmtId='14'/></cellXfs></styleSheet>";

    return zip((const gchar *const[]){"data.xml", sheet, "_rels/.rels", root, "book/main.xml", book,
                                      "book/_rels/main.xml.rels", relations, "book/looks.xml",
                                      styles, strings ? "book/text.xml" : NULL, strings, NULL});
}

static void
test_numbers(void)
{
    static const struct {
        gdouble value;
        const gchar *format;
        const gchar *text;
    } cases[] = {
        {9506000134352, "General", "9506000134352"},
        {9506000134352, "0.00E+00", "9506000134352"},
        {614141123452, "00000000000000", "00614141123452"},
        {999999999999999, "0", "999999999999999"},
        {42, "00000", "00042"},
        {123456, "00000", "123456"},
        {42, "\"L0\"00\\-000;@", "L000-042"},
        {1000, "#,##0.00", "1000"},
        {2, "0 \"days\"", "2"},
        {0.1 + 0.2, "General", "0.3"},
        {-0.00001, "General", "-0.00001"},
        {46082, "dd/mm/yyyy", "2026-03-01"},
        {46082.5, "[$-409]d\\ mmm\\ yy;@", "2026-03-01"},
        {46082.75, "yyyy-mm-dd hh:mm", "2026-03-01 18:00:00"},
        {0.5, "h:mm", "12:00:00"},
        {59, "d/m/yy", "1900-02-28"},
        {9506000134352, "d/m/yy", "!"},
        {106141411234567890., "0", "!"},
        {1000, "0.00E+00", "!"},
    };
    lxw_workbook *book = open_book();
    lxw_worksheet *sheet = add_sheet(book, NULL, "gtin");
    g_autoptr(GString) expected = g_string_new("gtin");

    for (guint i = 0; i < G_N_ELEMENTS(cases); i++) {
        lxw_format *format = workbook_add_format(book);

        format_set_num_format(format, cases[i].format);
        worksheet_write_number(sheet, i + 1, 0, cases[i].value, format);
        g_string_append_printf(expected, " %u:%s", i + 2, cases[i].text);
    }

    g_autoptr(GBytes) content = close_book(book);

    tm_assert_list(content, &tm_order_options, expected->str);
}

static void
test_layout(void)
{
    lxw_workbook *book = open_book();
    lxw_worksheet *sheet = add_sheet(
        book, NULL, "Order 12;;,GTIN ,,Description;,012,,a\r\nb,,remark;,,,,,aside;;,034");
    lxw_format *bold = workbook_add_format(book);
    lxw_rich_string_tuple *runs[] = {&(lxw_rich_string_tuple){NULL, (gchar[]){"Shirt "}},
                                     &(lxw_rich_string_tuple){bold, (gchar[]){"blue"}}, NULL};

    format_set_bold(bold);
    worksheet_write_rich_string(sheet, 6, 3, runs, NULL);
    worksheet_write_formula_num(sheet, 7, 1, "=6*7", NULL, 42);
    worksheet_write_boolean(sheet, 7, 3, 1, NULL);
    worksheet_write_blank(sheet, 8, LXW_COL_MAX - 1, bold);
    worksheet_set_row_opt(sheet, 6, LXW_DEF_ROW_HEIGHT, NULL, &(lxw_row_col_options){.hidden = 1});

    g_autoptr(GBytes) content = close_book(book);
    g_autoptr(TmList) list = tm_list_parse(content, "order", &tm_order_options, NULL);

    tm_assert_list(content, &tm_order_options,
                   "GTIN|Description 4:012|a\nb 7:034|Shirt blue 8:42|TRUE");
    tm_assert_contains(tm_list_get_notes(list)[0], "filtered rows are included (1)");
}

static void
test_sheets(void)
{
    lxw_workbook *book = open_book();

    add_sheet(book, "Notes", "Column,Meaning;gtin,The barcode;size,S to XL");
    add_sheet(book, "Spring", "gtin,quantity;1,2");
    worksheet_hide(add_sheet(book, "Last year", "gtin,quantity;3,4"));
    add_sheet(book, "Empty", "");

    g_autoptr(GBytes) content = close_book(book);
    g_autoptr(TmList) list = tm_list_parse(content, "order", &tm_order_options, NULL);

    tm_assert_list(content, &tm_order_options, "gtin|quantity 2:1|2");
    g_assert_cmpstr(tm_list_get_notes(list)[0], ==, "the list is sheet 'Spring'");
    tm_assert_list(content, &(TmListOptions){.sheet = "last YEAR"}, "gtin|quantity 2:3|4");
    tm_assert_list_refused(
        content, &(TmListOptions){.sheet = "Autumn"}, TM_INPUT_ERROR_INVALID,
        "no sheet 'Autumn'; the workbook has Notes, Spring, Last year and Empty");

    book = open_book();
    add_sheet(book, "Spring", "gtin,quantity;1,2");
    add_sheet(book, "Autumn", "gtin,description,quantity;3,Hat,4");

    g_autoptr(GBytes) two_orders = close_book(book);

    tm_assert_list_refused(two_orders, &tm_order_options, TM_INPUT_ERROR_INVALID,
                           "choose Spring or Autumn with --sheet NAME");
}

static void
test_other_producers(void)
{
    static const struct {
        const gchar *cell;
        const gchar *text;
    } cases[] = {
        {"<c><v>9.506000134352E12</v></c>", "9506000134352"},
        {"<c t='n'><v>2.0</v></c>", "2"},
        {"<x:c r='A2' t='s'><x:v>0</x:v></x:c>", "東京 都"},
        {"<c t='inlineStr'><is><r><t>a_x000D_\n</t></r><r><t>_x005F_x0041_</t></r></is></c>",
         "a\n_x0041_"},
        {"<c t='str'><f>B1&amp;C1</f><v>_xD83D__xDC55_ e&#x301;</v></c>", "👕 é"},
        {"<c t='d'><v>2026-03-01T00:00:00.000Z</v></c>", "2026-03-01"},
        {"<c s='1'><v>44620</v></c>", "2026-03-01"},
        {"<c t='e'><f>NA()</f><v>#GETTING_DATA</v></c>", "!"},
        {"<c><f>1+1</f><v/></c>", "!"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *sheet = g_strdup_printf(SHEET("<row>%s</row>"), cases[i].cell);
        g_autofree gchar *expected = g_strconcat("gtin 2:", cases[i].text, NULL);
        g_autoptr(GBytes) content =
            zip_sheet(sheet, "<sst><si><r><t>東京</t></r><r><t xml:space='preserve'> 都</t></r>"
                             "<rPh><t>トウキョウ</t></rPh></si></sst>");

        tm_assert_list(content, &tm_order_options, expected);
    }
}

static void
assert_refuses(GBytes *taken, TmInputError code, const gchar *part)
{
    g_autoptr(GBytes) content = taken;

    tm_assert_list_refused(content, &tm_order_options, code, part);
}

static void
test_other_formats(void)
{
    static const gchar encrypted[] =
        "\xD0\xCF\x11\xE0 E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0a\0c\0k\0a\0g\0e";

    assert_refuses(g_bytes_new_static(encrypted, sizeof encrypted), TM_INPUT_ERROR_INVALID,
                   "without the password");
    assert_refuses(g_bytes_new_static(encrypted, 8), TM_INPUT_ERROR_INVALID,
                   ".xls; save it as .xlsx or CSV");
    assert_refuses(zip((const gchar *const[]){"content.xml", "<a/>", NULL}), TM_INPUT_ERROR_INVALID,
                   ".ods; save it as .xlsx or CSV");
    assert_refuses(zip((const gchar *const[]){"order.csv", "gtin", NULL}), TM_INPUT_ERROR_INVALID,
                   "unpack the list");
}

static void
test_damaged(void)
{
    static const gchar *const cases[][2] = {
        {SHEET("<row><c t='s'><v>0</v></c></row>"),
         "row 2: the workbook is damaged (a cell's text"},
        {SHEET("<row><c s='9'><v>1</v></c></row>"), "a cell's format is missing"},
        {SHEET("<row><c r='B2'><v>1</v></c><c r='A2'><v>1</v></c></row>"), "out of order"},
        {"<worksheet><sheetData>" HEADER_ROW "<row><c><v>1</v></c></row>", "is damaged"},
        {"<!DOCTYPE a [<!ENTITY b '1'>]>" SHEET("<row><c><v>&b;</v></c></row>"), "document type"},
    };
    g_autoptr(GBytes) whole = zip_sheet(SHEET("<row><c><v>1</v></c></row>"), NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_refuses(zip_sheet(cases[i][0], NULL), TM_INPUT_ERROR_INVALID, cases[i][1]);
    tm_assert_list(whole, NULL, "gtin 2:1");
    assert_refuses(g_bytes_new_from_bytes(whole, 0, 500), TM_INPUT_ERROR_INVALID, "cut short");
}

static void
test_limits(void)
{
    g_autofree gchar *spaces = g_strnfill(TM_LIST_FREE_UNPACKED_BYTES + 1, ' ');
    g_autofree gchar *long_cell =
        g_strdup_printf(SHEET("<row><c><v>%.*s</v></c></row>"), TM_LIST_MAX_ROW_BYTES + 1, spaces);
    g_autofree gchar *long_tag = g_strdup_printf(SHEET("<row %.*s/>"), 2 << 20, spaces);

    assert_refuses(zip_sheet(spaces, NULL), TM_INPUT_ERROR_TOO_LARGE, "unpacks to more than");
    assert_refuses(zip_sheet(long_cell, NULL), TM_INPUT_ERROR_TOO_LARGE, "64 KiB a row");
    assert_refuses(zip_sheet(long_tag, NULL), TM_INPUT_ERROR_INVALID, "tag does not end");
    assert_refuses(zip_sheet(SHEET("<row><c r='XFD2'><v>1</v></c></row>"), NULL),
                   TM_INPUT_ERROR_TOO_LARGE, "1024 columns");
}

void
tm_add_workbook_tests(void)
{
    g_test_add_func("/workbook/numbers", test_numbers);
    g_test_add_func("/workbook/layout", test_layout);
    g_test_add_func("/workbook/sheets", test_sheets);
    g_test_add_func("/workbook/other-producers", test_other_producers);
    g_test_add_func("/workbook/other-formats", test_other_formats);
    g_test_add_func("/workbook/damaged", test_damaged);
    g_test_add_func("/workbook/limits", test_limits);
}
