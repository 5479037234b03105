/* Bounds-checked reading, and appending, of little-endian binary messages. */
#pragma once

#include <glib.h>

/* A position in bytes that someone else owns. Reading past the end gives zeros and sets `overrun`,
 * so a parser reads all its fields and checks once. */
typedef struct {
    const guint8 *data;
    gsize left;
    gboolean overrun;
} TmCursor;

TmCursor tm_cursor_new(const guint8 *data, gsize length);
guint8 tm_cursor_u8(TmCursor *cursor);
gint8 tm_cursor_i8(TmCursor *cursor);
guint16 tm_cursor_u16(TmCursor *cursor);
guint32 tm_cursor_u32(TmCursor *cursor);
/* An unsigned number of `width` bytes, at most 8. */
guint64 tm_cursor_uint(TmCursor *cursor, gsize width);
/* The next `length` bytes as a cursor of their own; empty and overrun if there are fewer. */
TmCursor tm_cursor_take(TmCursor *cursor, gsize length);
/* Copies the next `length` bytes, or fills `data` with zeros if there are fewer. */
void tm_cursor_copy(TmCursor *cursor, guint8 *data, gsize length);
/* Whether every byte was read, and no more. */
gboolean tm_cursor_is_done(const TmCursor *cursor);

/* These store the low bytes of `value`. */
void tm_put_u8(GByteArray *bytes, guint64 value);
void tm_put_u16(GByteArray *bytes, guint64 value);
void tm_put_u32(GByteArray *bytes, guint64 value);
void tm_put_uint(GByteArray *bytes, guint64 value, gsize width);
void tm_put_bytes(GByteArray *bytes, const guint8 *data, gsize length);
void tm_put_text(GByteArray *bytes, const gchar *text);
/* Appends zeros until `bytes` is `length` long. */
void tm_pad_to(GByteArray *bytes, gsize length);
