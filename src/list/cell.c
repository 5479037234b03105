#include "list/cell.h"

#include <string.h>

#include "base/error.h"

#define DIGITS "0123456789"

static const gchar *const damage_texts[] = {
    [TM_DAMAGE_ERROR] = "is a spreadsheet's error, not a value; correct the cell and save again",
    [TM_DAMAGE_ROUNDED] = "is a code that a spreadsheet took for a number, losing digits; format "
                          "the column as Text, enter the values again and save",
    [TM_DAMAGE_NO_RESULT] = "is a formula with no saved result; open the workbook in a "
                            "spreadsheet and save it again",
    [TM_DAMAGE_DATE] = "is formatted as a date but is none; format the column as Text",
};

/* As English, German, French, Spanish, Italian, Dutch and Nordic spreadsheets write them. */
static const gchar *const error_values[] = {
    "#N/A",      "#VALUE!",  "#REF!",    "#DIV/0!",   "#NAME?",   "#NUM!",    "#NULL!",
    "#SPILL!",   "#CALC!",   "#ERROR!",  "#NV",       "#WERT!",   "#BEZUG!",  "#ZAHL!",
    "#VALEUR!",  "#NOM?",    "#NOMBRE!", "#N/D",      "#¡VALOR!", "#¡REF!",   "#¡DIV/0!",
    "#¿NOMBRE?", "#VALORE!", "#RIF!",    "#NOME?",    "#N/B",     "#WAARDE!", "#VERW!",
    "#NAAM?",    "#SAKNAS!", "#I/T",     "#PUUTTUU!", NULL,
};

static gboolean
is_blank(gunichar character)
{
    /* Zero-width spaces, direction marks and byte-order marks come along with pasted text. */
    return g_unichar_isspace(character) || character == 0x200B || character == 0x200E ||
           character == 0x200F || (character >= 0x202A && character <= 0x202E) ||
           character == 0x2060 || character == 0xFEFF;
}

static void
trim(GString *text)
{
    const gchar *start = text->str;
    const gchar *end = text->str + text->len;

    while (start < end && is_blank(g_utf8_get_char(start)))
        start = g_utf8_next_char(start);
    while (start < end && is_blank(g_utf8_get_char(g_utf8_prev_char(end))))
        end = g_utf8_prev_char(end);
    g_string_truncate(text, (gsize)(end - text->str));
    g_string_erase(text, 0, start - text->str);
}

static gboolean
consists_of(const gchar *text, const gchar *characters)
{
    return *text != '\0' && text[strspn(text, characters)] == '\0';
}

/* An apostrophe guards a code or a would-be formula, but belongs to '90s and 't Hooft. */
static gboolean
needs_guard(const gchar *text)
{
    if (*text == '\0' || strchr(text, '\'') != NULL)
        return FALSE;
    return strchr("=+-@", *text) != NULL || (*text == '0' && strchr(text, ' ') == NULL) ||
           (consists_of(text, DIGITS "ABCDEFabcdef-./") && strpbrk(text, DIGITS) != NULL);
}

void
tm_cell_tidy(GString *text)
{
    static const gchar *const fixed_spaces[] = {"\u00A0", "\u2007", "\u2009", "\u202F"};

    if (!g_str_is_ascii(text->str))
        for (gsize i = 0; i < G_N_ELEMENTS(fixed_spaces); i++)
            g_string_replace(text, fixed_spaces[i], " ", 0);
    trim(text);
    if (g_str_has_prefix(text->str, "=\"") &&
        strchr(text->str + 2, '"') == text->str + text->len - 1) {
        g_string_erase(g_string_truncate(text, text->len - 1), 0, 2);
        trim(text);
    } else if (text->str[0] == '\'' && needs_guard(text->str + 1)) {
        g_string_erase(text, 0, 1);
    }
}

typedef struct {
    const gchar *fraction; /* the digits after the decimal mark */
    gsize n_fraction;
    gboolean has_plus;
    guint64 exponent;
} Scientific;

/* One digit, perhaps a fraction, and an exponent that is not negative. */
static gboolean
parse_scientific(const gchar *text, Scientific *number)
{
    if (!g_ascii_isdigit(text[0]))
        return FALSE;

    const gboolean has_mark = text[1] == '.' || text[1] == ',';

    number->fraction = text + (has_mark ? 2 : 1);
    number->n_fraction = has_mark ? strspn(number->fraction, DIGITS) : 0;

    const gchar *rest = number->fraction + number->n_fraction;

    if (g_ascii_toupper(*rest) != 'E')
        return FALSE;
    number->has_plus = rest[1] == '+';
    return g_ascii_string_to_unsigned(rest + (number->has_plus ? 2 : 1), 10, 0, 999,
                                      &number->exponent, NULL);
}

