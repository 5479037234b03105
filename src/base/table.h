/* A small result with named columns of text, for a front to print or draw without knowing what it
 * is. The table owns its strings. */
#pragma once

#include <glib.h>

typedef struct {
    GStrv columns;
    GPtrArray *rows; /* of GStrv, each as long as `columns` */
} TmTable;

/* `columns` is tab-separated. A numeric column's name ends with its unit in brackets. */
TmTable *tm_table_new(const gchar *columns);
/* Adds a row whose cells the format separates with tabs. Missing cells are empty. */
void tm_table_add(TmTable *table, const gchar *format, ...) G_GNUC_PRINTF(2, 3);
/* The same for cells that may hold tabs: one for each column, where NULL is empty. */
void tm_table_add_cells(TmTable *table, const gchar *const *cells);
const gchar *tm_table_get(const TmTable *table, guint row, guint column);
void tm_table_free(TmTable *table);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmTable, tm_table_free)
