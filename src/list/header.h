/* Finds the row of a table that names its columns, below any title or export details. */
#pragma once

#include "list/cells.h"

/* The header is among this many of a table's first rows. */
#define TM_HEADER_SEARCH_ROWS 100

typedef struct {
    guint row;
    guint n_wanted;    /* how many of the wanted columns it names */
    gboolean is_words; /* no cell of it is a number or a date */
} TmHeader;

/* The likeliest row of a table that has some. `wanted` may be NULL. */
TmHeader tm_header_find(const TmCells *table, const gchar *const *wanted);

/* Whether two names are the same but for case, spaces, dashes and underscores. */
gboolean tm_header_names_match(const gchar *a, const gchar *b);
