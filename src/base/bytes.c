#include "base/bytes.h"

#include <string.h>

TmCursor
tm_cursor_new(const guint8 *data, gsize length)
{
    return (TmCursor){.data = data, .left = length};
}

TmCursor
tm_cursor_take(TmCursor *cursor, gsize length)
{
    const TmCursor part = tm_cursor_new(cursor->data, length);

    if (length > cursor->left) {
        cursor->left = 0;
        cursor->overrun = TRUE;
        return *cursor;
    }
    if (length > 0) {
        cursor->data += length;
        cursor->left -= length;
    }
    return part;
}

guint64
tm_cursor_uint(TmCursor *cursor, gsize width)
{
    const TmCursor part = tm_cursor_take(cursor, width);
    guint64 value = 0;

    for (gsize i = part.left; i > 0; i--)
        value = value << 8 | part.data[i - 1];
    return value;
}

guint8
tm_cursor_u8(TmCursor *cursor)
{
    return (guint8)tm_cursor_uint(cursor, 1);
}

gint8
tm_cursor_i8(TmCursor *cursor)
{
    return (gint8)tm_cursor_u8(cursor);
}

guint16
tm_cursor_u16(TmCursor *cursor)
{
    return (guint16)tm_cursor_uint(cursor, 2);
}

guint32
tm_cursor_u32(TmCursor *cursor)
{
    return (guint32)tm_cursor_uint(cursor, 4);
}

void
tm_cursor_copy(TmCursor *cursor, guint8 *data, gsize length)
{
    const TmCursor part = tm_cursor_take(cursor, length);

    if (part.left > 0)
        memcpy(data, part.data, length);
    else
        memset(data, 0, length);
}

gboolean
tm_cursor_is_done(const TmCursor *cursor)
{
    return cursor->left == 0 && !cursor->overrun;
}

void
tm_put_uint(GByteArray *bytes, guint64 value, gsize width)
{
    const guint64 little = GUINT64_TO_LE(value);

    g_return_if_fail(width <= sizeof little);
    tm_put_bytes(bytes, (const guint8 *)&little, width);
}

void
tm_put_u8(GByteArray *bytes, guint64 value)
{
    tm_put_uint(bytes, value, 1);
}

void
tm_put_u16(GByteArray *bytes, guint64 value)
{
    tm_put_uint(bytes, value, 2);
}

void
tm_put_u32(GByteArray *bytes, guint64 value)
{
    tm_put_uint(bytes, value, 4);
}

void
tm_put_bytes(GByteArray *bytes, const guint8 *data, gsize length)
{
    g_byte_array_append(bytes, data, (guint)length);
}

void
tm_put_text(GByteArray *bytes, const gchar *text)
{
    tm_put_bytes(bytes, (const guint8 *)text, strlen(text));
}

void
tm_pad_to(GByteArray *bytes, gsize length)
{
    const gsize start = bytes->len;

    if (length <= start)
        return;
    g_byte_array_set_size(bytes, (guint)length);
    memset(bytes->data + start, 0, length - start);
}