static TmDamage
find_damage(const gchar *text)
{
    Scientific number;

    /* A column that is too narrow shows, and may be saved as, a row of hashes. */
    if (*text == '#' &&
        (g_strv_contains(error_values, text) || (strlen(text) > 3 && consists_of(text, "#"))))
        return TM_DAMAGE_ERROR;
    /* With neither a fraction nor a plus it is hex, such as 1E3. */
    if (parse_scientific(text, &number) && (number.has_plus || number.n_fraction > 0))
        return TM_DAMAGE_ROUNDED;
    return TM_DAMAGE_NONE;
}

gboolean
tm_cell_check(TmCell cell, GError **error)
{
    const TmDamage damage = cell.damage != TM_DAMAGE_NONE ? cell.damage : find_damage(cell.text);

    return damage == TM_DAMAGE_NONE || tm_refuse(error, "'%s' %s", cell.text, damage_texts[damage]);
}

/* The digits of a number in exponent form that spells out every one of them; else NULL. */
static gchar *
expand_scientific(const gchar *text)
{
    Scientific number;

    if (!parse_scientific(text, &number) || number.exponent > number.n_fraction ||
        number.exponent >= TM_EXACT_DIGITS ||
        strspn(number.fraction + number.exponent, "0") < number.n_fraction - number.exponent)
        return NULL;
    return g_strdup_printf("%c%.*s", text[0], (gint)number.exponent, number.fraction);
}

/* Whether `text` is digits in threes, with the same mark between each two groups. */
static gboolean
is_grouped(const gchar *text)
{
    const gsize first = strspn(text, DIGITS);
    const gchar mark = text[first];

    if (first < 1 || first > 3 || text[0] == '0' || mark == '\0' || strchr(",. '", mark) == NULL)
        return FALSE;
    for (text += first; *text == mark && strspn(text + 1, DIGITS) == 3;)
        text += 4;
    return *text == '\0';
}

/* Takes off a fraction of zeros. In 1,000,000 the last comma is no decimal mark. */
static void
drop_zero_fraction(gchar *text)
{
    gchar *mark = text + strlen(text);

    while (mark > text && *mark != '.' && *mark != ',')
        mark--;
    if (mark > text && strchr(text, *mark) == mark && consists_of(mark + 1, "0"))
        *mark = '\0';
}

static gchar *
keep_digits(const gchar *text)
{
    GString *digits = g_string_new(NULL);

    for (; *text != '\0'; text++)
        if (g_ascii_isdigit(*text))
            g_string_append_c(digits, *text);
    return g_string_free(digits, FALSE);
}

/* Makes full-width and other scripts' digits, and the Swiss group mark, ASCII. */
static gchar *
fold_digits(const gchar *text)
{
    GString *folded = g_string_new(NULL);

    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        const gunichar character = g_utf8_get_char(text);

        if (g_unichar_isdigit(character))
            g_string_append_c(folded, DIGITS[g_unichar_digit_value(character)]);
        else
            g_string_append_unichar(folded, character == 0x2019 ? '\'' : character);
    }
    return g_string_free(folded, FALSE);
}

gchar *
tm_cell_dup_digits(TmCell cell, gboolean comma_groups, GError **error)
{
    if (cell.damage == TM_DAMAGE_NONE) {
        gchar *plain = *cell.text == '\0' || consists_of(cell.text, DIGITS)
                           ? g_strdup(cell.text)
                           : expand_scientific(cell.text);

        if (plain != NULL)
            return plain;
    }
    if (!tm_cell_check(cell, error))
        return NULL;

    g_autofree gchar *text = fold_digits(cell.text);
    const gchar *mark = text + strspn(text, DIGITS);

    if (!is_grouped(text)) {
        drop_zero_fraction(text);
    } else if (strlen(mark) == 4 && (*mark == '.' || (*mark == ',' && !comma_groups))) {
        tm_set_refusal(error,
                       "'%s' is ambiguous, as '%c' may mark thousands or decimals; write the "
                       "number in plain digits",
                       cell.text, *mark);
        return NULL;
    }
    /* Spaces may stand anywhere, as they do under a barcode. */
    if (is_grouped(text) || consists_of(text, DIGITS " "))
        return keep_digits(text);
    tm_set_refusal(error, "'%s' is not a whole number; write it in plain digits", cell.text);
    return NULL;
}
