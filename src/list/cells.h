/* The rows of a file or sheet that are not empty, packed tightly, before a header is known.
 * A reader puts each row's cells in from left to right. The table owns the text it returns. */
#pragma once

#include "list/cell.h"

typedef struct TmCells TmCells;

typedef struct {
    guint32 offset;  /* of its text in the table */
    guint32 number;  /* as the user sees it */
    guint16 width;   /* up to the last cell that holds something */
    guint16 n_given; /* with the empty cells after that */
} TmRow;

TmCells *tm_cells_new(void);
void tm_cells_free(TmCells *table);

/* Tidies `text` and adds it to the open row. Errors leave the place to the caller. */
gboolean tm_cells_put(TmCells *table, guint column, GString *text, TmDamage damage, GError **error);
gboolean tm_cells_end_row(TmCells *table, guint number, GError **error);
/* Fails if a row, or part of one, of this length is past the limit. */
gboolean tm_cells_check_row_length(gsize bytes, GError **error);
/* Fails if this much text is past the limit for a whole list. */
gboolean tm_cells_check_text_length(gsize bytes, GError **error);

guint tm_cells_get_n_rows(const TmCells *table);
const TmRow *tm_cells_get_row(const TmCells *table, guint row);
/* Empty past the end of the row. */
TmCell tm_cells_get_cell(const TmCells *table, guint row, guint column);
/* The texts of a row up to its width, NULL-terminated. The caller owns the array alone. */
const gchar **tm_cells_list_texts(const TmCells *table, guint row);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmCells, tm_cells_free)
