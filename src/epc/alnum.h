/* The variable-length text of the "+" schemes: a method, a character count and the packed
 * characters. For src/epc only. The caller owns the buffers. */
#pragma once

#include "epc/coding.h"

/* The bits that any number of so many digits fits in. */
guint tm_epc_decimal_bits(guint digits);

/* Takes the method with the fewest bits and, as GS1's translator does, the first of equals.
 * `text` is 1 to 31 ASCII characters. */
void tm_epc_alnum_write(TmBitWriter *writer, const TmEpcText *text);

/* Takes every method, since an encoder may use any that fits. Appends to `text`. */
gboolean tm_epc_alnum_read(TmBitReader *reader, const gchar *label, TmEpcText *text,
                           GError **error);
