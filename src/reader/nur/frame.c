#include "reader/nur/frame.h"

#include "base/crc.h"

/* A code, a status and the CRC; and the most that the maker's own library takes. */
#define MIN_LENGTH 4
#define MAX_LENGTH 32767

static guint8
header_checksum(const guint8 *header)
{
    return 0xFF ^ header[0] ^ header[1] ^ header[2] ^ header[3] ^ header[4];
}

GByteArray *
nur_frame_build(const GByteArray *payload)
{
    GByteArray *frame = g_byte_array_sized_new(NUR_HEADER_BYTES + payload->len + NUR_CRC_BYTES);

    tm_put_u8(frame, NUR_START_BYTE);
    tm_put_u16(frame, payload->len + NUR_CRC_BYTES);
    tm_put_u16(frame, 0);
    tm_put_u8(frame, header_checksum(frame->data));
    tm_put_bytes(frame, payload->data, payload->len);
    tm_put_u16(frame, tm_crc16_msb(payload->data, 8 * payload->len));
    return frame;
}

static gboolean
is_header(const guint8 *bytes)
{
    const guint length = bytes[1] | (guint)bytes[2] << 8;

    return bytes[0] == NUR_START_BYTE && bytes[5] == header_checksum(bytes) &&
           length >= MIN_LENGTH && length <= MAX_LENGTH;
}

NurScan
nur_frame_scan(GByteArray *input, NurMessage *message, gboolean *has_discarded)
{
    guint noise = 0;

    while (input->len - noise >= NUR_HEADER_BYTES && !is_header(input->data + noise))
        noise++;
    if (noise > 0) {
        g_byte_array_remove_range(input, 0, noise);
        *has_discarded = TRUE;
    }

    TmCursor frame = tm_cursor_new(input->data, input->len);
    tm_cursor_u8(&frame);
    const guint length = tm_cursor_u16(&frame);
    const guint16 flags = tm_cursor_u16(&frame);
    tm_cursor_u8(&frame);
    TmCursor payload = tm_cursor_take(&frame, length - NUR_CRC_BYTES);
    const guint16 crc = tm_cursor_u16(&frame);

    if (frame.overrun)
        return NUR_SCAN_INCOMPLETE;
    if (crc != tm_crc16_msb(payload.data, 8 * payload.left)) {
        /* If bytes were dropped, the next frame starts inside this one. */
        g_byte_array_remove_range(input, 0, 1);
        *has_discarded = TRUE;
        return NUR_SCAN_DAMAGED;
    }
    nur_message_clear(message);
    message->flags = flags;
    message->code = tm_cursor_u8(&payload);
    message->status = tm_cursor_u8(&payload);
    message->data = g_byte_array_sized_new((guint)payload.left);
    tm_put_bytes(message->data, payload.data, payload.left);
    g_byte_array_remove_range(input, 0, NUR_HEADER_BYTES + length);
    return NUR_SCAN_MESSAGE;
}

TmCursor
nur_message_cursor(const NurMessage *message)
{
    return tm_cursor_new(message->data->data, message->data->len);
}

void
nur_message_clear(NurMessage *message)
{
    g_clear_pointer(&message->data, g_byte_array_unref);
}

void
nur_take_text(TmCursor *data, gchar *text, gsize size)
{
    TmCursor part = tm_cursor_take(data, tm_cursor_u8(data));
    gsize length = 0;

    while (part.left > 0 && length + 1 < size) {
        const gchar c = (gchar)tm_cursor_u8(&part);

        if (g_ascii_isprint(c))
            text[length++] = c;
    }
    text[length] = '\0';
}
