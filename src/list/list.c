#include "list/list.h"

#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "list/header.h"
#include "list/source.h"

struct TmList {
    gchar *name;
    GBytes *content;
    TmSource source;
    GPtrArray *columns; /* names, which the table owns */
    GArray *places;     /* of guint: each column's index in the table */
    GArray *rows;       /* of guint: each row's index in the table */
};

static const gchar *const total_labels[] = {
    "total", "totals", "total:", "grand total", "subtotal", "sum",
    "summe", "gesamt", "totale", "totaal",      "summa",
};

static void
list_clear(gpointer data)
{
    TmList *list = data;

    g_free(list->name);
    g_bytes_unref(list->content);
    tm_cells_free(list->source.table);
    g_ptr_array_unref(list->source.notes);
    g_ptr_array_unref(list->columns);
    g_array_unref(list->places);
    g_array_unref(list->rows);
}

static gboolean
take_columns(TmList *list, guint header, const gchar *const *wanted, GError **error)
{
    g_autofree const gchar **names = tm_cells_list_texts(list->source.table, header);

    for (; wanted != NULL && *wanted != NULL; wanted++) {
        guint count = 0;

        for (guint i = 0; names[i] != NULL; i++)
            count += tm_header_names_match(names[i], *wanted) ? 1 : 0;
        if (count > 1)
            return tm_refuse(error, "row %u: %u columns are called '%s'; rename all but one",
                             tm_cells_get_row(list->source.table, header)->number, count, *wanted);
    }
    for (guint i = 0; names[i] != NULL; i++) {
        if (*names[i] == '\0')
            continue;
        g_ptr_array_add(list->columns, (gpointer)names[i]);
        g_array_append_val(list->places, i);
    }
    return TRUE;
}

/* Neither a remark beside the table of a workbook, nor the header again, as in joined files. */
static gboolean
is_item(const TmList *list, guint row)
{
    g_autofree const gchar **texts = tm_cells_list_texts(list->source.table, row);
    const guint width = tm_cells_get_row(list->source.table, row)->width;
    gboolean is_filled = FALSE;
    gboolean is_header = TRUE;

    for (guint i = 0; i < list->places->len; i++) {
        const guint place = g_array_index(list->places, guint, i);
        const gchar *text = place < width ? texts[place] : "";

        is_filled = is_filled || *text != '\0';
        is_header = is_header && strcmp(text, list->columns->pdata[i]) == 0;
    }
    return is_filled && !is_header;
}

/* A last row of a label and figures would put "Total" on as many tags as all the others. */
static gboolean
check_last_row(const TmList *list, GError **error)
{
    const guint last = list->rows->len - 1;
    g_autofree const gchar **texts =
        tm_cells_list_texts(list->source.table, g_array_index(list->rows, guint, last));
    const gchar *const *label = texts;

    while (**label == '\0' && label[1] != NULL)
        label++;

    gboolean is_footer = strcmp(*label, "```") == 0;

    for (gsize i = 0; i < G_N_ELEMENTS(total_labels); i++)
        is_footer = is_footer || g_ascii_strcasecmp(*label, total_labels[i]) == 0;
    for (const gchar *const *text = label + 1; *text != NULL; text++)
        is_footer = is_footer && (*text)[strspn(*text, "0123456789.,' ")] == '\0';
    return !is_footer || last == 0 ||
           tm_refuse(error, "row %u: '%s' ends the table and is no item; delete that row",
                     tm_list_get_row_number(list, last), *label);
}

static gboolean
take_rows(TmList *list, guint header, GError **error)
{
    const TmCells *table = list->source.table;
    const TmRow *top = tm_cells_get_row(table, header);

    for (guint i = header + 1; i < tm_cells_get_n_rows(table); i++) {
        const TmRow *row = tm_cells_get_row(table, i);

        if (row->width > top->width && !list->source.is_grid)
            return tm_refuse(error,
                             "row %u has %u cells, but the header in row %u has %u; put quotation "
                             "marks around a cell that holds the separator, or name the column",
                             row->number, row->width, top->number, top->width);
        if (is_item(list, i))
            g_array_append_val(list->rows, i);
    }
    if (list->rows->len == 0)
        return tm_refuse(error, "the list has no rows below its header in row %u", top->number);
    return check_last_row(list, error);
}

