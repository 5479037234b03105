/* Hex as people paste it from reader software, often with more of the EPC bank than the EPC. */
#include <string.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/hex.h"
#include "chip/gen2.h"
#include "epc/epc.h"

#define PC_TOGGLE_AND_ATTRIBUTES 0x01FF

static gsize
pc_length_bytes(guint16 pc)
{
    return 2 * (gsize)tm_pc_get_words(pc);
}

/* The usual PC words, 3000 and 3400, are also how an SGTIN-96 and a GIAI-96 can start, and a
 * shifted EPC often ends in zeros that pass for padding. So it takes several signs together.
 * `is_clean` says that all the data decodes as an EPC and zeros. */
static gboolean
starts_with_pc(const guint8 *data, gsize length, gboolean is_clean)
{
    const guint16 pc = tm_word_get(data, 0);
    const gsize stated = pc_length_bytes(pc);
    const gboolean is_usual = (pc & PC_TOGGLE_AND_ATTRIBUTES) == 0;
    const gboolean explains_excess = stated == length - 2 && !is_clean;
    TmEpc rest;

    if (stated == 0 || stated > length - 2)
        return FALSE;
    if (tm_epc_decode(data + 2, stated, &rest, NULL))
        return is_usual || explains_excess;
    return is_usual && explains_excess;
}

static gboolean
starts_with_crc_and_pc(const guint8 *data, gsize length)
{
    const guint words = 1 + tm_pc_get_words(tm_word_get(data, 1));

    return 2 * words <= length - 2 && tm_gen2_stored_crc(data + 2, words) == tm_word_get(data, 0);
}

static gboolean
decode_pasted(const guint8 *data, gsize length, TmEpc *epc, GError **error)
{
    g_autoptr(GError) cause = NULL;
    const gboolean decodes = tm_epc_decode(data, length, epc, &cause);
    const gboolean is_clean = decodes && !epc->has_more;

    /* An EPC with nothing after it is in doubt only if its first word counts the others. */
    if (decodes && length <= 2 * (gsize)epc->words &&
        pc_length_bytes(tm_word_get(data, 0)) != length - 2)
        return TRUE;
    if (length >= 4 && starts_with_pc(data, length, is_clean))
        return tm_refuse(error, "the first word, %04X, is a PC word; give the EPC without it",
                         tm_word_get(data, 0));
    if (length >= 6 && !is_clean && starts_with_crc_and_pc(data, length))
        return tm_refuse(error,
                         "the first two words, %04X and %04X, are a CRC and a PC word; give the "
                         "EPC without them",
                         tm_word_get(data, 0), tm_word_get(data, 1));
    return decodes || tm_fail_with(error, &cause);
}

gboolean
tm_epc_decode_hex(const gchar *hex, TmEpc *epc, GError **error)
{
    const gsize digits = strlen(hex);
    guint8 plain[TM_EPC_MAX_BYTES];
    g_autoptr(GByteArray) bytes = NULL;

    if (digits % 2 == 0 && digits / 2 <= sizeof plain && tm_hex_decode(hex, plain, digits / 2))
        return decode_pasted(plain, digits / 2, epc, error);
    bytes = tm_hex_parse(hex, error);
    return bytes != NULL && decode_pasted(bytes->data, bytes->len, epc, error);
}
