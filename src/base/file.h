/* Reading the files that users bring. */
#pragma once

#include <glib.h>

/* The whole file, which the caller owns. One of more than `limit` bytes is refused, unread where
 * its size is known. Errors start with the path. */
GBytes *tm_file_read(const gchar *path, gsize limit, GError **error);

/* Removes a directory of plain files, as far as it can. */
void tm_directory_remove(const gchar *path);
