/* Finds the parts of an XLSX workbook, and the sheet that holds the list. */
#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "list/header.h"
#include "list/sheet.h"
#include "list/source.h"

#define ZIP_MAGIC "PK\3\4"
/* The container of .xls files, and of any workbook with a password. */
#define COMPOUND_MAGIC "\xD0\xCF\x11\xE0"
#define MAGIC_BYTES 4
#define ROOT_RELATIONS "_rels/.rels"
#define SAVE_AS "save it as .xlsx or CSV"

typedef struct {
    gchar *name;
    gchar *id;   /* of its relation */
    gchar *part; /* NULL for a chart or a macro sheet */
    gboolean is_hidden;
} Sheet;

typedef struct {
    TmPackage package;
    gchar *part;
    gchar *folder; /* that the relations being read start from */
    gchar *strings;
    gchar *styles;
    GPtrArray *sheets;
    gboolean from_1904;
} Workbook;

static void
sheet_free(gpointer data)
{
    Sheet *sheet = data;

    g_free(sheet->name);
    g_free(sheet->id);
    g_free(sheet->part);
    g_free(sheet);
}

static void
workbook_clear(Workbook *book)
{
    g_free(book->part);
    g_free(book->folder);
    g_free(book->strings);
    g_free(book->styles);
    g_ptr_array_unref(book->sheets);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Workbook, workbook_clear)

static gboolean
has_magic(GBytes *content, const gchar *magic)
{
    gconstpointer start = g_bytes_get_region(content, MAGIC_BYTES, 0, 1);

    return start != NULL && memcmp(start, magic, MAGIC_BYTES) == 0;
}

gboolean
tm_source_is_workbook(GBytes *content)
{
    return has_magic(content, ZIP_MAGIC) || has_magic(content, COMPOUND_MAGIC);
}

static gboolean
refuse_compound(GBytes *content, GError **error)
{
    static const gchar stream[] = "E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0a\0c\0k\0a\0g\0e";
    gsize length = 0;
    gconstpointer bytes = g_bytes_get_data(content, &length);

    if (memmem(bytes, length, stream, sizeof stream) != NULL)
        return tm_refuse(error, "the workbook is encrypted; save a copy without the password");
    return tm_refuse(error, "the file is in an old Office format such as .xls; " SAVE_AS);
}

/* Where the workbook keeps the part of a relation; NULL if that part is not needed. */
static gchar **
find_slot(Workbook *book, const gchar *type, const gchar *id)
{
    if (g_str_has_suffix(type, "/officeDocument"))
        return &book->part;
    if (g_str_has_suffix(type, "/sharedStrings"))
        return &book->strings;
    if (g_str_has_suffix(type, "/styles"))
        return &book->styles;
    for (guint i = 0; g_str_has_suffix(type, "/worksheet") && i < book->sheets->len; i++) {
        Sheet *sheet = book->sheets->pdata[i];

        if (g_strcmp0(sheet->id, id) == 0)
            return &sheet->part;
    }
    return NULL;
}

static gboolean
start_relation(TmXml *xml, const gchar *name, gpointer data, GError **error)
{
    Workbook *book = data;
    const gchar *type = tm_xml_get(xml, "Type");
    const gchar *target = tm_xml_get(xml, "Target");
    gchar **slot = type != NULL ? find_slot(book, type, tm_xml_get(xml, "Id")) : NULL;

    if (slot != NULL && *slot == NULL && target != NULL) {
        g_autofree gchar *path = g_canonicalize_filename(target, book->folder);

        *slot = g_strdup(path + strspn(path, "/"));
    }
    return TRUE;
}

