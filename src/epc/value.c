#include "epc/value.h"

#include <string.h>

#include "base/error.h"

void
tm_epc_text_add(TmEpcText *text, const gchar *chars, gsize length)
{
    const gsize taken = MIN(length, sizeof text->chars - 1 - text->length);

    memcpy(text->chars + text->length, chars, taken);
    text->length = (guint8)(text->length + taken);
    text->chars[text->length] = '\0';
}

void
tm_epc_text_add_char(TmEpcText *text, gchar c)
{
    if (text->length == sizeof text->chars - 1)
        return;
    text->chars[text->length++] = c;
    text->chars[text->length] = '\0';
}

TmEpcText
tm_epc_text_new(const gchar *chars, gsize length)
{
    TmEpcText text = {0};

    tm_epc_text_add(&text, chars, length);
    return text;
}

TmEpcText
tm_epc_text_of(const gchar *string)
{
    return tm_epc_text_new(string, strlen(string));
}

void
tm_epc_text_pad(TmEpcText *text, guint length)
{
    TmEpcText padded = {0};

    for (guint i = text->length; i < length; i++)
        tm_epc_text_add_char(&padded, '0');
    tm_epc_text_add(&padded, text->chars, text->length);
    *text = padded;
}

gsize
tm_epc_text_count_leading_digits(const TmEpcText *text)
{
    gsize count = 0;

    while (g_ascii_isdigit(text->chars[count]))
        count++;
    return count;
}

gboolean
tm_epc_text_unescape(TmEpcText *text, const gchar *chars, gsize length, const gchar *reserved,
                     GError **error)
{
    *text = (TmEpcText){0};
    for (gsize i = 0; i < length; i++) {
        gchar c = chars[i];

        if (c == '%') {
            if (length - i < 3 || !g_ascii_isxdigit(chars[i + 1]) ||
                !g_ascii_isxdigit(chars[i + 2]))
                return tm_refuse(error, "'%%' is not followed by two hex digits; write a percent "
                                        "sign as %%25");
            c = (gchar)(g_ascii_xdigit_value(chars[i + 1]) << 4 |
                        g_ascii_xdigit_value(chars[i + 2]));
            i += 2;
        } else if (!g_ascii_isalnum(c) && strchr(reserved, c) != NULL) {
            return tm_refuse(error, "'%c' must be written %%%02X in a URI", c, (guint)c);
        }
        tm_epc_text_add_char(text, c);
    }
    return TRUE;
}

/* All sets have the digits. */
static const struct {
    const gchar *others;
    const gchar *description;
} charsets[] = {
    [TM_EPC_DIGITS] = {"", "digits"},
    [TM_EPC_SET_82] = {"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!\"%&'()*+,-./:;<=>?_",
                       "A-Z, a-z, digits and !\"%&'()*+,-./:;<=>?_"},
    [TM_EPC_SET_39] = {"ABCDEFGHIJKLMNOPQRSTUVWXYZ#-/", "A-Z, digits and #-/"},
    [TM_EPC_SET_CAGE] = {"ABCDEFGHJKLMNPQRSTUVWXYZ", "digits and capitals other than I and O"},
};

gboolean
tm_epc_check_charset(const gchar *label, const TmEpcText *text, TmEpcCharset charset,
                     GError **error)
{
    const gchar *allowed = charsets[charset].description;

    for (const gchar *at = text->chars; at < text->chars + text->length; at++) {
        gunichar c = 0;

        if (g_ascii_isdigit(*at) || (*at != '\0' && strchr(charsets[charset].others, *at) != NULL))
            continue;
        c = g_utf8_get_char_validated(at, -1);
        if (g_unichar_validate(c) && g_unichar_isprint(c))
            return tm_refuse(error, "the %s has '%.*s'; only %s are allowed", label,
                             (gint)(g_utf8_next_char(at) - at), at, allowed);
        return tm_refuse(error, "the %s has the byte %02X; only %s are allowed", label, (guint8)*at,
                         allowed);
    }
    return TRUE;
}

static gchar
check_digit(const gchar *digits, gsize count)
{
    guint sum = 0;

    for (gsize i = 0; i < count; i++)
        sum += (guint)(digits[count - 1 - i] - '0') * (i % 2 == 0 ? 3 : 1);
    return (gchar)('0' + (10 - sum % 10) % 10);
}

