#include "epc/coding.h"

#include "base/bits.h"
#include "base/error.h"
#include "epc/alnum.h"
#include "epc/six-bit.h"

#define UINT64_DIGITS 20
#define NIBBLE_THEN_TEXT 0xE
#define NIBBLE_END 0xF

void
tm_bit_write(TmBitWriter *writer, guint count, guint64 value)
{
    tm_bits_put(writer->data, writer->at, count, value);
    writer->at += count;
}

guint64
tm_bit_read(TmBitReader *reader, guint count)
{
    if (count > reader->bits - reader->at) {
        reader->overrun = TRUE;
        reader->at = reader->bits;
        return 0;
    }
    reader->at += count;
    return tm_bits_get(reader->data, reader->at - count, count);
}

gboolean
tm_bit_read_zeros(TmBitReader *reader, gsize count)
{
    guint64 ones = 0;

    for (gsize done = 0; done < count; done += 64)
        ones |= tm_bit_read(reader, (guint)MIN(count - done, 64));
    return ones == 0;
}

guint64
tm_epc_coding_max_number(TmEpcCoding coding)
{
    guint64 nines = 0;

    if (coding.length >= UINT64_DIGITS)
        return G_MAXUINT64;
    for (guint i = 0; i < coding.length; i++)
        nines = nines * 10 + 9;
    if (coding.code == TM_EPC_CODE_INTEGER)
        return MIN(nines, (G_GUINT64_CONSTANT(1) << coding.bits) - 1);
    return nines;
}

TmEpcCoding
tm_epc_prefix_coding(guint prefix_length)
{
    return (TmEpcCoding){TM_EPC_CODE_PADDED, (guint8)tm_epc_decimal_bits(prefix_length),
                         (guint8)prefix_length};
}

TmEpcCoding
tm_epc_reference_coding(const TmEpcScheme *scheme, guint prefix_length)
{
    TmEpcCoding coding = scheme->codings[0];

    if (coding.bits > 0)
        coding.bits = (guint8)(coding.bits - tm_epc_decimal_bits(prefix_length));
    coding.length = (guint8)(coding.length - prefix_length);
    return coding;
}

/* The number that is `lead` followed by the digits. */
static guint64
to_number(guint64 lead, const TmEpcText *digits)
{
    for (guint i = 0; i < digits->length; i++)
        lead = lead * 10 + (guint64)(digits->chars[i] - '0');
    return lead;
}

static TmEpcText
to_digits(guint64 number, guint fewest)
{
    gchar digits[UINT64_DIGITS];
    gsize start = sizeof digits;

    for (; number > 0 || sizeof digits - start < fewest; number /= 10)
        digits[--start] = (gchar)('0' + number % 10);
    return tm_epc_text_new(digits + start, sizeof digits - start);
}

static gboolean
refuse_large(TmEpcCoding coding, const gchar *label, const TmEpcText *text, GError **error)
{
    return tm_refuse(error, "the %s %s is above %" G_GUINT64_FORMAT, label, text->chars,
                     tm_epc_coding_max_number(coding));
}

static gboolean
check_integer(TmEpcCoding coding, const gchar *label, const TmEpcText *text, GError **error)
{
    if (tm_epc_text_count_leading_digits(text) < text->length)
        return tm_refuse(error, "the %s '%s' is not a number", label, text->chars);
    if (text->chars[0] == '0' && text->length > 1)
        return tm_refuse(error, "the %s '%s' has a leading zero", label, text->chars);
    if (text->length > coding.length || to_number(0, text) > tm_epc_coding_max_number(coding))
        return refuse_large(coding, label, text, error);
    return TRUE;
}

static void
write_number(TmBitWriter *writer, TmEpcCoding coding, const TmEpcText *text)
{
    tm_bit_write(writer, coding.bits, to_number(coding.code == TM_EPC_CODE_NUMERIC ? 1 : 0, text));
}

static gboolean
read_number(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
            GError **error)
{
    *text = to_digits(tm_bit_read(reader, coding.bits),
                      coding.code == TM_EPC_CODE_PADDED ? coding.length : 1);
    return text->length <= coding.length || refuse_large(coding, label, text, error);
}

static gboolean
read_numeric(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
             GError **error)
{
    const TmEpcText stored = to_digits(tm_bit_read(reader, coding.bits), 1);

    if (stored.chars[0] != '1')
        return tm_refuse(error, "the %s is stored as %s, without the 1 that must lead it", label,
                         stored.chars);
    *text = tm_epc_text_new(stored.chars + 1, stored.length - 1U);
    return TRUE;
}

static void
write_chars(TmBitWriter *writer, guint width, const TmEpcText *text)
{
    for (guint i = 0; i < text->length; i++)
        tm_bit_write(writer, width, (guint8)text->chars[i] & ((1U << width) - 1));
}

static void
write_string(TmBitWriter *writer, TmEpcCoding coding, const TmEpcText *text)
{
    write_chars(writer, 7, text);
    writer->at += coding.bits - 7U * text->length;
}

static gboolean
read_string(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
            GError **error)
{
    guint left = coding.bits;

    while (left >= 7) {
        const gchar c = (gchar)tm_bit_read(reader, 7);

        left -= 7;
        if (c == '\0')
            break;
        tm_epc_text_add_char(text, c);
    }
    return tm_bit_read_zeros(reader, left) ||
           tm_refuse(error, "the %s has bits set after its end", label);
}

static void
write_six_bit(TmBitWriter *writer, TmEpcCoding coding, const TmEpcText *text)
{
    write_chars(writer, 6, text);
    tm_bit_write(writer, 6, 0);
}