static gboolean
start_in_workbook(TmXml *xml, const gchar *name, gpointer data, GError **error)
{
    Workbook *book = data;
    const gchar *state = tm_xml_get(xml, "state");

    if (strcmp(name, "workbookPr") == 0 && tm_xml_is_set(xml, "date1904"))
        book->from_1904 = TRUE;
    if (strcmp(name, "sheet") != 0 || tm_xml_get(xml, "name") == NULL)
        return TRUE;
    if (book->sheets->len == TM_LIST_MAX_SHEETS)
        return tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                       "there are more than the limit of %d sheets; save the list on its own",
                       TM_LIST_MAX_SHEETS);

    Sheet *sheet = g_new0(Sheet, 1);

    sheet->name = g_strdup(tm_xml_get(xml, "name"));
    sheet->id = g_strdup(tm_xml_get(xml, "id"));
    sheet->is_hidden = state != NULL && strcmp(state, "visible") != 0;
    g_ptr_array_add(book->sheets, sheet);
    return TRUE;
}

static gboolean
read_structure(Workbook *book, GError **error)
{
    static const TmXmlHandlers relation_handlers = {start_relation};
    static const TmXmlHandlers workbook_handlers = {start_in_workbook};
    TmPackage *package = &book->package;

    if (tm_package_has(package, "content.xml"))
        return tm_refuse(error, "the file is an OpenDocument file such as .ods; " SAVE_AS);
    if (tm_package_is_whole(package) && !tm_package_has(package, ROOT_RELATIONS))
        return tm_refuse(error, "the file is a ZIP archive but no .xlsx workbook; unpack the list, "
                                "or " SAVE_AS);
    book->folder = g_strdup("/");
    if (!tm_package_parse(package, ROOT_RELATIONS, &relation_handlers, book, error))
        return FALSE;
    if (book->part != NULL && g_str_has_suffix(book->part, ".bin"))
        return tm_refuse(error, "the file is a binary workbook (.xlsb); " SAVE_AS);
    if (book->part != NULL &&
        !tm_package_parse(package, book->part, &workbook_handlers, book, error))
        return FALSE;
    if (book->sheets->len == 0)
        return tm_refuse(error, "the file is an office document but no workbook; copy the list "
                                "into a spreadsheet and " SAVE_AS);

    g_autofree gchar *path = g_strconcat("/", book->part, NULL);
    g_autofree gchar *file = g_path_get_basename(path);

    g_free(book->folder);
    book->folder = g_path_get_dirname(path);

    g_autofree gchar *relations = g_strdup_printf("%s/_rels/%s.rels", book->folder, file);

    return tm_package_parse(package, relations + strspn(relations, "/"), &relation_handlers, book,
                            error);
}

static const Sheet *
find_named_sheet(const Workbook *book, const gchar *name, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    g_autofree gchar *valid = g_utf8_make_valid(name, -1);
    const Sheet *alike = NULL;

    for (guint i = 0; i < book->sheets->len; i++) {
        const Sheet *sheet = book->sheets->pdata[i];

        if (sheet->part == NULL)
            continue;
        if (strcmp(sheet->name, valid) == 0)
            return sheet;
        if (alike == NULL && tm_header_names_match(sheet->name, valid))
            alike = sheet;
        g_ptr_array_add(names, sheet->name);
    }
    if (alike == NULL) {
        g_autofree gchar *known = tm_join_names((const gchar *const *)names->pdata, "and");

        tm_set_refusal(error, "there is no sheet '%s'; the workbook has %s", valid, known);
    }
    return alike;
}

static gboolean
read_sheet(const TmSheetReader *reader, const Sheet *sheet, guint max_rows, TmCells *table,
           guint *n_hidden, GError **error)
{
    return tm_sheet_reader_read(reader, sheet->part, max_rows, table, n_hidden, error) ||
           tm_fail_within(error, "sheet '%s': ", sheet->name);
}

/* 0 for a sheet with no list; else 1, and 1 more for each wanted column. */
static gboolean
rate_sheet(const TmSheetReader *reader, const Sheet *sheet, const gchar *const *wanted,
           guint *rating, GError **error)
{
    g_autoptr(TmCells) table = tm_cells_new();

    *rating = 0;
    if (sheet->is_hidden || sheet->part == NULL)
        return TRUE;
    if (!read_sheet(reader, sheet, TM_HEADER_SEARCH_ROWS + 1, table, NULL, error))
        return FALSE;
    if (tm_cells_get_n_rows(table) > 0) {
        const TmHeader header = tm_header_find(table, wanted);

        if (header.row + 1 < tm_cells_get_n_rows(table))
            *rating = 1 + header.n_wanted;
    }
    return TRUE;
}

