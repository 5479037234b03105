/* The readers and recipes of recent runs, kept in tagmill/window.ini in the user's configuration
 * directory. These calls wait on the disk. */
#pragma once

#include <glib.h>

typedef enum {
    TM_HISTORY_READERS,
    TM_HISTORY_RECIPES,
} TmHistory;

/* Newest first, and empty if the file is missing or damaged. The caller owns the result. */
GStrv tm_history_load(TmHistory history);
gboolean tm_history_add(TmHistory history, const gchar *value, GError **error);