static gboolean
check_length(const TmEpcValue *value, const TmEpcText *text, GError **error)
{
    const gchar *unit = value->charset == TM_EPC_DIGITS ? "digits" : "characters";

    if (text->length >= value->min_length && text->length <= value->max_length)
        return TRUE;
    if (text->length == 0)
        return tm_refuse(error, "the %s is empty", value->label);
    if (value->min_length == value->max_length)
        return tm_refuse(error, "the %s '%s' must have %u %s%s", value->label, text->chars,
                         value->max_length, unit,
                         value->rules & TM_EPC_CHECK_DIGIT ? ", check digit included" : "");
    if (text->length > value->max_length)
        return tm_refuse(error, "the %s '%s' has more than %u %s", value->label, text->chars,
                         value->max_length, unit);
    return tm_refuse(error, "the %s '%s' has fewer than %u %s", value->label, text->chars,
                     value->min_length, unit);
}

/* What is wrong, as the end of a sentence, or NULL. */
static const gchar *
find_broken_rule(TmEpcRules rules, const TmEpcText *text)
{
    const gchar *chars = text->chars;

    if (rules & TM_EPC_FILLER_ZERO && chars[0] != '0')
        return "must start with 0 when it has 14 digits";
    if (rules & TM_EPC_PLAIN_NUMBER && chars[0] == '0' && text->length > 1)
        return "must not have a leading zero";
    if (rules & TM_EPC_PREFIXED &&
        tm_epc_text_count_leading_digits(text) < TM_EPC_MIN_PLUS_PREFIX_DIGITS)
        return "does not start with the digits of a company prefix";
    if (rules & TM_EPC_NO_HASH && strchr(chars, '#') != NULL)
        return "must not have '#'";
    if (rules & TM_EPC_HASH_LEADS && (g_str_equal(chars, "#") || strchr(chars + 1, '#') != NULL))
        return "may have '#' only in front of its other characters";
    return NULL;
}

gboolean
tm_epc_set_value(TmEpc *epc, guint index, const TmEpcText *text, GError **error)
{
    const TmEpcValue *value = epc->family->values[index];
    const gchar *broken = NULL;

    if (!tm_epc_check_charset(value->label, text, value->charset, error) ||
        !check_length(value, text, error))
        return FALSE;
    broken = find_broken_rule(value->rules, text);
    if (broken != NULL)
        return tm_refuse(error, "the %s '%s' %s", value->label, text->chars, broken);
    if (value->rules & TM_EPC_CHECK_DIGIT) {
        const gchar expected = check_digit(text->chars, text->length - 1U);

        if (text->chars[text->length - 1] != expected)
            return tm_refuse(error, "the %s '%s' has check digit %c, but its other digits give %c",
                             value->label, text->chars, text->chars[text->length - 1], expected);
    }
    epc->values[index] = *text;
    return TRUE;
}

gboolean
tm_epc_set_short_value(TmEpc *epc, guint index, const TmEpcText *text, GError **error)
{
    const TmEpcValue *value = epc->family->values[index];
    TmEpcText padded = *text;

    if (value->padded_from > 0 && text->length >= value->padded_from)
        tm_epc_text_pad(&padded, value->max_length);
    return tm_epc_set_value(epc, index, &padded, error);
}

static guint
two_digits(const gchar *digits)
{
    return (guint)((digits[0] - '0') * 10 + (digits[1] - '0'));
}

gboolean
tm_epc_set_date(TmEpc *epc, guint type, const TmEpcText *yymmdd, GError **error)
{
    const gchar *digits = yymmdd->chars;
    guint month = 0;

    if (!tm_epc_check_charset("date", yymmdd, TM_EPC_DIGITS, error))
        return FALSE;
    if (yymmdd->length != 6)
        return tm_refuse(error, "the date '%s' is not YYMMDD", digits);
    month = two_digits(digits + 2);
    if (month < 1 || month > 12)
        return tm_refuse(error, "the date '%s' (YYMMDD) has month %u", digits, month);
    /* Day 00 stands for an unspecified day. */
    if (two_digits(digits + 4) >
        g_date_get_days_in_month((GDateMonth)month, (GDateYear)(2000 + two_digits(digits))))
        return tm_refuse(error, "the date '%s' (YYMMDD) is past the end of its month", digits);
    epc->date = *yymmdd;
    epc->date_type = type;
    return TRUE;
}

