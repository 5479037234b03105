/* The field codecs: one value to bits and back, as a TmEpcCoding says. For src/epc only.
 * The caller owns the buffers. `label` names the value in errors. */
#pragma once

#include "epc/value.h"

/* The buffer starts as zeros, and the caller answers for its size. */
typedef struct {
    guint8 *data;
    gsize at;
} TmBitWriter;

/* Reading past the end gives zeros and sets `overrun`. */
typedef struct {
    const guint8 *data;
    gsize bits;
    gsize at;
    gboolean overrun;
} TmBitReader;

/* `count` is at most 64. */
void tm_bit_write(TmBitWriter *writer, guint count, guint64 value);
guint64 tm_bit_read(TmBitReader *reader, guint count);
/* Reads any number of bits, and tells whether all were zero. */
gboolean tm_bit_read_zeros(TmBitReader *reader, gsize count);

/* `text` has passed its family's rules, so this fails only where the coding holds less. */
gboolean tm_epc_coding_write(TmBitWriter *writer, TmEpcCoding coding, const gchar *label,
                             const TmEpcText *text, GError **error);
/* The text has yet to pass its family's rules. */
gboolean tm_epc_coding_read(TmBitReader *reader, TmEpcCoding coding, const gchar *label,
                            TmEpcText *text, GError **error);
/* The highest number that the coding holds, or G_MAXUINT64 if that is less. */
guint64 tm_epc_coding_max_number(TmEpcCoding coding);

/* The coding of the company prefix, and of what the key of a scheme has after it. */
TmEpcCoding tm_epc_prefix_coding(guint prefix_length);
TmEpcCoding tm_epc_reference_coding(const TmEpcScheme *scheme, guint prefix_length);
