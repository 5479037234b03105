/* One addressed ISO 15693 request, and what its reply means. */
#include "reader/metratec/hf-private.h"

#include <string.h>

#include "base/crc.h"
#include "base/error.h"
#include "base/hex.h"

#define FLAG_TWO_SUBCARRIERS 0x01
#define FLAG_HIGH_RATE 0x02
#define FLAG_ADDRESSED 0x20
#define FLAG_OPTION 0x40
#define REPLY_FLAG_ERROR 0x01
#define FIRST_CUSTOM_COMMAND 0xA0
#define CRC_BYTES 2

/* Before this, a reply's last byte could come as 00. */
#define WHOLE_REPLY_FIRMWARE 312
#define READ_MS 100
#define WRITE_MS 20

GStrv
hf_exchange(TmMetratecHf *self, MetratecCommand command, GError **error)
{
    TmMetratec *base = &self->parent;
    g_auto(GStrv) reply = NULL;

    if (!self->field_is_on &&
        !metratec_tell(base, error, "SRI %s %d", self->has_two_subcarriers ? "DS" : "SS",
                       self->is_shallow ? 10 : 100))
        return NULL;
    reply = metratec_exchange(base, command, error);
    self->field_is_on = reply == NULL || !metratec_matches(reply[0], "NRF|RNW");
    if (!self->field_is_on && !metratec_check_code(reply[0], error))
        return NULL;
    return g_steal_pointer(&reply);
}

/* REQ and WRQ turn the UID round for the air. They would look for it in the wrong place in a
 * maker's own command, where the maker's code comes first. */
static gchar *
format_request(const TmMetratecHf *self, const HfRequest *request)
{
    const guint8 *uid = request->target->id.bytes;
    const gboolean is_custom = request->command >= FIRST_CUSTOM_COMMAND;
    const gboolean has_option =
        request->target->option_flag && (request->writes > 0 || request->is_private);
    GString *text = g_string_new(NULL);

    if (request->writes > 0)
        g_string_append(text, is_custom ? "DWQ" : "WRQ");
    else
        g_string_append(text, is_custom ? "DRQ" : "REQ");
    g_string_append_printf(text, " %02X%02X",
                           FLAG_HIGH_RATE | FLAG_ADDRESSED | (has_option ? FLAG_OPTION : 0) |
                               (self->has_two_subcarriers ? FLAG_TWO_SUBCARRIERS : 0),
                           request->command);
    if (is_custom)
        tm_hex_append(text, &uid[1], 1);
    for (guint i = 0; i < TM_UID_BYTES; i++)
        tm_hex_append(text, &uid[is_custom ? TM_UID_BYTES - 1 - i : i], 1);
    tm_hex_append(text, request->parameters, request->length);
    return g_string_free(g_string_append(text, " CRC"), FALSE);
}

/* Which lines stand for a collision, and where, differs between firmware versions. */
static gboolean
check_lines(TmMetratec *base, GStrv reply, gboolean is_write, GError **error)
{
    const gchar *const *lines = (const gchar *const *)reply;

    if (g_strv_contains(lines, "CDT") || g_strv_contains(lines, "CLD")) {
        if (!is_write)
            return metratec_check_code("CLD", error);
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                       "the answer to a write was lost in a collision; move other tags away");
    }
    for (gsize i = 0; reply[i] != NULL; i++) {
        if (!metratec_check_code(reply[i], error))
            return FALSE;
    }
    return (g_strv_length(reply) >= 4 && g_str_equal(reply[0], "TDT") &&
            metratec_is_hex(reply[1]) && g_str_equal(reply[2], "COK") &&
            g_str_equal(reply[3], "NCL")) ||
           metratec_fail_malformed(base, error);
}

static gboolean
has_good_crc(const TmMetratec *base, const GByteArray *frame)
{
    if (frame->len <= CRC_BYTES)
        return FALSE;

    const guint8 *sent = frame->data + frame->len - CRC_BYTES;
    const guint crc = tm_crc16_lsb(frame->data, frame->len - CRC_BYTES) ^ 0xFFFFU;

    return sent[0] == (crc & 0xFF) &&
           (sent[1] == crc >> 8 || (sent[1] == 0 && base->firmware < WHOLE_REPLY_FIRMWARE));
}

static gboolean
check_frame(const TmMetratec *base, const GByteArray *frame, GError **error)
{
    if (!has_good_crc(base, frame))
        return metratec_check_code("CER", error);
    if ((frame->data[0] & REPLY_FLAG_ERROR) == 0)
        return TRUE;
    return frame->len == 2 + CRC_BYTES ? tm_reader_fail_iso15693(frame->data[1], error)
                                       : metratec_check_code("FRE", error);
}

GByteArray *
hf_request(TmMetratecHf *self, HfRequest request, GError **error)
{
    g_autofree gchar *text = format_request(self, &request);
    const MetratecCommand command = {text, READ_MS + request.writes * WRITE_MS, request.is_private};
    g_auto(GStrv) reply = hf_exchange(self, command, error);
    g_autoptr(GByteArray) frame = g_byte_array_new();

    if (reply == NULL || !check_lines(&self->parent, reply, request.writes > 0, error))
        return NULL;
    g_byte_array_set_size(frame, (guint)strlen(reply[1]) / 2);
    tm_hex_decode(reply[1], frame->data, frame->len);
    if (!check_frame(&self->parent, frame, error))
        return NULL;
    g_byte_array_set_size(frame, frame->len - CRC_BYTES);
    return g_byte_array_remove_index(g_steal_pointer(&frame), 0);
}
