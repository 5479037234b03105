/* The cells of an XLSX worksheet, with the strings and formats that all sheets share. */
#pragma once

#include "list/cells.h"
#include "list/package.h"

typedef struct TmSheetReader TmSheetReader;

/* `package` is borrowed. `strings` and `styles` name parts, or are NULL if the workbook has none.
 */
TmSheetReader *tm_sheet_reader_new(TmPackage *package, const gchar *strings, const gchar *styles,
                                   gboolean from_1904, GError **error);
void tm_sheet_reader_free(TmSheetReader *reader);

/* Adds up to `max_rows` rows of `part` to `table`. `n_hidden`, which may be NULL, is given the
 * number of them that a filter or the user has hidden. */
gboolean tm_sheet_reader_read(const TmSheetReader *reader, const gchar *part, guint max_rows,
                              TmCells *table, guint *n_hidden, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmSheetReader, tm_sheet_reader_free)
