#include "list/sheet.h"

#include <string.h>

#include "base/error.h"
#include "base/hex.h"
#include "base/text.h"
#include "list/number.h"

/* More than Excel allows. A cell that refers to a later one counts as damage. */
#define MAX_STYLES 100000
#define MAX_COLUMN_LETTERS 3
#define ESCAPE_LENGTH 7

struct TmSheetReader {
    TmPackage *package;
    GString *strings; /* the shared ones, each ended by a NUL */
    GArray *offsets;  /* of guint32, into `strings` */
    GArray *formats;  /* of TmNumberFormat, by style */
    gboolean from_1904;
};

typedef enum {
    CELL_NUMBER,
    CELL_SHARED,
    CELL_TEXT,
    CELL_BOOLEAN,
    CELL_ERROR,
    CELL_DATE,
} CellType;

static const struct {
    const gchar *name;
    CellType type;
} cell_types[] = {
    {"n", CELL_NUMBER},  {"s", CELL_SHARED}, {"inlineStr", CELL_TEXT}, {"str", CELL_TEXT},
    {"b", CELL_BOOLEAN}, {"e", CELL_ERROR},  {"d", CELL_DATE},
};

static gboolean
parse_index(const gchar *text, guint *index)
{
    guint64 value = 0;

    if (text == NULL || !g_ascii_string_to_unsigned(text, 10, 0, G_MAXINT, &value, NULL))
        return FALSE;
    *index = (guint)value;
    return TRUE;
}

/* The UTF-16 unit that _xHHHH_ at `text` stands for, or -1. */
static gint
escape_at(const gchar *text)
{
    guint8 unit[2];

    if (!g_str_has_prefix(text, "_x") || strnlen(text, ESCAPE_LENGTH) < ESCAPE_LENGTH ||
        text[ESCAPE_LENGTH - 1] != '_' || !tm_hex_decode(text + 2, unit, sizeof unit))
        return -1;
    return unit[0] << 8 | unit[1];
}

static void
unescape(GString *text)
{
    g_autofree gchar *source = g_strdup(text->str);

    g_string_truncate(text, 0);
    for (const gchar *next = source; *next != '\0';) {
        gint character = escape_at(next);

        if (character < 0) {
            g_string_append_c(text, *next++);
            continue;
        }
        next += ESCAPE_LENGTH;
        if (character >> 10 == 0xD800 >> 10 && escape_at(next) >> 10 == 0xDC00 >> 10) {
            character = 0x10000 + ((character & 0x3FF) << 10 | (escape_at(next) & 0x3FF));
            next += ESCAPE_LENGTH;
        }
        if (!g_unichar_validate((gunichar)character))
            character = 0xFFFD;
        g_string_append_unichar(text, character == 0 ? ' ' : (gunichar)character);
    }
}

/* Makes a string what the same cell would be in a text file. */
static void
finish_string(GString *text)
{
    if (strstr(text->str, "_x") != NULL)
        unescape(text);
    if (strchr(text->str, '\r') != NULL) {
        g_string_replace(text, "\r\n", "\n", 0);
        g_strdelimit(text->str, "\r", '\n');
    }
    tm_text_compose(text);
}

/* A string is the text of its runs, but not of the reading aids above Japanese words. */
static void
start_within_string(TmXml *xml, const gchar *name, GString *text)
{
    if (strcmp(name, "t") == 0)
        tm_xml_collect(xml, text);
    else if (strcmp(name, "rPh") == 0)
        tm_xml_skip(xml);
}

typedef struct {
    TmSheetReader *reader;
    GString *text;
    GHashTable *codes; /* the spelt-out formats, by number */
} Shared;

static gboolean
start_string(TmXml *xml, const gchar *name, gpointer data, GError **error)
{
    start_within_string(xml, name, ((Shared *)data)->text);
    return TRUE;
}

static gboolean
end_string(TmXml *xml, const gchar *name, gpointer data, GError **error)
{
    Shared *shared = data;
    TmSheetReader *reader = shared->reader;
    const guint32 offset = (guint32)reader->strings->len;

    if (strcmp(name, "si") != 0)
        return TRUE;
    finish_string(shared->text);
    g_array_append_val(reader->offsets, offset);
    g_string_append_len(reader->strings, shared->text->str, (gssize)shared->text->len + 1);
    g_string_truncate(shared->text, 0);
    return tm_cells_check_text_length(reader->strings->len + reader->offsets->len * sizeof offset,
                                      error);
}

