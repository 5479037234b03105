#include "base/table.h"

TmTable *
tm_table_new(const gchar *columns)
{
    TmTable *table = g_new0(TmTable, 1);

    table->columns = g_strsplit(columns, "\t", -1);
    table->rows = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    return table;
}

void
tm_table_add(TmTable *table, const gchar *format, ...)
{
    const guint width = g_strv_length(table->columns);
    g_autofree gchar *line = NULL;
    g_auto(GStrv) cells = NULL;
    GStrv row = g_new0(gchar *, width + 1);
    va_list args;

    va_start(args, format);
    line = g_strdup_vprintf(format, args);
    va_end(args);
    cells = g_strsplit(line, "\t", (gint)width);
    for (guint i = 0, given = g_strv_length(cells); i < width; i++)
        row[i] = g_utf8_make_valid(i < given ? cells[i] : "", -1);
    g_ptr_array_add(table->rows, row);
}

void
tm_table_add_cells(TmTable *table, const gchar *const *cells)
{
    const guint width = g_strv_length(table->columns);
    GStrv row = g_new0(gchar *, width + 1);

    for (guint i = 0; i < width; i++)
        row[i] = g_utf8_make_valid(cells[i] != NULL ? cells[i] : "", -1);
    g_ptr_array_add(table->rows, row);
}

const gchar *
tm_table_get(const TmTable *table, guint row, guint column)
{
    const gchar *const *cells = g_ptr_array_index(table->rows, row);

    return cells[column];
}

void
tm_table_free(TmTable *table)
{
    g_strfreev(table->columns);
    g_ptr_array_unref(table->rows);
    g_free(table);
}