static gboolean
read_six_bit(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
             GError **error)
{
    for (guint64 code = tm_bit_read(reader, 6); code != 0; code = tm_bit_read(reader, 6))
        tm_epc_text_add_char(text, tm_six_bit_char(code));
    return TRUE;
}

static void
write_cage(TmBitWriter *writer, TmEpcCoding coding, const TmEpcText *text)
{
    const guint width = coding.bits / coding.length;

    if (text->length < coding.length)
        tm_bit_write(writer, width, ' ');
    write_chars(writer, width, text);
}

static gboolean
read_cage(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
          GError **error)
{
    const guint width = coding.bits / coding.length;

    for (guint i = 0; i < coding.length; i++) {
        const guint64 code = tm_bit_read(reader, width);

        if (i > 0 || code != ' ')
            tm_epc_text_add_char(text, (gchar)(width == 6 ? tm_six_bit_char(code) : (gchar)code));
    }
    return TRUE;
}

static void
write_nibbles(TmBitWriter *writer, TmEpcCoding coding, const TmEpcText *text)
{
    write_chars(writer, 4, text);
}

static gboolean
refuse_nibble(const gchar *label, guint64 nibble, GError **error)
{
    return tm_refuse(error, "the %s has hex %X where a decimal digit belongs", label,
                     (guint)nibble);
}

static gboolean
read_nibbles(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
             GError **error)
{
    for (guint i = 0; i < coding.length; i++) {
        const guint64 nibble = tm_bit_read(reader, 4);

        if (nibble > 9)
            return refuse_nibble(label, nibble, error);
        tm_epc_text_add_char(text, (gchar)('0' + nibble));
    }
    return TRUE;
}

static void
write_counted(TmBitWriter *writer, TmEpcCoding coding, const TmEpcText *text)
{
    tm_bit_write(writer, 4, text->length);
    tm_bit_write(writer, tm_epc_decimal_bits(text->length), to_number(0, text));
}

static gboolean
read_counted(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
             GError **error)
{
    const guint8 count = (guint8)tm_bit_read(reader, 4);
    const TmEpcCoding number = {TM_EPC_CODE_PADDED, (guint8)tm_epc_decimal_bits(count), count};

    return read_number(reader, number, label, text, error);
}

static void
write_alnum(TmBitWriter *writer, TmEpcCoding coding, const TmEpcText *text)
{
    tm_epc_alnum_write(writer, text);
}

static gboolean
read_alnum(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
           GError **error)
{
    return tm_epc_alnum_read(reader, label, text, error);
}

static void
write_delimited(TmBitWriter *writer, TmEpcCoding coding, const TmEpcText *text)
{
    const gsize count = tm_epc_text_count_leading_digits(text);
    const TmEpcText digits = tm_epc_text_new(text->chars, count);
    const TmEpcText rest = tm_epc_text_of(text->chars + count);

    write_chars(writer, 4, &digits);
    tm_bit_write(writer, 4, rest.length > 0 ? NIBBLE_THEN_TEXT : NIBBLE_END);
    if (rest.length > 0)
        tm_epc_alnum_write(writer, &rest);
}

static gboolean
read_delimited(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
               GError **error)
{
    guint64 nibble = tm_bit_read(reader, 4);

    for (; nibble <= 9 && !reader->overrun; nibble = tm_bit_read(reader, 4))
        tm_epc_text_add_char(text, (gchar)('0' + nibble));
    if (nibble == NIBBLE_THEN_TEXT)
        return tm_epc_alnum_read(reader, label, text, error);
    return nibble == NIBBLE_END || refuse_nibble(label, nibble, error);
}

static const struct {
    void (*write)(TmBitWriter *writer, TmEpcCoding coding, const TmEpcText *text);
    gboolean (*read)(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
                     GError **error);
} codecs[] = {
    [TM_EPC_CODE_INTEGER] = {write_number, read_number},
    [TM_EPC_CODE_PADDED] = {write_number, read_number},
    [TM_EPC_CODE_NUMERIC] = {write_number, read_numeric},
    [TM_EPC_CODE_STRING] = {write_string, read_string},
    [TM_EPC_CODE_SIX_BIT] = {write_six_bit, read_six_bit},
    [TM_EPC_CODE_CAGE] = {write_cage, read_cage},
    [TM_EPC_CODE_NIBBLES] = {write_nibbles, read_nibbles},
    [TM_EPC_CODE_COUNTED] = {write_counted, read_counted},
    [TM_EPC_CODE_ALNUM] = {write_alnum, read_alnum},
    [TM_EPC_CODE_DELIMITED] = {write_delimited, read_delimited},
};

gboolean
tm_epc_coding_write(TmBitWriter *writer, TmEpcCoding coding, const gchar *label,
                    const TmEpcText *text, GError **error)
{
    if (coding.code == TM_EPC_CODE_INTEGER && !check_integer(coding, label, text, error))
        return FALSE;
    /* The standard does not settle whether a character count of 0 is allowed. */
    if (coding.code == TM_EPC_CODE_ALNUM && text->length == 0)
        return tm_refuse(error, "the %s is missing", label);
    codecs[coding.code].write(writer, coding, text);
    return TRUE;
}

gboolean
tm_epc_coding_read(TmBitReader *reader, TmEpcCoding coding, const gchar *label, TmEpcText *text,
                   GError **error)
{
    gboolean is_valid = FALSE;

    *text = (TmEpcText){0};
    is_valid = codecs[coding.code].read(reader, coding, label, text, error);
    if (reader->overrun) {
        /* Whatever else looked wrong came of the missing bits. */
        g_clear_error(error);
        return tm_refuse(error, "the data ends before the %s does", label);
    }
    return is_valid;
}