static gboolean
start_style(TmXml *xml, const gchar *name, gpointer data, GError **error)
{
    Shared *shared = data;
    const gchar *code = tm_xml_get(xml, "formatCode");
    guint id = 0;

    parse_index(tm_xml_get(xml, "numFmtId"), &id);
    if (strcmp(name, "cellStyleXfs") == 0 || strcmp(name, "dxfs") == 0) {
        /* Named and conditional styles, which cells do not refer to by number. */
        tm_xml_skip(xml);
    } else if (strcmp(name, "numFmt") == 0 && code != NULL &&
               g_hash_table_size(shared->codes) < MAX_STYLES) {
        const TmNumberFormat format = tm_number_format_parse(code);

        g_hash_table_insert(shared->codes, g_memdup2(&id, sizeof id),
                            g_memdup2(&format, sizeof format));
    } else if (strcmp(name, "xf") == 0 && shared->reader->formats->len < MAX_STYLES) {
        const TmNumberFormat *custom = g_hash_table_lookup(shared->codes, &id);
        const TmNumberFormat format = custom != NULL ? *custom : tm_number_format_builtin(id);

        g_array_append_val(shared->reader->formats, format);
    }
    return TRUE;
}

TmSheetReader *
tm_sheet_reader_new(TmPackage *package, const gchar *strings, const gchar *styles,
                    gboolean from_1904, GError **error)
{
    static const TmXmlHandlers string_handlers = {start_string, end_string};
    static const TmXmlHandlers style_handlers = {start_style};
    g_autoptr(TmSheetReader) reader = g_new0(TmSheetReader, 1);
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GHashTable) codes = g_hash_table_new_full(g_int_hash, g_int_equal, g_free, g_free);
    Shared shared = {reader, text, codes};

    reader->package = package;
    reader->strings = g_string_new(NULL);
    reader->offsets = g_array_new(FALSE, FALSE, sizeof(guint32));
    reader->formats = g_array_new(FALSE, FALSE, sizeof(TmNumberFormat));
    reader->from_1904 = from_1904;
    if ((strings != NULL &&
         !tm_package_parse(package, strings, &string_handlers, &shared, error)) ||
        (styles != NULL && !tm_package_parse(package, styles, &style_handlers, &shared, error)))
        return NULL;
    return g_steal_pointer(&reader);
}

void
tm_sheet_reader_free(TmSheetReader *reader)
{
    g_string_free(reader->strings, TRUE);
    g_array_unref(reader->offsets);
    g_array_unref(reader->formats);
    g_free(reader);
}

typedef struct {
    const TmSheetReader *reader;
    TmCells *table;
    guint max_rows;
    guint n_hidden;
    guint row; /* its number */
    gboolean is_hidden;
    guint column; /* of the open cell, or else of the next */
    CellType type;
    guint style;
    gboolean has_formula;
    gboolean has_value;
    GString *text;
} Sheet;

/* Rows and cells may leave out their address, and then follow the one before. */
static gboolean
start_cell(TmXml *xml, Sheet *sheet, GError **error)
{
    const gchar *address = tm_xml_get(xml, "r");
    const gchar *type = tm_xml_get(xml, "t");
    guint column = 0;

    for (guint i = 0; address != NULL && i < MAX_COLUMN_LETTERS && g_ascii_isalpha(address[i]); i++)
        column = column * 26 + (guint)(g_ascii_toupper(address[i]) - 'A' + 1);
    if (column > 0)
        sheet->column = column - 1;
    sheet->style = 0;
    parse_index(tm_xml_get(xml, "s"), &sheet->style);
    sheet->has_formula = sheet->has_value = FALSE;
    g_string_truncate(sheet->text, 0);
    for (gsize i = 0; i < G_N_ELEMENTS(cell_types); i++) {
        sheet->type = cell_types[i].type;
        if (type == NULL || strcmp(type, cell_types[i].name) == 0)
            return TRUE;
    }
    return tm_package_refuse_damaged("a cell is of an unknown type", error);
}

static gboolean
start_in_sheet(TmXml *xml, const gchar *name, gpointer data, GError **error)
{
    Sheet *sheet = data;

    if (strcmp(name, "c") == 0)
        return start_cell(xml, sheet, error);
    if (strcmp(name, "v") == 0) {
        sheet->has_value = TRUE;
        tm_xml_collect(xml, sheet->text);
    } else if (strcmp(name, "is") == 0) {
        sheet->has_value = TRUE;
        g_string_truncate(sheet->text, 0);
    } else if (strcmp(name, "f") == 0) {
        sheet->has_formula = TRUE;
    } else if (strcmp(name, "row") == 0) {
        if (!parse_index(tm_xml_get(xml, "r"), &sheet->row))
            sheet->row++;
        sheet->is_hidden = tm_xml_is_set(xml, "hidden");
        sheet->column = 0;
    } else if (strcmp(name, "extLst") == 0 || strcmp(name, "AlternateContent") == 0 ||
               strcmp(name, "controls") == 0 || strcmp(name, "oleObjects") == 0) {
        /* Drawings have elements called "row" too. */
        tm_xml_skip(xml);
    } else {
        start_within_string(xml, name, sheet->text);
    }
    return TRUE;
}

