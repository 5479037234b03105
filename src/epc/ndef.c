#include "epc/ndef.h"

#include <string.h>

#include "base/bytes.h"
#include "base/error.h"

#define MAGIC 0xE1
#define MAGIC_WIDE 0xE2
#define VERSION_1_0 0x40
#define WRITE_NEVER 0x03
#define FEATURE_READ_MULTIPLE 0x01
#define FEATURE_OPTION_FLAG 0x10
#define SHORT_CONTAINER_BYTES 4
#define LONG_CONTAINER_BYTES 8
#define AREA_UNIT_BYTES 8

#define TLV_NULL 0x00
#define TLV_MESSAGE 0x03
#define TLV_TERMINATOR 0xFE
#define TLV_LONG_LENGTH 0xFF
#define TLV_MAX_BYTES 0xFFFE

#define RECORD_FIRST 0x80
#define RECORD_LAST 0x40
#define RECORD_CHUNKED 0x20
#define RECORD_SHORT 0x10
#define RECORD_HAS_ID 0x08
#define RECORD_FORMAT_MASK 0x07
#define RECORD_WELL_KNOWN 0x01
#define TYPE_URI 'U'

/* In the order of their codes. */
/* clang-format off */
static const gchar *const prefixes[] = {
    "", "http://www.", "https://www.", "http://", "https://", "tel:", "mailto:",
    "ftp://anonymous:anonymous@", "ftp://ftp.", "ftps://", "sftp://", "smb://", "nfs://", "ftp://",
    "dav://", "news:", "telnet://", "imap:", "rtsp://", "urn:", "pop:", "sip:", "sips:", "tftp:",
    "btspp://", "btl2cap://", "btgoep://", "tcpobex://", "irdaobex://", "file://", "urn:epc:id:",
    "urn:epc:tag:", "urn:epc:pat:", "urn:epc:raw:", "urn:epc:", "urn:nfc:",
};
/* clang-format on */

static void
put_big_endian(GByteArray *bytes, gsize value, guint width)
{
    while (width-- > 0)
        tm_put_u8(bytes, value >> 8 * width);
}

static gsize
take_big_endian(TmCursor *cursor, guint width)
{
    gsize value = 0;

    while (width-- > 0)
        value = value << 8 | tm_cursor_u8(cursor);
    return value;
}

static gboolean
check_text(const gchar *text, gsize length, GError **error)
{
    if (!g_utf8_validate_len(text, length, NULL))
        return tm_refuse(error, "the link is not UTF-8 text");
    for (const gchar *at = text; at < text + length; at = g_utf8_next_char(at)) {
        if (g_unichar_iscntrl(g_utf8_get_char(at)))
            return tm_refuse(error, "the link has a control character");
    }
    return TRUE;
}

static gboolean
check_uri(const gchar *uri, GError **error)
{
    if (!check_text(uri, strlen(uri), error))
        return FALSE;
    if (g_uri_peek_scheme(uri) == NULL)
        return tm_refuse(error, "the link '%s' does not start with a scheme, such as https://",
                         uri);
    if (strchr(uri, ' ') != NULL)
        return tm_refuse(error, "the link '%s' has a space; write it as %%20", uri);
    return TRUE;
}

static GByteArray *
build_record(const gchar *uri)
{
    GByteArray *record = g_byte_array_new();
    gsize code = 0;
    gsize payload_bytes = 0;
    gboolean is_short = FALSE;

    for (gsize i = 1; i < G_N_ELEMENTS(prefixes); i++) {
        if (g_str_has_prefix(uri, prefixes[i]) && strlen(prefixes[i]) > strlen(prefixes[code]))
            code = i;
    }
    uri += strlen(prefixes[code]);
    payload_bytes = 1 + strlen(uri);
    is_short = payload_bytes <= G_MAXUINT8;

    tm_put_u8(record,
              RECORD_FIRST | RECORD_LAST | RECORD_WELL_KNOWN | (is_short ? RECORD_SHORT : 0));
    tm_put_u8(record, 1); /* the length of the type */
    put_big_endian(record, payload_bytes, is_short ? 1 : 4);
    tm_put_u8(record, TYPE_URI);
    tm_put_u8(record, code);
    tm_put_text(record, uri);
    return record;
}

/* Returns the offset at which the area that it announces ends. */
static gsize
put_container(GByteArray *image, gsize memory_bytes, TmNdefFlags flags)
{
    const gboolean is_long =
        memory_bytes >= SHORT_CONTAINER_BYTES + (G_MAXUINT8 + 1) * AREA_UNIT_BYTES;
    const gsize own_bytes = is_long ? LONG_CONTAINER_BYTES : SHORT_CONTAINER_BYTES;
    const gsize area_bytes = memory_bytes > own_bytes ? memory_bytes - own_bytes : 0;
    const gsize units = MIN(area_bytes / AREA_UNIT_BYTES, G_MAXUINT16);

    tm_put_u8(image, MAGIC);
    tm_put_u8(image, VERSION_1_0 | (flags & TM_NDEF_READ_ONLY ? WRITE_NEVER : 0));
    tm_put_u8(image, is_long ? 0 : units);
    tm_put_u8(image, (flags & TM_NDEF_READ_MULTIPLE ? FEATURE_READ_MULTIPLE : 0U) |

                         (flags & TM_NDEF_OPTION_FLAG ? FEATURE_OPTION_FLAG : 0U));
    if (is_long)
        put_big_endian(image, units, 4); /* two reserved bytes lead it */
    return own_bytes + units * AREA_UNIT_BYTES;
}

