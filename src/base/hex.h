/* Bytes to hex digits and back. The caller owns every result. */
#pragma once

#include <glib.h>

/* Upper case, no separators. */
gchar *tm_hex_encode(const guint8 *data, gsize length);
void tm_hex_append(GString *text, const guint8 *data, gsize length);

/* Hex as people paste it: either case, with spaces, dashes, colons and "0x" between the bytes. */
GByteArray *tm_hex_parse(const gchar *text, GError **error);

/* Hex as a protocol sends it: exactly 2 * length digits at the start of `text`, and no others. */
gboolean tm_hex_decode(const gchar *text, guint8 *data, gsize length);

/* A 32-bit password or the like: 8 digits, as tm_hex_parse() takes them. The error does not repeat
 * the text. */
gboolean tm_hex_parse_u32(const gchar *text, guint32 *value, GError **error);
