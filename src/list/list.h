/* A customer's order list, from CSV, TSV or XLSX: named columns of text cells.
 *
 * A list is immutable and reference-counted, and owns every string that it returns. */
#pragma once

#include <glib.h>

typedef struct TmList TmList;

/* How to read a list. Every member may be NULL. */
typedef struct {
    const gchar *const *wanted; /* columns that the recipe uses; they help to find the header */
    const gchar *encoding;      /* an iconv name, where detection is not to be trusted */
    const gchar *sheet;         /* of a workbook with several */
} TmListOptions;

TmList *tm_list_load(const gchar *path, const TmListOptions *options, GError **error);
/* `name` stands for the file in messages. */
TmList *tm_list_parse(GBytes *content, const gchar *name, const TmListOptions *options,
                      GError **error);
TmList *tm_list_ref(TmList *list);
void tm_list_unref(TmList *list);

const gchar *tm_list_get_name(const TmList *list);
/* The file exactly as it was read. */
GBytes *tm_list_get_content(const TmList *list);
/* The header cells, trimmed. NULL-terminated. */
const gchar *const *tm_list_get_columns(const TmList *list);
/* The column called `name`, disregarding case, spaces, dashes and underscores; or -1. */
gint tm_list_find_column(const TmList *list, const gchar *name);

/* Rows count from 0 and leave out the header and empty rows. */
guint tm_list_get_n_rows(const TmList *list);
/* The row's number as an editor or spreadsheet shows it. */
guint tm_list_get_row_number(const TmList *list, guint row);
/* The trimmed cell, "" if empty; or NULL, with the cause and the fix but not the place, if a
 * spreadsheet has damaged it (9.5E+12, #N/A). */
const gchar *tm_list_get_cell(const TmList *list, guint row, guint column, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmList, tm_list_unref)
