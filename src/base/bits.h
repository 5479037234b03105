/* Bit fields in byte buffers, most significant bit first, as tags hold them.
 * The caller owns the buffers and answers for their size. */
#pragma once

#include <glib.h>

/* `count` is at most 64. */
guint64 tm_bits_get(const guint8 *data, gsize first, guint count);
void tm_bits_put(guint8 *data, gsize first, guint count, guint64 value);

/* Whether `count` bits of `data`, from bit `first`, equal the leading bits of `mask`. */
gboolean tm_bits_match(const guint8 *data, gsize first, const guint8 *mask, gsize count);

/* The 16-bit word at `index`. */
guint16 tm_word_get(const guint8 *data, gsize index);
void tm_word_put(guint8 *data, gsize index, guint16 value);