static gboolean
look_up_string(const TmSheetReader *reader, GString *text, GError **error)
{
    guint index = 0;

    if (!parse_index(g_strstrip(text->str), &index) || index >= reader->offsets->len)
        return tm_package_refuse_damaged("a cell's text is missing", error);
    g_string_assign(text, reader->strings->str + g_array_index(reader->offsets, guint32, index));
    return TRUE;
}

static gboolean
render_number(const Sheet *sheet, TmDamage *damage, GError **error)
{
    const GArray *formats = sheet->reader->formats;
    TmNumberFormat format = {TM_NUMBER_PLAIN};

    if (sheet->style < formats->len)
        format = g_array_index(formats, TmNumberFormat, sheet->style);
    else if (sheet->style > 0)
        return tm_package_refuse_damaged("a cell's format is missing", error);
    *damage = tm_number_render(sheet->text, &format, sheet->reader->from_1904);
    return TRUE;
}

/* From ISO 8601, as strict workbooks hold dates, to the form that numeric dates get. */
static void
render_iso_date(GString *text)
{
    g_string_truncate(text, strcspn(text->str, ".Z"));
    if (g_str_has_suffix(text->str, "T00:00:00"))
        g_string_truncate(text, strcspn(text->str, "T"));
    g_strdelimit(text->str, "T", ' ');
}

static gboolean
render_cell(const Sheet *sheet, TmDamage *damage, GError **error)
{
    GString *text = sheet->text;

    if (text->len == 0) {
        if (sheet->has_formula && !(sheet->has_value && sheet->type == CELL_TEXT)) {
            g_string_assign(text, "=...");
            *damage = TM_DAMAGE_NO_RESULT;
        }
        return TRUE;
    }
    switch (sheet->type) {
    case CELL_NUMBER:
        return render_number(sheet, damage, error);
    case CELL_SHARED:
        return look_up_string(sheet->reader, text, error);
    case CELL_TEXT:
        finish_string(text);
        break;
    case CELL_BOOLEAN:
        g_string_assign(text, strchr("1tT", text->str[0]) != NULL ? "TRUE" : "FALSE");
        break;
    case CELL_ERROR:
        *damage = TM_DAMAGE_ERROR;
        break;
    case CELL_DATE:
        render_iso_date(text);
        break;
    }
    return TRUE;
}

static gboolean
end_in_sheet(TmXml *xml, const gchar *name, gpointer data, GError **error)
{
    Sheet *sheet = data;
    TmDamage damage = TM_DAMAGE_NONE;

    if (strcmp(name, "c") == 0)
        return render_cell(sheet, &damage, error) &&
               tm_cells_put(sheet->table, sheet->column++, sheet->text, damage, error);
    if (strcmp(name, "row") != 0)
        return TRUE;

    const guint before = tm_cells_get_n_rows(sheet->table);

    if (!tm_cells_end_row(sheet->table, sheet->row, error))
        return FALSE;
    if (sheet->is_hidden)
        sheet->n_hidden += tm_cells_get_n_rows(sheet->table) - before;
    if (tm_cells_get_n_rows(sheet->table) >= sheet->max_rows)
        tm_xml_stop(xml);
    return TRUE;
}

gboolean
tm_sheet_reader_read(const TmSheetReader *reader, const gchar *part, guint max_rows, TmCells *table,
                     guint *n_hidden, GError **error)
{
    static const TmXmlHandlers handlers = {start_in_sheet, end_in_sheet};
    g_autoptr(GString) text = g_string_new(NULL);
    Sheet sheet = {.reader = reader, .table = table, .max_rows = max_rows, .text = text};

    if (!tm_package_parse(reader->package, part, &handlers, &sheet, error)) {
        if (sheet.row > 0)
            g_prefix_error(error, "row %u: ", sheet.row);
        return FALSE;
    }
    if (n_hidden != NULL)
        *n_hidden = sheet.n_hidden;
    return TRUE;
}
