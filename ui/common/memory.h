/* What the window remembers from one start to the next, kept in tagmill/window.ini in the user's
 * configuration directory. These calls may be made on any thread. A missing or damaged file
 * remembers nothing. The caller owns the results. */
#pragma once

#include <glib-object.h>

typedef enum {
    TM_RECENT_READERS,
    TM_RECENT_RECIPES,
} TmRecent;

/* Those of recent runs, newest first. Adding one waits until it is on disk. */
GStrv tm_recent_load(TmRecent list);
gboolean tm_recent_add(TmRecent list, const gchar *value, GError **error);

/* Each page has a group of its own. */
gchar *tm_memory_get(const gchar *group, const gchar *key, const gchar *fallback);
/* Waits until the value is on disk. */
gboolean tm_memory_set(const gchar *group, const gchar *key, const gchar *value, GError **error);
/* For the main thread alone. The value counts at once, and another thread saves it after a pause
 * in the changes. */
void tm_memory_note(const gchar *group, const gchar *key, const gchar *value);
/* Saves what was noted without waiting for that pause. For the main thread alone. */
void tm_memory_flush(void);
/* Gives a boolean, integer or string property its remembered value, and notes its changes. The key
 * is the property's name, unless `key` is given. */
void tm_memory_bind(const gchar *group, const gchar *key, GObject *object, const gchar *property);
