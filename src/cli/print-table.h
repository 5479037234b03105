/* Prints a TmTable under its column names: lined up for a terminal, and tab-separated for anything
 * else. Control characters, which a device could send, are printed as spaces. */
#pragma once

#include "base/table.h"

/* To standard output. A table with no rows prints nothing. */
void tm_cli_print_table(const TmTable *table);
/* The text of it, which the caller owns. Lined up, empty columns are left out and those whose name
 * ends with a unit are set to the right. */
gchar *tm_cli_format_table(const TmTable *table, gboolean lines_up);
