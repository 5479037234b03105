/* Text files as people save them, turned into clean UTF-8. */
#pragma once

#include <glib.h>

/* Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or a legacy code page, and
 * makes every line end a line feed. `encoding` is an iconv name, or NULL to detect it. The caller
 * owns the result. */
gchar *tm_text_decode(GBytes *content, const gchar *encoding, GError **error);
