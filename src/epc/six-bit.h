/* The six-bit unique item identifiers of ISO 17363 to 17367, as the automotive industry uses them.
 * In text, the control characters are written <GS>, <RS>, <FS> and <US>. */
#pragma once

#include "epc/compose.h"

/* The ASCII character whose low six bits are `code`. */
gchar tm_six_bit_char(guint64 code);

/* Fills the bytes and the length of `bank`, which starts as zeros: the text, EOT, and padding up to
 * a whole word and at least `min_words`. */
gboolean tm_six_bit_encode(const gchar *text, guint min_words, TmEpcBank *bank, GError **error);

/* The text, which the caller owns, or NULL if the bits are anything but text and padding. Some
 * encoders leave EOT out when the text fills the last word; *has_eot tells. It may be NULL. */
gchar *tm_six_bit_decode(const TmEpcBank *bank, gboolean *has_eot);
