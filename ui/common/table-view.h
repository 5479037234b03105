/* Shows any TmTable. Its text can be selected and copied, unless the view picks rows; Ctrl+C then
 * copies the picked row.
 *
 * Properties:
 *   "empty-text"  what it says while there are no rows
 *   "picks-rows"  a click picks a row; it is set before the first table
 *   "selected"    the picked row, or GTK_INVALID_LIST_POSITION
 *   "grows"       it is as tall as its rows, for a short table in a page that scrolls
 *
 * The signal "row-activated" (guint) follows a double click or Enter. */
#pragma once

#include <adwaita.h>

#include "base/table.h"

#define TM_TYPE_TABLE_VIEW (tm_table_view_get_type())
G_DECLARE_FINAL_TYPE(TmTableView, tm_table_view, TM, TABLE_VIEW, AdwBin)

/* Copies the table, which may be NULL, and picks no row. A column's name is translated and given a
 * capital. */
void tm_table_view_set_table(TmTableView *self, const TmTable *table);
/* The view's own copy, until the next table; may be NULL. */
const TmTable *tm_table_view_get_table(TmTableView *self);
guint tm_table_view_get_selected(TmTableView *self);
void tm_table_view_set_selected(TmTableView *self, guint row);
