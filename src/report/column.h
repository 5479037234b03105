/* How the cells of a column are to be treated. A list of columns ends with one that has no name. */
#pragma once

#include <glib.h>

typedef enum {
    TM_COLUMN_TEXT,
    TM_COLUMN_DIGITS, /* text that a spreadsheet could take for a number or a date */
    TM_COLUMN_PAIRS,  /* "name=value" items with spaces between them */
    TM_COLUMN_NUMBER,
    TM_COLUMN_BOOLEAN,
} TmColumnKind;

typedef struct {
    const gchar *name;
    TmColumnKind kind;
    guint width; /* in characters; on a page, its share of the width */
} TmColumn;

static inline guint
tm_columns_count(const TmColumn *columns)
{
    guint count = 0;

    while (columns[count].name != NULL)
        count++;
    return count;
}