/* The one visible sheet that looks like the list. A sheet of notes may mention a wanted column, but
 * one that has two of them could be another order. */
static const Sheet *
choose_sheet(const Workbook *book, const TmSheetReader *reader, const gchar *const *wanted,
             GError **error)
{
    static const guint rival_rating = 3;
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    guint ratings[TM_LIST_MAX_SHEETS];
    guint best = 1;
    const Sheet *chosen = NULL;

    if (book->sheets->len == 1 && ((const Sheet *)book->sheets->pdata[0])->part != NULL)
        return book->sheets->pdata[0];
    for (guint i = 0; i < book->sheets->len; i++) {
        if (!rate_sheet(reader, book->sheets->pdata[i], wanted, &ratings[i], error))
            return NULL;
        best = MAX(best, ratings[i]);
    }
    for (guint i = 0; i < book->sheets->len; i++) {
        if (ratings[i] < MIN(best, rival_rating))
            continue;
        chosen = book->sheets->pdata[i];
        g_ptr_array_add(names, chosen->name);
    }
    if (names->len == 1)
        return chosen;

    g_autofree gchar *rivals = tm_join_names((const gchar *const *)names->pdata, "or");

    if (names->len == 0)
        tm_set_refusal(error, "no visible sheet has a header with rows below it; to read a hidden "
                              "one, name it with --sheet NAME");
    else
        tm_set_refusal(error, "several sheets could be the list; choose %s with --sheet NAME",
                       rivals);
    return NULL;
}

gboolean
tm_source_read_workbook(TmSource *source, GBytes *content, const TmListOptions *options,
                        GError **error)
{
    g_auto(Workbook) book = {
        .package = {content},
        .sheets = g_ptr_array_new_with_free_func(sheet_free),
    };
    guint n_hidden = 0;

    if (has_magic(content, COMPOUND_MAGIC))
        return refuse_compound(content, error);
    if (!read_structure(&book, error))
        return FALSE;
    /* Some writers list a table of strings that they did not need and left out. */
    if (book.strings != NULL && !tm_package_has(&book.package, book.strings))
        g_clear_pointer(&book.strings, g_free);

    g_autoptr(TmSheetReader) reader =
        tm_sheet_reader_new(&book.package, book.strings, book.styles, book.from_1904, error);

    if (reader == NULL)
        return FALSE;

    const Sheet *sheet = options->sheet != NULL && *options->sheet != '\0'
                             ? find_named_sheet(&book, options->sheet, error)
                             : choose_sheet(&book, reader, options->wanted, error);

    if (sheet == NULL || !read_sheet(reader, sheet, G_MAXUINT, source->table, &n_hidden, error))
        return FALSE;
    source->is_grid = TRUE;
    if (book.sheets->len > 1)
        g_ptr_array_add(source->notes, g_strdup_printf("the list is sheet '%s'", sheet->name));
    if (n_hidden > 0)
        g_ptr_array_add(source->notes,
                        g_strdup_printf("hidden or filtered rows are included (%u); delete those "
                                        "that should not be encoded",
                                        n_hidden));
    return TRUE;
}

GStrv
tm_list_name_sheets(GBytes *content)
{
    g_auto(Workbook) book = {
        .package = {content},
        .sheets = g_ptr_array_new_with_free_func(sheet_free),
    };
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    if (!tm_source_is_workbook(content) || has_magic(content, COMPOUND_MAGIC) ||
        !read_structure(&book, NULL))
        return NULL;
    for (guint i = 0; i < book.sheets->len; i++) {
        const Sheet *sheet = book.sheets->pdata[i];

        if (sheet->part != NULL)
            g_strv_builder_add(names, sheet->name);
    }
    return g_strv_builder_end(names);
}
