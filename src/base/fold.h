/* Matching text against what somebody looks for, whatever the case. A `wanted` of NULL matches all,
 * and neither need be valid UTF-8. */
#pragma once

#include <glib.h>

gboolean tm_fold_contains(const gchar *text, const gchar *wanted);
gboolean tm_fold_equals(const gchar *text, const gchar *wanted);
