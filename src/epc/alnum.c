#include "epc/alnum.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"

#define METHOD_BITS 3
#define COUNT_BITS 5
#define CODE_40_BASE 40

typedef struct Method Method;

struct Method {
    const gchar *alphabet; /* NULL for ASCII */
    guint char_bits;       /* 0 if characters are not stored one by one */
    guint (*measure)(const Method *method, guint count);
    void (*write)(const Method *method, TmBitWriter *writer, const TmEpcText *text);
    gboolean (*read)(const Method *method, TmBitReader *reader, guint count, TmEpcText *text);
};

guint
tm_epc_decimal_bits(guint digits)
{
    /* log2(10) is 3.3219..., which this follows exactly for far more digits than an EPC has. */
    return (digits * 3322 + 999) / 1000;
}

static guint
code_of(const Method *method, gchar c)
{
    if (method->alphabet == NULL)
        return (guint8)c;
    return (guint)(strchr(method->alphabet, c) - method->alphabet);
}

static guint
measure_decimal(const Method *method, guint count)
{
    return tm_epc_decimal_bits(count);
}

/* Twenty digits take 67 bits, so both directions do long arithmetic. */
static void
write_decimal(const Method *method, TmBitWriter *writer, const TmEpcText *text)
{
    guint8 number[16] = {0};

    for (guint i = 0; i < text->length; i++) {
        guint carry = code_of(method, text->chars[i]);

        for (gsize at = sizeof number; at-- > 0; carry >>= 8) {
            carry += number[at] * 10U;
            number[at] = (guint8)carry;
        }
    }
    for (gsize left = tm_epc_decimal_bits(text->length); left > 0; left--)
        tm_bit_write(writer, 1, tm_bits_get(number, 8 * sizeof number - left, 1));
}

static gboolean
read_decimal(const Method *method, TmBitReader *reader, guint count, TmEpcText *text)
{
    guint8 digits[1 << COUNT_BITS] = {0};
    guint overflow = 0;

    for (guint left = tm_epc_decimal_bits(count); left > 0; left--) {
        guint carry = (guint)tm_bit_read(reader, 1);

        for (guint at = count; at-- > 0; carry /= 10) {
            carry += digits[at] * 2U;
            digits[at] = (guint8)(carry % 10);
        }
        overflow |= carry;
    }
    for (guint i = 0; i < count; i++)
        tm_epc_text_add_char(text, method->alphabet[digits[i]]);
    return overflow == 0;
}

static guint
measure_each(const Method *method, guint count)
{
    return count * method->char_bits;
}

static void
write_each(const Method *method, TmBitWriter *writer, const TmEpcText *text)
{
    for (guint i = 0; i < text->length; i++)
        tm_bit_write(writer, method->char_bits, code_of(method, text->chars[i]));
}

static gboolean
read_each(const Method *method, TmBitReader *reader, guint count, TmEpcText *text)
{
    for (guint i = 0; i < count; i++) {
        const gchar code = (gchar)tm_bit_read(reader, method->char_bits);

        tm_epc_text_add(text, method->alphabet != NULL ? method->alphabet + code : &code, 1);
    }
    return TRUE;
}

static guint
measure_code_40(const Method *method, guint count)
{
    return (count + 2) / 3 * 16;
}

/* Three characters make a word. Their codes start at 1, and 0 fills the last word. */
static void
write_code_40(const Method *method, TmBitWriter *writer, const TmEpcText *text)
{
    for (guint first = 0; first < text->length; first += 3) {
        guint word = 0;

        for (guint i = first; i < first + 3; i++)
            word =
                word * CODE_40_BASE + (i < text->length ? code_of(method, text->chars[i]) + 1 : 0);
        tm_bit_write(writer, 16, word + 1);
    }
}

static gboolean
read_code_40(const Method *method, TmBitReader *reader, guint count, TmEpcText *text)
{
    for (guint first = 0; first < count; first += 3) {
        const guint word = (guint16)(tm_bit_read(reader, 16) - 1);
        const guint codes[] = {word / CODE_40_BASE / CODE_40_BASE,
                               word / CODE_40_BASE % CODE_40_BASE, word % CODE_40_BASE};

        for (guint i = 0; i < 3; i++) {
            if (codes[i] >= CODE_40_BASE || (codes[i] == 0) != (first + i >= count))
                return FALSE;
            if (codes[i] > 0)
                tm_epc_text_add_char(text, method->alphabet[codes[i] - 1]);
        }
    }
    return TRUE;
}

/* In the order of their indicators. */
static const Method methods[] = {
    {"0123456789", 0, measure_decimal, write_decimal, read_decimal},
    {"0123456789ABCDEF", 4, measure_each, write_each, read_each},
    {"0123456789abcdef", 4, measure_each, write_each, read_each},
    {"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_", 6, measure_each,
     write_each, read_each},
    {NULL, 7, measure_each, write_each, read_each},
    {"ABCDEFGHIJKLMNOPQRSTUVWXYZ-.:0123456789", 0, measure_code_40, write_code_40, read_code_40},
};

void
tm_epc_alnum_write(TmBitWriter *writer, const TmEpcText *text)
{
    guint fewest = G_MAXUINT;
    gsize best = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(methods); i++) {
        const Method *method = &methods[i];
        const guint bits = method->measure(method, text->length);

        if (bits < fewest &&
            (method->alphabet == NULL || strspn(text->chars, method->alphabet) == text->length)) {
            fewest = bits;
            best = i;
        }
    }
    tm_bit_write(writer, METHOD_BITS, best);
    tm_bit_write(writer, COUNT_BITS, text->length);
    methods[best].write(&methods[best], writer, text);
}

gboolean
tm_epc_alnum_read(TmBitReader *reader, const gchar *label, TmEpcText *text, GError **error)
{
    const guint index = (guint)tm_bit_read(reader, METHOD_BITS);
    const guint count = (guint)tm_bit_read(reader, COUNT_BITS);

    if (index >= G_N_ELEMENTS(methods))
        return tm_refuse(error, "the %s has encoding indicator %u, which is reserved", label,
                         index);
    if (!methods[index].read(&methods[index], reader, count, text))
        return tm_refuse(error,
                         "the bits of the %s do not make as many characters as it should have (%u)",
                         label, count);
    return TRUE;
}