GByteArray *
tm_ndef_build(const gchar *uri, gsize memory_bytes, TmNdefFlags flags, GError **error)
{
    g_autoptr(GByteArray) image = g_byte_array_new();
    g_autoptr(GByteArray) record = NULL;
    gsize end = 0;

    if (!check_uri(uri, error))
        return NULL;
    record = build_record(uri);
    end = put_container(image, memory_bytes, flags);
    tm_put_u8(image, TLV_MESSAGE);
    if (record->len >= TLV_LONG_LENGTH)
        tm_put_u8(image, TLV_LONG_LENGTH);
    put_big_endian(image, record->len, record->len >= TLV_LONG_LENGTH ? 2 : 1);
    end = MIN(end, image->len + TLV_MAX_BYTES);
    tm_put_bytes(image, record->data, record->len);
    if (image->len > end) {
        g_set_error(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                    "the link is %zu %s too long for a tag of %zu bytes", image->len - end,
                    image->len - end == 1 ? "byte" : "bytes", memory_bytes);
        return NULL;
    }
    /* A message that fills the area needs no terminator. */
    if (image->len < end)
        tm_put_u8(image, TLV_TERMINATOR);
    return g_steal_pointer(&image);
}

/* The size in the container is not used: some encoders count the container in, and some do not. */
static gboolean
find_message(TmCursor *memory, TmCursor *message, GError **error)
{
    const guint8 magic = tm_cursor_u8(memory);
    guint8 units = 0;

    if (magic != MAGIC && magic != MAGIC_WIDE)
        return tm_refuse(error, "the memory does not start with an NFC capability container");
    tm_cursor_u8(memory);
    units = tm_cursor_u8(memory);
    tm_cursor_take(memory, (units == 0 ? LONG_CONTAINER_BYTES : SHORT_CONTAINER_BYTES) - 3);
    while (memory->left > 0 && !memory->overrun) {
        const guint8 type = tm_cursor_u8(memory);
        gsize length = 0;

        if (type == TLV_TERMINATOR)
            break;
        if (type == TLV_NULL)
            continue;
        length = tm_cursor_u8(memory);
        if (length == TLV_LONG_LENGTH)
            length = take_big_endian(memory, 2);
        *message = tm_cursor_take(memory, length);
        if (type == TLV_MESSAGE)
            return !memory->overrun || tm_refuse(error, "the NDEF message is cut short");
    }
    return tm_refuse(error, "the memory holds no NDEF message");
}

static gboolean
find_uri_payload(TmCursor *message, TmCursor *payload, GError **error)
{
    while (message->left > 0) {
        const guint8 header = tm_cursor_u8(message);
        const guint8 type_bytes = tm_cursor_u8(message);
        const gsize payload_bytes = take_big_endian(message, header & RECORD_SHORT ? 1 : 4);
        const guint8 id_bytes = header & RECORD_HAS_ID ? tm_cursor_u8(message) : 0;
        TmCursor type = tm_cursor_take(message, type_bytes);

        tm_cursor_take(message, id_bytes);
        *payload = tm_cursor_take(message, payload_bytes);
        if (message->overrun)
            return tm_refuse(error, "an NDEF record runs past the end of its message");
        if ((header & (RECORD_CHUNKED | RECORD_FORMAT_MASK)) == RECORD_WELL_KNOWN &&
            type_bytes == 1 && tm_cursor_u8(&type) == TYPE_URI && payload_bytes > 0)
            return TRUE;
    }
    return tm_refuse(error, "the NDEF message holds no link");
}

gchar *
tm_ndef_parse(const guint8 *memory, gsize length, GError **error)
{
    TmCursor cursor = tm_cursor_new(memory, length);
    TmCursor message = {0};
    TmCursor payload = {0};
    guint8 code = 0;

    if (!find_message(&cursor, &message, error) || !find_uri_payload(&message, &payload, error))
        return NULL;
    code = tm_cursor_u8(&payload);
    if (code >= G_N_ELEMENTS(prefixes)) {
        tm_set_refusal(error, "the link has prefix code %02X, which is reserved", code);
        return NULL;
    }
    if (!check_text((const gchar *)payload.data, payload.left, error))
        return NULL;
    return g_strdup_printf("%s%.*s", prefixes[code], (gint)payload.left,
                           (const gchar *)payload.data);
}
