#include "base/hex.h"

#include "base/bits.h"
#include "base/error.h"

void
tm_hex_append(GString *text, const guint8 *data, gsize length)
{
    static const gchar digits[] = "0123456789ABCDEF";
    const gsize start = text->len;

    g_string_set_size(text, start + 2 * length);
    for (gsize i = 0; i < length; i++) {
        text->str[start + 2 * i] = digits[data[i] >> 4];
        text->str[start + 2 * i + 1] = digits[data[i] & 0x0F];
    }
}

gchar *
tm_hex_encode(const guint8 *data, gsize length)
{
    GString *text = g_string_sized_new(2 * length);

    tm_hex_append(text, data, length);
    return g_string_free(text, FALSE);
}

static gboolean
is_separator(gunichar c)
{
    return g_unichar_isspace(c) || c == '-' || c == ':';
}

GByteArray *
tm_hex_parse(const gchar *text, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    gboolean starts_group = TRUE;
    gsize digits = 0;
    guint8 byte = 0;

    if (!g_utf8_validate(text, -1, NULL)) {
        tm_set_refusal(error, "expected hex digits, found bytes that are not text");
        return NULL;
    }
    for (const gchar *at = text; *at != '\0'; at = g_utf8_next_char(at)) {
        if (is_separator(g_utf8_get_char(at))) {
            starts_group = TRUE;
            continue;
        }
        if (starts_group && at[0] == '0' && g_ascii_tolower(at[1]) == 'x') {
            at++;
        } else if (g_ascii_isxdigit(*at)) {
            byte = (guint8)(byte << 4 | g_ascii_xdigit_value(*at));
            if (++digits % 2 == 0)
                g_byte_array_append(bytes, &byte, 1);
        } else {
            tm_set_refusal(error, "'%.*s' is not a hex digit", (gint)(g_utf8_next_char(at) - at),
                           at);
            return NULL;
        }
        starts_group = FALSE;
    }
    if (digits % 2 != 0) {
        tm_set_refusal(error, "an odd number of hex digits (%zu) does not make whole bytes",
                       digits);
        return NULL;
    }
    return g_steal_pointer(&bytes);
}

gboolean
tm_hex_decode(const gchar *text, guint8 *data, gsize length)
{
    for (gsize i = 0; i < length; i++) {
        const gchar *pair = text + 2 * i;

        if (!g_ascii_isxdigit(pair[0]) || !g_ascii_isxdigit(pair[1]))
            return FALSE;
        data[i] = (guint8)(g_ascii_xdigit_value(pair[0]) << 4 | g_ascii_xdigit_value(pair[1]));
    }
    return !g_ascii_isxdigit(text[2 * length]);
}

gboolean
tm_hex_parse_u32(const gchar *text, guint32 *value, GError **error)
{
    g_autoptr(GByteArray) bytes = tm_hex_parse(text, NULL);

    if (bytes == NULL || bytes->len != sizeof *value)
        return tm_refuse(error, "expected 8 hex digits");
    *value = (guint32)tm_bits_get(bytes->data, 0, 32);
    return TRUE;
}
