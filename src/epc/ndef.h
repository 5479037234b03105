/* A link that phones open from an ISO 15693 tag: the user memory of an NFC Forum Type 5 tag that
 * holds one URI record. The caller owns every result. */
#pragma once

#include <glib.h>

/* What the capability container tells a phone about the tag. */
typedef enum {
    TM_NDEF_READ_ONLY = 1 << 0,
    TM_NDEF_READ_MULTIPLE = 1 << 1, /* takes Read Multiple Blocks */
    TM_NDEF_OPTION_FLAG = 1 << 2,   /* writes need the Option flag */
} TmNdefFlags;

/* The bytes to write from block 0, not padded to a whole block. `memory_bytes` is the size of the
 * whole user memory. A link that does not fit fails with TM_INPUT_ERROR_TOO_LARGE. */
GByteArray *tm_ndef_build(const gchar *uri, gsize memory_bytes, TmNdefFlags flags, GError **error);

/* The first URI record in user memory that was read from block 0: valid UTF-8 with no control
 * characters. */
gchar *tm_ndef_parse(const guint8 *memory, gsize length, GError **error);
