#include "chip/bit-formula.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"

#define LITERAL_ZERO 0xFE
#define LITERAL_ONE 0xFF
#define LAST_TID_BIT (8 * TM_TAG_ID_MAX_BYTES - 1)

static gboolean
append(TmBitFormula *formula, guint64 source)
{
    if (formula->length == TM_BIT_FORMULA_MAX_BITS)
        return FALSE;
    formula->sources[formula->length++] = (guint8)source;
    return TRUE;
}

static gboolean
append_digits(TmBitFormula *formula, const gchar *digits, guint bits_each)
{
    for (const gchar *at = digits; *at != '\0'; at++) {
        const gint value = g_ascii_xdigit_value(*at);

        if (value < 0 || value >> bits_each != 0)
            return FALSE;
        for (guint bit = bits_each; bit > 0; bit--) {
            if (!append(formula, value >> (bit - 1) & 1 ? LITERAL_ONE : LITERAL_ZERO))
                return FALSE;
        }
    }
    return *digits != '\0';
}

static gboolean
append_zeros(TmBitFormula *formula, const gchar *digits)
{
    guint64 count = 0;
    gboolean ok = g_ascii_string_to_unsigned(digits, 10, 1, TM_BIT_FORMULA_MAX_BITS, &count, NULL);

    while (ok && count-- > 0)
        ok = append(formula, LITERAL_ZERO);
    return ok;
}

static gboolean
append_range(TmBitFormula *formula, const gchar *term)
{
    g_auto(GStrv) ends = g_strsplit(term, "-", 2);
    guint64 first = 0;
    guint64 last = 0;
    gboolean ok = g_ascii_string_to_unsigned(ends[0], 16, 0, LAST_TID_BIT, &first, NULL) &&
                  g_ascii_string_to_unsigned(ends[1] != NULL ? ends[1] : ends[0], 16, first,
                                             LAST_TID_BIT, &last, NULL);

    while (ok && first <= last)
        ok = append(formula, first++);
    return ok;
}

static gboolean
append_term(TmBitFormula *formula, const gchar *term)
{
    switch (*term) {
    case '\0':
        return TRUE;
    case 'b':
        return append_digits(formula, term + 1, 1);
    case 'x':
        return append_digits(formula, term + 1, 4);
    case 'z':
        return append_zeros(formula, term + 1);
    default:
        return append_range(formula, term);
    }
}

gboolean
tm_bit_formula_parse(const gchar *text, TmBitFormula *formula, GError **error)
{
    g_auto(GStrv) terms = g_strsplit_set(text, " ,", -1);

    formula->length = 0;
    for (gsize i = 0; terms[i] != NULL; i++) {
        if (!append_term(formula, terms[i]))
            return tm_refuse(error,
                             "'%s' is not TID bits (55-5F), literal bits (b101, x3008) or zeros "
                             "(z14), within %d bits in all",
                             terms[i], TM_BIT_FORMULA_MAX_BITS);
    }
    return TRUE;
}

void
tm_bit_formula_apply(const TmBitFormula *formula, const TmTagId *tid, guint8 *result)
{
    for (guint i = 0; i < formula->length; i++) {
        const guint8 source = formula->sources[i];

        tm_bits_put(result, i, 1,
                    source > LAST_TID_BIT ? source == LITERAL_ONE
                                          : tm_bits_get(tid->bytes, source, 1));
    }
}

guint64
tm_bit_formula_evaluate(const TmBitFormula *formula, const TmTagId *tid)
{
    guint8 result[TM_BIT_FORMULA_MAX_BITS / 8] = {0};

    tm_bit_formula_apply(formula, tid, result);
    return tm_bits_get(result, 0, MIN(formula->length, 64));
}
