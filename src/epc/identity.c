/* The identity that a line of a list stands for. */
#include <string.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/hex.h"
#include "chip/gen2.h"
#include "epc/epc.h"

#define ANY_PREFIX_DIGITS TM_EPC_MIN_PREFIX_DIGITS
#define RAW_PREFIX "hex:"

static gboolean
encode(const gchar *text, const TmEpcOptions *options, TmEpcBank *bank, GError **error)
{
    TmEpc epc;

    return tm_epc_parse(text, options, &epc, error) && tm_epc_encode(&epc, bank, NULL, error);
}

/* Filter, prefix length and scheme are no part of an identity, so any that fit will do. */
static gboolean
encode_somehow(const gchar *text, TmEpcBank *bank, GError **error)
{
    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++) {
        for (guint variant = 0; variant < 3; variant++) {
            const TmEpcOptions options = {&tm_epc_schemes[i], variant > 0 ? 0 : TM_EPC_NO_FILTER,
                                          variant > 1 ? ANY_PREFIX_DIGITS : 0};

            if (encode(text, &options, bank, NULL))
                return TRUE;
        }
    }
    return encode(text, &(const TmEpcOptions){.filter = 0}, bank, error);
}

/* Identities are compared as text, so typed digits must come out as tm_epc_bank_identity() has
 * them. A tag with an empty EPC has none. */
static gchar *
parse_raw(const gchar *digits, GError **error)
{
    g_autoptr(GByteArray) bytes =
        *digits == '\0' ? g_byte_array_new() : tm_hex_parse(digits, error);
    g_autofree gchar *text = bytes != NULL ? tm_hex_encode(bytes->data, bytes->len) : NULL;

    return text != NULL ? g_strconcat(RAW_PREFIX, text, NULL) : NULL;
}

gchar *
tm_epc_identity_parse(const gchar *text, GError **error)
{
    g_autoptr(GByteArray) bytes = tm_hex_parse(text, NULL);
    TmEpcBank bank = {0};
    TmEpc epc;

    if (g_str_has_prefix(text, RAW_PREFIX))
        return parse_raw(text + strlen(RAW_PREFIX), error);
    if (g_str_has_prefix(text, "iso:") || g_str_has_prefix(text, "serial:"))
        return g_strdup(text);
    if (bytes == NULL)
        return encode_somehow(text, &bank, error) ? tm_epc_bank_identity(&bank) : NULL;
    if (bytes->len < 4 || bytes->len % 2 != 0 || bytes->len > sizeof bank.bytes) {
        tm_set_refusal(error, "'%s' is no EPC: in hex, one has 2 to 31 words of four digits", text);
        return NULL;
    }
    /* What decodes once its first word is gone has the PC word in front; the error says so. */
    if (bytes->len / 2 - 1 == tm_pc_get_words(tm_word_get(bytes->data, 0)) &&
        tm_epc_decode(bytes->data + 2, bytes->len - 2, &epc, NULL) &&
        !tm_epc_decode_hex(text, &epc, error))
        return NULL;
    bank = tm_epc_bank_new(0, bytes->data, bytes->len);
    return tm_epc_bank_identity(&bank);
}
