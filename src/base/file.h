/* Reading the files that users bring, and looking after folders. */
#pragma once

#include <glib.h>

/* The whole file, which the caller owns. One of more than `limit` bytes is refused, unread where
 * its size is known. Errors start with the path. */
GBytes *tm_file_read(const gchar *path, gsize limit, GError **error);

/* Puts the folder that holds `path` on disk, so that the file's name outlasts a power cut. Sets
 * errno on failure. */
gboolean tm_directory_sync_parent(const gchar *path);
/* Removes a directory of plain files, as far as it can. */
void tm_directory_remove(const gchar *path);
