/* Edits to the messages on a link. A message is taken out of its frame, edited, and framed again
 * with a good checksum, so that an edit reaches the parser behind the checksum. */
#pragma once

#include "base/bytes.h"

#define TM_TAMPER_MAX_EDITS 8

typedef struct {
    guint64 message; /* the number of the one that it is for */
    guint kind;
    guint offset;
    TmCursor bytes;
} TmEdit;

/* Starts as `{is_binary}`. It borrows the bytes of its edits. */
typedef struct {
    gboolean is_binary; /* NUR frames, not lines of text */
    guint64 n_messages; /* so far */
    TmEdit edits[TM_TAMPER_MAX_EDITS];
    guint n_edits; /* ever added; the newest are kept */
} TmTamper;

/* `part` gives the number of messages to let pass, a kind of edit, an offset, and then bytes. */
void tm_tamper_add(TmTamper *tamper, TmCursor part);
/* Appends whole `messages` to `output`, edited. */
void tm_tamper_pass(TmTamper *tamper, TmCursor messages, GByteArray *output);
