/* What the reader of each file format hands to the list. */
#pragma once

#include "list/cells.h"
#include "list/list.h"

/* The caller makes and owns both pointers; a reader fills them. */
typedef struct {
    TmCells *table;
    GPtrArray *notes;
    gboolean is_grid; /* cells have addresses, so that none can slip into the next column */
    gchar separator;  /* of a text file with several columns; else NUL */
} TmSource;

typedef gboolean (*TmSourceReader)(TmSource *source, GBytes *content, const TmListOptions *options,
                                   GError **error);

/* CSV and TSV. */
gboolean tm_source_read_delimited(TmSource *source, GBytes *content, const TmListOptions *options,
                                  GError **error);

/* Whether the file is some spreadsheet's own format. XLSX is read; the others are refused. */
gboolean tm_source_is_workbook(GBytes *content);
gboolean tm_source_read_workbook(TmSource *source, GBytes *content, const TmListOptions *options,
                                 GError **error);
