/* A customer's order list, from CSV, TSV or XLSX: named columns of text cells.
 *
 * A list is immutable and reference-counted, and owns every string that it returns. */
#pragma once

#include <glib.h>

/* Past any of these, loading fails with TM_INPUT_ERROR_TOO_LARGE. */
#define TM_LIST_MAX_FILE_BYTES (128 << 20)
#define TM_LIST_MAX_ROWS 2000000 /* that are not empty, with the header */
#define TM_LIST_MAX_ROW_BYTES (64 << 10)
#define TM_LIST_MAX_COLUMNS 1024
#define TM_LIST_MAX_TEXT_BYTES (256 << 20)   /* of all cells, as UTF-8 */
#define TM_LIST_MAX_UNPACKED_BYTES (1 << 30) /* of the parts of a workbook that are read */
#define TM_LIST_MAX_PACKING_RATIO 200        /* counts only past TM_LIST_FREE_UNPACKED_BYTES */
#define TM_LIST_FREE_UNPACKED_BYTES (64 << 20)
#define TM_LIST_MAX_SHEETS 256

typedef struct TmList TmList;

/* How to read a list. Every member may be NULL. */
typedef struct {
    const gchar *const *wanted; /* columns that the recipe uses; they help to find the header */
    const gchar *encoding;      /* an iconv name, where detection is not to be trusted */
    const gchar *sheet;         /* of a workbook with several */
} TmListOptions;

/* `options` may be NULL. Errors start with the file's name. A wanted column may be missing, but a
 * list that has it twice, or has no rows, is refused. */
TmList *tm_list_load(const gchar *path, const TmListOptions *options, GError **error);
/* `name` stands for the file in messages. */
TmList *tm_list_parse(GBytes *content, const gchar *name, const TmListOptions *options,
                      GError **error);
/* The names of a workbook's sheets, which the caller owns; NULL for any other file. */
GStrv tm_list_name_sheets(GBytes *content);
TmList *tm_list_ref(TmList *list);
void tm_list_unref(TmList *list);

const gchar *tm_list_get_name(const TmList *list);
/* The file exactly as it was read. */
GBytes *tm_list_get_content(const TmList *list);
/* What the user should be shown before a run: a code page that was inferred, the sheet that was
 * chosen, hidden rows. Sentences in the manner of error messages. NULL-terminated. */
const gchar *const *tm_list_get_notes(const TmList *list);
/* The header cells, trimmed, without the empty ones. NULL-terminated. */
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
/* For a column of whole numbers, such as quantities or GTINs: the cell as plain digits, with its
 * leading zeros, however a spreadsheet has dressed it (2.0, 2,00, 1 000, 1,000); "" if empty. NULL,
 * with the cause and the fix, if it is damaged, ambiguous or no whole number. The caller owns the
 * result. */
gchar *tm_list_dup_digits(const TmList *list, guint row, guint column, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmList, tm_list_unref)
