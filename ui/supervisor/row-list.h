/* A GListModel of TmRow that keeps only the IDs of a long list. The rows that a view holds are read
 * off the main thread, a page at a time, and the others take eight bytes each.
 *
 * The signal "failed" (GError *) tells that a page could not be read. */
#pragma once

#include "supervisor/row.h"
#include "supervisor/source.h"

/* Runs on another thread. */
typedef gboolean (*TmRowFunc)(TmStore *store, gint64 id, TmRowText *text, GError **error);

#define TM_TYPE_ROW_LIST (tm_row_list_get_type())
G_DECLARE_FINAL_TYPE(TmRowList, tm_row_list, TM, ROW_LIST, GObject)

/* It reads from the source of `view`, which it does not keep alive. */
TmRowList *tm_row_list_new(GtkWidget *view, TmRowFunc describe);
/* Keeps a reference to `ids` (of gint64), and reads the rows that are in use anew. Those that it
 * begins with as before stay in place, and with `keeps_end` those that it ends with. */
void tm_row_list_set_ids(TmRowList *self, GArray *ids, gboolean keeps_end);
/* A list of these TmRowText instead, whose cells it takes. Each row's ID is its index. */
void tm_row_list_set_texts(TmRowList *self, GArray *texts);
void tm_row_list_clear(TmRowList *self);
