/* Numbers and choices as people type them, with errors that say what was expected.
 * A list of names ends with NULL, and a name's index is its enum value. */
#pragma once

#include <glib.h>

gboolean tm_parse_uint64(const gchar *text, guint64 min, guint64 max, guint64 *value,
                         GError **error);
gboolean tm_parse_uint(const gchar *text, guint min, guint max, guint *value, GError **error);
gboolean tm_parse_int64(const gchar *text, gint64 min, gint64 max, gint64 *value, GError **error);
gboolean tm_parse_double(const gchar *text, gdouble min, gdouble max, gdouble *value,
                         GError **error);
/* true, yes, on, 1 and their opposites. */
gboolean tm_parse_boolean(const gchar *text, gboolean *value, GError **error);
/* One of `names`, in any case. */
gboolean tm_parse_choice(const gchar *text, const gchar *const *names, guint *index,
                         GError **error);

/* The entry of `names` that is spelt most like `text`; NULL only if there are none. */
const gchar *tm_nearest_name(const gchar *text, const gchar *const *names);
/* Fails with "unknown WHAT 'TEXT'; did you mean ...?" */
gboolean tm_refuse_unknown(const gchar *what, const gchar *text, const gchar *const *names,
                           GError **error);
/* "a, b or c", with `conjunction` before the last. The caller owns the result. */
gchar *tm_join_names(const gchar *const *names, const gchar *conjunction);
/* The trimmed, non-empty items of a comma-separated list. The caller owns the result. */
GStrv tm_split_list(const gchar *text);
