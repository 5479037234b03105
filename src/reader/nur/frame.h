/* NUR frames as the host builds and finds them. No I/O. */
#pragma once

#include "base/bytes.h"
#include "reader/nur/codes.h"

/* A reply or a notification, which owns its bytes. */
typedef struct {
    guint16 flags; /* NurFrameFlags */
    guint8 code;
    guint8 status;
    GByteArray *data; /* what follows the status */
} NurMessage;

typedef enum {
    NUR_SCAN_INCOMPLETE, /* more bytes are needed */
    NUR_SCAN_MESSAGE,
    NUR_SCAN_DAMAGED, /* a frame began and failed its CRC */
} NurScan;

/* Wraps a command and its parameters. The caller owns the result. */
GByteArray *nur_frame_build(const GByteArray *payload);

/* Takes the next frame, and any noise before it, off the front of `input`. Sets *has_discarded if
 * it threw bytes away, and never clears it. */
NurScan nur_frame_scan(GByteArray *input, NurMessage *message, gboolean *has_discarded);

TmCursor nur_message_cursor(const NurMessage *message);
/* Takes text with a length byte in front, keeping what is printable and fits. */
void nur_take_text(TmCursor *data, gchar *text, gsize size);
void nur_message_clear(NurMessage *message);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(NurMessage, nur_message_clear)
