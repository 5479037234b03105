/* What the bits of an EPC bank stand for. */
#include <string.h>

#include "base/hex.h"
#include "chip/gen2.h"
#include "epc/epc.h"
#include "epc/six-bit.h"

static gsize
count_bytes(const TmEpcBank *bank)
{
    return 2 * (gsize)bank->words;
}

TmEpcBank
tm_epc_bank_new(guint16 pc, const guint8 *bytes, gsize length)
{
    const gboolean is_iso = (pc & TM_PC_TOGGLE) != 0;
    TmEpcBank bank = {.words = (guint8)(MIN(length, TM_EPC_MAX_BYTES) / 2),
                      .is_iso = is_iso,
                      .afi = is_iso ? (guint8)pc : 0};

    if (bank.words > 0)
        memcpy(bank.bytes, bytes, count_bytes(&bank));
    return bank;
}

/* The length of the printable ASCII that, with zeros after it, fills the bank; else 0. */
static gsize
measure_ascii(const TmEpcBank *bank)
{
    gsize length = count_bytes(bank);

    while (length > 0 && bank->bytes[length - 1] == 0)
        length--;
    for (gsize i = 0; i < length; i++) {
        if (!g_ascii_isprint(bank->bytes[i]))
            return 0;
    }
    return length;
}

static gboolean
decode(const TmEpcBank *bank, TmEpc *epc)
{
    return !bank->is_iso && tm_epc_decode(bank->bytes, count_bytes(bank), epc, NULL) &&
           !(epc->has_more && measure_ascii(bank) > 0);
}

/* In the first of the two forms that the scheme has. */
static gchar *
to_text(const TmEpc *epc, TmEpcForm form, TmEpcForm fallback)
{
    GString *text = g_string_sized_new(64);

    if (!tm_epc_append(text, epc, form, NULL))
        tm_epc_append(text, epc, fallback, NULL);
    return g_string_free(text, FALSE);
}

gchar *
tm_epc_bank_identity(const TmEpcBank *bank)
{
    g_autofree gchar *text = NULL;
    TmEpc epc;

    if (decode(bank, &epc)) {
        epc.date = (TmEpcText){0};
        /* sgln+ can spell out the extension 0, which stands for none. */
        for (guint i = 0; i < epc.family->value_count; i++) {
            if (epc.family->values[i]->rules & TM_EPC_OPTIONAL &&
                g_str_equal(epc.values[i].chars, "0"))
                epc.values[i] = (TmEpcText){0};
        }
        return to_text(&epc, TM_EPC_ELEMENT_STRING, TM_EPC_PURE_URI);
    }
    text = bank->is_iso ? tm_six_bit_decode(bank, NULL) : NULL;
    if (text != NULL)
        return g_strconcat("iso:", text, NULL);
    text = tm_hex_encode(bank->bytes, count_bytes(bank));
    return g_strconcat("hex:", text, NULL);
}

gchar *
tm_epc_bank_uri(const TmEpcBank *bank)
{
    TmEpc epc;

    return decode(bank, &epc) ? to_text(&epc, TM_EPC_PURE_URI, TM_EPC_DIGITAL_LINK) : NULL;
}

gchar *
tm_epc_bank_describe(const TmEpcBank *bank)
{
    const gsize ascii_length = measure_ascii(bank);
    g_autofree gchar *six_bit = NULL;
    gboolean has_eot = FALSE;
    TmEpc epc;

    if (decode(bank, &epc))
        return to_text(&epc, TM_EPC_ELEMENT_STRING, TM_EPC_PURE_URI);
    six_bit = bank->is_iso ? tm_six_bit_decode(bank, &has_eot) : NULL;
    /* Most bits read as six-bit text if no EOT is asked for, so ASCII is the likelier meaning. */
    if (ascii_length > 0 && (six_bit == NULL || !has_eot))
        return g_strndup((const gchar *)bank->bytes, ascii_length);
    return g_steal_pointer(&six_bit);
}