static gboolean
read_list(TmList *list, const TmListOptions *options, GError **error)
{
    if (g_bytes_get_size(list->content) > TM_LIST_MAX_FILE_BYTES)
        return tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                       "the file is larger than the limit of %d MiB", TM_LIST_MAX_FILE_BYTES >> 20);

    const TmSourceReader read =
        tm_source_is_workbook(list->content) ? tm_source_read_workbook : tm_source_read_delimited;

    if (!read(&list->source, list->content, options, error))
        return FALSE;
    if (tm_cells_get_n_rows(list->source.table) == 0)
        return tm_refuse(error, "the list is empty");

    const TmHeader header = tm_header_find(list->source.table, options->wanted);

    if (header.n_wanted == 0 && !header.is_words)
        return tm_refuse(error, "the list has no header; add a first row that names the columns");
    return take_columns(list, header.row, options->wanted, error) &&
           take_rows(list, header.row, error);
}

TmList *
tm_list_parse(GBytes *content, const gchar *name, const TmListOptions *options, GError **error)
{
    static const TmListOptions defaults = {0};
    g_autoptr(TmList) list = g_atomic_rc_box_new0(TmList);

    list->name = g_strdup(name);
    list->content = g_bytes_ref(content);
    list->source.table = tm_cells_new();
    list->source.notes = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    list->columns = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    list->places = g_array_new(FALSE, FALSE, sizeof(guint));
    list->rows = g_array_new(FALSE, FALSE, sizeof(guint));
    if (!read_list(list, options != NULL ? options : &defaults, error)) {
        g_prefix_error(error, "%s: ", name);
        return NULL;
    }
    return g_steal_pointer(&list);
}

TmList *
tm_list_load(const gchar *path, const TmListOptions *options, GError **error)
{
    g_autoptr(GBytes) content = tm_file_read(path, TM_LIST_MAX_FILE_BYTES, error);
    g_autofree gchar *name = g_filename_display_name(path);

    return content != NULL ? tm_list_parse(content, name, options, error) : NULL;
}

TmList *
tm_list_ref(TmList *list)
{
    return g_atomic_rc_box_acquire(list);
}

void
tm_list_unref(TmList *list)
{
    g_atomic_rc_box_release_full(list, list_clear);
}

const gchar *
tm_list_get_name(const TmList *list)
{
    return list->name;
}

GBytes *
tm_list_get_content(const TmList *list)
{
    return list->content;
}

const gchar *const *
tm_list_get_notes(const TmList *list)
{
    return (const gchar *const *)list->source.notes->pdata;
}

const gchar *const *
tm_list_get_columns(const TmList *list)
{
    return (const gchar *const *)list->columns->pdata;
}

gint
tm_list_find_column(const TmList *list, const gchar *name)
{
    for (guint i = 0; i < list->columns->len; i++)
        if (tm_header_names_match(list->columns->pdata[i], name))
            return (gint)i;
    return -1;
}

guint
tm_list_get_n_rows(const TmList *list)
{
    return list->rows->len;
}

guint
tm_list_get_row_number(const TmList *list, guint row)
{
    g_return_val_if_fail(row < list->rows->len, 0);

    return tm_cells_get_row(list->source.table, g_array_index(list->rows, guint, row))->number;
}

static TmCell
cell_at(const TmList *list, guint row, guint column)
{
    g_assert(row < list->rows->len && column < list->places->len);

    return tm_cells_get_cell(list->source.table, g_array_index(list->rows, guint, row),
                             g_array_index(list->places, guint, column));
}

const gchar *
tm_list_get_cell(const TmList *list, guint row, guint column, GError **error)
{
    const TmCell cell = cell_at(list, row, column);

    return tm_cell_check(cell, error) ? cell.text : NULL;
}

gchar *
tm_list_dup_digits(const TmList *list, guint row, guint column, GError **error)
{
    /* Where the comma is the decimal mark, spreadsheets separate cells with something else. */
    return tm_cell_dup_digits(cell_at(list, row, column), list->source.separator == ',', error);
}
