/* One row of a long list. It is blank until its text has been read, and the signal "changed" tells
 * of new text. */
#pragma once

#include <glib-object.h>

#define TM_ROW_MAX_CELLS 8

/* It owns its cells, any of which may be NULL. */
typedef struct {
    gchar *cells[TM_ROW_MAX_CELLS];
    const gchar *style; /* a static class for the cell that tells its state; may be NULL */
} TmRowText;

/* An array of that many blank TmRowText, which the caller owns. */
GArray *tm_row_texts_new(guint count);

#define TM_TYPE_ROW (tm_row_get_type())
G_DECLARE_FINAL_TYPE(TmRow, tm_row, TM, ROW, GObject)

/* While it lives, the row is in `living` under its ID (a gint64). */
TmRow *tm_row_new(gint64 id, GHashTable *living);
gint64 tm_row_get_id(TmRow *self);
const TmRowText *tm_row_get_text(TmRow *self);
/* Takes the cells out of `text`. */
void tm_row_set_text(TmRow *self, TmRowText *text);
