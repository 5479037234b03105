/* What the window remembers from one start to the next, kept in tagmill/window.ini in the user's
 * configuration directory. These calls wait on the disk, and may be made on any thread. A missing
 * or damaged file remembers nothing. The caller owns the results. */
#pragma once

#include <glib-object.h>

typedef enum {
    TM_HISTORY_READERS,
    TM_HISTORY_RECIPES,
} TmRecent;

/* Those of recent runs, newest first. */
GStrv tm_history_load(TmRecent history);
gboolean tm_history_add(TmRecent history, const gchar *value, GError **error);

/* Each page has a group of its own. */
gchar *tm_memory_get(const gchar *group, const gchar *key, const gchar *fallback);
gboolean tm_memory_set(const gchar *group, const gchar *key, const gchar *value, GError **error);
/* Gives a boolean, integer or string property its remembered value, and remembers its changes. The
 * key is the property's name, unless `key` is given. */
void tm_memory_bind(const gchar *group, const gchar *key, GObject *object, const gchar *property);
