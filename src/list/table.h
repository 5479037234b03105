/* The rows of a file or sheet that are not empty, packed tightly, before a header is known.
 * A reader puts each row's cells in from left to right. The table owns the text it returns. */
#pragma once

#include "list/cell.h"

typedef struct TmTable TmTable;

typedef struct {
    guint32 offset;  /* of its text in the table */
    guint32 number;  /* as the user sees it */
    guint16 width;   /* up to the last cell that holds something */
    guint16 n_given; /* with the empty cells after that */
} TmRow;

TmTable *tm_table_new(void);
void tm_table_free(TmTable *table);

/* Tidies `text` and adds it to the open row. Errors leave the place to the caller. */
gboolean tm_table_put(TmTable *table, guint column, GString *text, TmDamage damage, GError **error);
gboolean tm_table_end_row(TmTable *table, guint number, GError **error);
/* Fails if a row, or part of one, of this length is past the limit. */
gboolean tm_table_check_row_length(gsize bytes, GError **error);
/* Fails if this much text is past the limit for a whole list. */
gboolean tm_table_check_text_length(gsize bytes, GError **error);

guint tm_table_get_n_rows(const TmTable *table);
const TmRow *tm_table_get_row(const TmTable *table, guint row);
/* Empty past the end of the row. */
TmCell tm_table_get_cell(const TmTable *table, guint row, guint column);
/* The texts of a row up to its width, NULL-terminated. The caller owns the array alone. */
const gchar **tm_table_list_texts(const TmTable *table, guint row);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmTable, tm_table_free)
