#include "list/cells.h"

#include <string.h>

#include "base/error.h"
#include "list/list.h"

/* A damaged cell starts with this plus its TmDamage, a byte that UTF-8 never uses. */
#define DAMAGE_MARK 0xF8

struct TmCells {
    GString *text; /* every cell, each ended by a NUL */
    GArray *rows;  /* of TmRow */
    TmRow open;
};

TmCells *
tm_cells_new(void)
{
    TmCells *table = g_new0(TmCells, 1);

    table->text = g_string_new(NULL);
    table->rows = g_array_new(FALSE, FALSE, sizeof(TmRow));
    return table;
}

void
tm_cells_free(TmCells *table)
{
    g_string_free(table->text, TRUE);
    g_array_unref(table->rows);
    g_free(table);
}

gboolean
tm_cells_check_row_length(gsize bytes, GError **error)
{
    return bytes <= TM_LIST_MAX_ROW_BYTES ||
           tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                   "the text is longer than the limit of %d KiB a row",
                   TM_LIST_MAX_ROW_BYTES >> 10);
}

gboolean
tm_cells_check_text_length(gsize bytes, GError **error)
{
    return bytes <= TM_LIST_MAX_TEXT_BYTES ||
           tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                   "the cells hold more than the limit of %d MiB of text; split the list",
                   TM_LIST_MAX_TEXT_BYTES >> 20);
}

gboolean
tm_cells_put(TmCells *table, guint column, GString *text, TmDamage damage, GError **error)
{
    if (!tm_cells_check_row_length(table->text->len - table->open.offset + text->len, error))
        return FALSE;
    table->open.n_given = (guint16)MIN(column + 1, G_MAXUINT16);
    tm_cell_tidy(text);
    if (text->len == 0 && damage == TM_DAMAGE_NONE)
        return TRUE;
    if (column >= TM_LIST_MAX_COLUMNS)
        return tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                       "there are more than the limit of %d columns", TM_LIST_MAX_COLUMNS);
    if (column < table->open.width)
        return tm_refuse(error, "the cells are out of order; save the file again");

    for (; table->open.width < column; table->open.width++)
        g_string_append_c(table->text, '\0');
    if (damage != TM_DAMAGE_NONE)
        g_string_append_c(table->text, (gchar)(DAMAGE_MARK + damage));
    g_string_append_len(table->text, text->str, (gssize)text->len + 1);
    table->open.width++;
    return TRUE;
}

gboolean
tm_cells_end_row(TmCells *table, guint number, GError **error)
{
    if (table->open.width > 0) {
        if (table->rows->len == TM_LIST_MAX_ROWS)
            return tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                           "there are more than the limit of %d rows; split the list",
                           TM_LIST_MAX_ROWS);
        table->open.number = number;
        g_array_append_val(table->rows, table->open);
    }
    table->open = (TmRow){.offset = (guint32)table->text->len};
    return tm_cells_check_text_length(table->text->len, error);
}

guint
tm_cells_get_n_rows(const TmCells *table)
{
    return table->rows->len;
}

const TmRow *
tm_cells_get_row(const TmCells *table, guint row)
{
    return &g_array_index(table->rows, TmRow, row);
}

static TmCell
unpack_cell(const gchar *packed)
{
    const guchar first = (guchar)*packed;

    return first > DAMAGE_MARK ? (TmCell){packed + 1, (TmDamage)(first - DAMAGE_MARK)}
                               : (TmCell){packed, TM_DAMAGE_NONE};
}

TmCell
tm_cells_get_cell(const TmCells *table, guint row, guint column)
{
    const TmRow *entry = tm_cells_get_row(table, row);
    const gchar *packed = table->text->str + entry->offset;

    if (column >= entry->width)
        return unpack_cell("");
    for (; column > 0; column--)
        packed += strlen(packed) + 1;
    return unpack_cell(packed);
}

const gchar **
tm_cells_list_texts(const TmCells *table, guint row)
{
    const TmRow *entry = tm_cells_get_row(table, row);
    const gchar *packed = table->text->str + entry->offset;
    const gchar **texts = g_new0(const gchar *, (gsize)entry->width + 1);

    for (guint i = 0; i < entry->width; i++, packed += strlen(packed) + 1)
        texts[i] = unpack_cell(packed).text;
    return texts;
}
