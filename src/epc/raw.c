#include "epc/raw.h"

#include <string.h>

#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"
#include "epc/six-bit.h"

static gboolean
store(const guint8 *data, gsize length, guint min_words, TmEpcBank *bank, GError **error)
{
    if (length > TM_EPC_MAX_BYTES)
        return tm_refuse(error, "%" G_GSIZE_FORMAT " bytes are more than the %u of an EPC bank",
                         length, TM_EPC_MAX_BYTES);
    memcpy(bank->bytes, data, length);
    bank->words = (guint8)MAX((length + 1) / 2, min_words);
    return TRUE;
}

static gboolean
encode_hex(const gchar *hex, guint min_words, TmEpcBank *bank, GError **error)
{
    g_autoptr(GByteArray) bytes = tm_hex_parse(hex, error);

    if (bytes == NULL)
        return FALSE;
    if (bytes->len == 0 || bytes->len % 2 != 0)
        return tm_refuse(error, "an EPC bank holds whole words of 4 hex digits, not %u digits",
                         2 * bytes->len);
    return store(bytes->data, bytes->len, min_words, bank, error);
}

static gboolean
encode_ascii(const gchar *text, guint min_words, TmEpcBank *bank, GError **error)
{
    for (gsize i = 0; text[i] != '\0'; i++) {
        if (!g_ascii_isprint(text[i]))
            return tm_refuse(
                error, "character %" G_GSIZE_FORMAT " of the text is not printable ASCII", i + 1);
    }
    return store((const guint8 *)text, strlen(text), min_words, bank, error);
}

const TmEpcRaw tm_epc_raws[] = {
    {"hex", "hex", FALSE, encode_hex},
    {"ascii", "text", FALSE, encode_ascii},
    {"iso-6bit", "text", TRUE, tm_six_bit_encode},
};

gboolean
tm_epc_raw_compose(const TmEpcRaw *raw, TmEpcFields *fields, TmEpcBank *bank, const gchar **culprit,
                   GError **error)
{
    const gchar *content = g_hash_table_lookup(fields, raw->field);
    const gchar *afi = g_hash_table_lookup(fields, "afi");
    const gchar *length = g_hash_table_lookup(fields, "bits");
    guint bits = 0;

    *bank = (TmEpcBank){.is_iso = afi != NULL};
    *culprit = "afi";
    if (afi != NULL && !(strlen(afi) == 2 && tm_hex_decode(afi, &bank->afi, 1)))
        return tm_refuse(error, "the AFI '%s' is not two hex digits, such as A1", afi);

    *culprit = "bits";
    if (length != NULL && !tm_parse_uint(length, 16, 8 * TM_EPC_MAX_BYTES, &bits, error))
        return FALSE;
    if (bits % 16 != 0)
        return tm_refuse(error, "'bits' is %u, which is not whole words of 16", bits);

    *culprit = raw->field;
    if (*content == '\0')
        return tm_refuse(error, "the %s is empty", raw->field);
    if (!raw->encode(content, bits / 16, bank, error))
        return FALSE;
    if (bits > 0 && bank->words > bits / 16)
        return tm_refuse(error, "the %s takes %u bits, but 'bits' is %u", raw->field,
                         16U * bank->words, bits);
    return TRUE;
}
