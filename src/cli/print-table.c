#include "cli/print-table.h"

#include <stdio.h>
#include <unistd.h>

#define COLUMN_GAP 2

static guint
get_width(const gchar *text)
{
    guint width = 0;

    for (const gchar *at = text; *at != '\0'; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);

        width += g_unichar_iszerowidth(character) ? 0U : g_unichar_iswide(character) ? 2U : 1U;
    }
    return width;
}

static void
append_cell(GString *text, const gchar *cell)
{
    for (const gchar *at = cell; *at != '\0'; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);

        g_string_append_unichar(text, g_unichar_iscntrl(character) ? ' ' : character);
    }
}

static void
append_separated(GString *text, const gchar *const *cells)
{
    for (gsize i = 0; cells[i] != NULL; i++) {
        append_cell(text, cells[i]);
        g_string_append_c(text, cells[i + 1] != NULL ? '\t' : '\n');
    }
}

static void
append_lined_up(GString *text, const TmTable *table, const gchar *const *cells, const guint *widths)
{
    /* Padding is owed until text follows it, so that no line ends with spaces. */
    guint owed = 0;

    for (gsize i = 0; cells[i] != NULL; i++) {
        if (widths[i] == 0)
            continue;

        const guint padding = widths[i] - get_width(cells[i]);
        const guint before = g_str_has_suffix(table->columns[i], ")") ? padding : 0;

        owed += before;
        if (*cells[i] != '\0') {
            g_string_append_printf(text, "%*s", (gint)owed, "");
            append_cell(text, cells[i]);
            owed = 0;
        }
        owed += padding - before + COLUMN_GAP;
    }
    g_string_append_c(text, '\n');
}

/* 0 for a column that is empty. */
static guint
measure_column(const TmTable *table, guint column)
{
    guint width = 0;

    for (guint row = 0; row < table->rows->len; row++)
        width = MAX(width, get_width(tm_table_get(table, row, column)));
    return width > 0 ? MAX(width, get_width(table->columns[column])) : 0;
}

gchar *
tm_cli_format_table(const TmTable *table, gboolean lines_up)
{
    const guint n_columns = g_strv_length(table->columns);
    g_autofree guint *widths = g_new0(guint, n_columns);
    GString *text = g_string_new(NULL);

    for (guint column = 0; lines_up && column < n_columns; column++)
        widths[column] = measure_column(table, column);
    for (guint line = 0; table->rows->len > 0 && line <= table->rows->len; line++) {
        const gchar *const *cells =
            line == 0 ? (gpointer)table->columns : g_ptr_array_index(table->rows, line - 1);

        if (lines_up)
            append_lined_up(text, table, cells, widths);
        else
            append_separated(text, cells);
    }
    return g_string_free(text, FALSE);
}

void
tm_cli_print_table(const TmTable *table)
{
    g_autofree gchar *text = tm_cli_format_table(table, isatty(STDOUT_FILENO));

    fputs(text, stdout);
}