const TmEpcText *
tm_epc_get_classic_value(const TmEpc *epc, guint index)
{
    static const TmEpcText zero = {1, "0"};

    if (epc->family->values[index]->rules & TM_EPC_OPTIONAL && epc->values[index].length == 0)
        return &zero;
    return &epc->values[index];
}

gboolean
tm_epc_set_classic_value(TmEpc *epc, guint index, const TmEpcText *text, GError **error)
{
    if (epc->family->values[index]->rules & TM_EPC_OPTIONAL && text->length == 1 &&
        text->chars[0] == '0')
        return TRUE;
    return tm_epc_set_value(epc, index, text, error);
}

guint
tm_epc_prefix_offset(const TmEpcFamily *family)
{
    return family->lead_field != NULL || family->values[0]->rules & TM_EPC_FILLER_ZERO ? 1 : 0;
}

guint
tm_epc_reference_digits(const TmEpcFamily *family, guint prefix_length)
{
    const TmEpcValue *key = family->values[0];

    return key->max_length - prefix_length - (key->rules & TM_EPC_FILLER_ZERO ? 2 : 1);
}

gboolean
tm_epc_check_prefix(const TmEpc *epc, const TmEpcText *prefix, GError **error)
{
    const TmEpcScheme *scheme = epc->options.scheme;
    const guint fewest = scheme != NULL && tm_epc_scheme_is_plus(scheme)
                             ? TM_EPC_MIN_PLUS_PREFIX_DIGITS
                             : TM_EPC_MIN_PREFIX_DIGITS;

    if (!tm_epc_check_charset("company prefix", prefix, TM_EPC_DIGITS, error))
        return FALSE;
    if (prefix->length < fewest || prefix->length > TM_EPC_MAX_PREFIX_DIGITS)
        return tm_refuse(error, "the company prefix '%s' must have %u to %u digits", prefix->chars,
                         fewest, TM_EPC_MAX_PREFIX_DIGITS);
    return TRUE;
}

gboolean
tm_epc_join_key(TmEpc *epc, const TmEpcText *prefix, const TmEpcText *reference, GError **error)
{
    const TmEpcFamily *family = epc->family;
    const TmEpcValue *value = family->values[0];
    const guint lead = family->lead_field != NULL ? 1 : 0;
    TmEpcText key = {0};

    if (!tm_epc_check_prefix(epc, prefix, error) ||
        !tm_epc_check_charset(family->reference_label, reference, value->charset, error))
        return FALSE;
    if (value->rules & TM_EPC_CHECK_DIGIT) {
        const guint digits = tm_epc_reference_digits(family, prefix->length);

        if (reference->length != digits)
            return tm_refuse(error, "after a company prefix of %u digits, the %s '%s' must have %u",
                             prefix->length, family->reference_label, reference->chars, digits);
    } else if (reference->length == 0) {
        return tm_refuse(error, "the %s is empty", family->reference_label);
    }

    if (tm_epc_prefix_offset(family) > 0)
        tm_epc_text_add(&key, lead > 0 ? reference->chars : "0", 1);
    tm_epc_text_add(&key, prefix->chars, prefix->length);
    tm_epc_text_add(&key, reference->chars + lead, reference->length - lead);
    if (value->rules & TM_EPC_CHECK_DIGIT)
        tm_epc_text_add_char(&key, check_digit(key.chars, key.length));
    epc->options.prefix_length = prefix->length;
    return tm_epc_set_value(epc, 0, &key, error);
}

gboolean
tm_epc_split_key(const TmEpc *epc, TmEpcText *prefix, TmEpcText *reference, GError **error)
{
    const TmEpcFamily *family = epc->family;
    const TmEpcValue *value = family->values[0];
    const TmEpcText *key = &epc->values[0];
    const guint start = tm_epc_prefix_offset(family);
    const guint end = start + epc->options.prefix_length;

    if (key->length <= end || tm_epc_text_count_leading_digits(key) < end)
        return tm_refuse(error, "the %s '%s' is not a company prefix of %u digits and then its %s",
                         value->label, key->chars, epc->options.prefix_length,
                         family->reference_label);
    *prefix = tm_epc_text_new(key->chars + start, end - start);
    *reference = tm_epc_text_new(key->chars, family->lead_field != NULL ? 1 : 0);
    tm_epc_text_add(reference, key->chars + end,
                    key->length - end - (value->rules & TM_EPC_CHECK_DIGIT ? 1 : 0));
    return TRUE;
}
