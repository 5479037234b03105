/* Shows a list of any length in columns, or why there is none. The signal "activated" (TmRow *)
 * follows a click or Enter. */
#pragma once

#include "supervisor/row-list.h"

typedef enum {
    TM_CELL_TEXT,
    TM_CELL_WIDE, /* text that takes any spare width */
    TM_CELL_NUMBER,
    TM_CELL_CODE,  /* hex and the like, whose end matters most; it takes spare width too */
    TM_CELL_STATE, /* in the row's style */
} TmCellKind;

typedef struct {
    const gchar *title; /* not yet translated */
    guint width_chars;
    TmCellKind kind;
} TmRowColumn;

#define TM_TYPE_ROW_VIEW (tm_row_view_get_type())
G_DECLARE_FINAL_TYPE(TmRowView, tm_row_view, TM, ROW_VIEW, AdwBin)

/* Once. `columns` is static, and ends with one that has no title. `describe` is NULL for a view of
 * texts. */
void tm_row_view_set_up(TmRowView *self, const gchar *name, const TmRowColumn *columns,
                        TmRowFunc describe);
/* What it says while there are no rows. Neither is markup. */
void tm_row_view_set_empty(TmRowView *self, const gchar *title, const gchar *description);
/* Each takes what a read gave: its rows, or else an error. A database that is not there is empty.
 */
void tm_row_view_show_ids(TmRowView *self, GArray *ids, const GError *error);
void tm_row_view_show_texts(TmRowView *self, GArray *texts, const GError *error);
/* Drops the rows, and shows that others are on their way. */
void tm_row_view_wait(TmRowView *self);
