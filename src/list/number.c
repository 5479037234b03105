#include "list/number.h"

#include <math.h>
#include <string.h>

#define SECONDS_PER_DAY 86400
#define EXACT_BELOW 1e15
#define SHORTEST_GTIN_DIGITS 8
/* The day after 9999-12-31. */
#define DAYS_END 2958466
/* Counting from 1900 includes a 29 February that never was. */
#define FALSE_LEAP_DAY 60

static const struct {
    guint first, last;
    TmNumberKind kind;
} builtins[] = {
    {11, 11, TM_NUMBER_SCIENTIFIC}, {14, 17, TM_NUMBER_DATE}, {18, 21, TM_NUMBER_TIME},
    {22, 22, TM_NUMBER_DATE_TIME},  {27, 31, TM_NUMBER_DATE}, {32, 33, TM_NUMBER_TIME},
    {34, 36, TM_NUMBER_DATE},       {45, 47, TM_NUMBER_TIME}, {48, 48, TM_NUMBER_SCIENTIFIC},
    {50, 58, TM_NUMBER_DATE},       {71, 74, TM_NUMBER_DATE}, {81, 81, TM_NUMBER_DATE},
};

TmNumberFormat
tm_number_format_builtin(guint id)
{
    for (gsize i = 0; i < G_N_ELEMENTS(builtins); i++)
        if (id >= builtins[i].first && id <= builtins[i].last)
            return (TmNumberFormat){builtins[i].kind};
    return (TmNumberFormat){TM_NUMBER_PLAIN};
}

/* Splits the part of a code that is for positive numbers into its symbols, in lower case, and the
 * mask that it would be as a padded number. */
static void
split_code(const gchar *code, GString *symbols, GString *mask)
{
    for (; *code != '\0' && *code != ';'; code++) {
        const gchar *close =
            strchr("\"[", *code) ? strchr(code + 1, *code == '[' ? ']' : '"') : NULL;

        if (close != NULL) {
            /* Brackets hold a colour, a locale or a condition. */
            if (*code == '"')
                g_string_append_len(mask, code + 1, close - code - 1);
            code = close;
        } else if (strchr("\\_*", *code) != NULL && code[1] != '\0') {
            const gchar *after = g_utf8_next_char(code + 1);

            if (*code == '\\')
                g_string_append_len(mask, code + 1, after - code - 1);
            code = after - 1;
        } else {
            g_string_append_c(symbols, g_ascii_tolower(*code));
            if (*code != '#')
                g_string_append_c(mask, *code == '0' ? TM_NUMBER_DIGIT : *code);
        }
    }
}

static guint
count_digits(const gchar *mask)
{
    guint count = 0;

    for (; *mask != '\0'; mask++)
        count += *mask == TM_NUMBER_DIGIT;
    return count;
}

static TmNumberKind
classify(const gchar *symbols, const gchar *mask)
{
    const gboolean has_time = strpbrk(symbols, "hs:") != NULL;

    if (strstr(symbols, "general") != NULL)
        return TM_NUMBER_PLAIN;
    if (strstr(symbols, "e+") != NULL || strstr(symbols, "0e-") != NULL)
        return TM_NUMBER_SCIENTIFIC;
    if (strpbrk(symbols, "yd") != NULL)
        return has_time ? TM_NUMBER_DATE_TIME : TM_NUMBER_DATE;
    if (has_time)
        return TM_NUMBER_TIME;
    if (strchr(symbols, 'm') != NULL)
        return TM_NUMBER_DATE;
    /* With one zero, as in 0 "pcs", the rest is a unit and no part of the value. */
    return count_digits(mask) > 1 && strpbrk(symbols, ".,%?") == NULL ? TM_NUMBER_PADDED
                                                                      : TM_NUMBER_PLAIN;
}

TmNumberFormat
tm_number_format_parse(const gchar *code)
{
    g_autoptr(GString) symbols = g_string_new(NULL);
    g_autoptr(GString) mask = g_string_new(NULL);
    TmNumberFormat format = {0};

    split_code(code, symbols, mask);
    format.kind = classify(symbols->str, mask->str);
    if (format.kind == TM_NUMBER_PADDED &&
        g_strlcpy(format.mask, mask->str, sizeof format.mask) >= sizeof format.mask)
        return (TmNumberFormat){TM_NUMBER_PLAIN};
    return format;
}

/* Digits beyond those of the mask go in front of its first. */
static void
apply_mask(GString *text, const gchar *mask)
{
    g_autofree gchar *digits = g_strdup(text->str);
    const gchar *next = digits;
    gsize left = text->len;
    guint places = count_digits(mask);

    g_string_truncate(text, 0);
    for (; *mask != '\0'; mask++) {
        if (*mask != TM_NUMBER_DIGIT) {
            g_string_append_c(text, *mask);
            continue;
        }
        if (left < places)
            g_string_append_c(text, '0');
        for (; left >= places; left--)
            g_string_append_c(text, *next++);
        places--;
    }
}

static TmDamage
render_date(GString *text, gdouble value, TmNumberKind kind, gboolean from_1904)
{
    if (value < 0 || value >= DAYS_END)
        return TM_DAMAGE_DATE;

    const gint64 seconds = llround(value * SECONDS_PER_DAY);
    const guint day = (guint)(seconds / SECONDS_PER_DAY);
    const guint clock_s = (guint)(seconds % SECONDS_PER_DAY);
    GDate date;

    if (kind == TM_NUMBER_TIME) {
        g_string_printf(text, "%02u:%02u:%02u", day * 24 + clock_s / 3600, clock_s / 60 % 60,
                        clock_s % 60);
        return TM_DAMAGE_NONE;
    }
    if (!from_1904 && (day == 0 || day == FALSE_LEAP_DAY))
        return TM_DAMAGE_DATE;
    g_date_clear(&date, 1);
    g_date_set_dmy(&date, 1, G_DATE_JANUARY, from_1904 ? 1904 : 1900);
    g_date_add_days(&date, from_1904 ? day : day - (day > FALSE_LEAP_DAY ? 2 : 1));
    g_string_printf(text, "%04u-%02u-%02u", g_date_get_year(&date), g_date_get_month(&date),
                    g_date_get_day(&date));
    if (kind == TM_NUMBER_DATE_TIME && clock_s != 0)
        g_string_append_printf(text, " %02u:%02u:%02u", clock_s / 3600, clock_s / 60 % 60,
                               clock_s % 60);
    return TM_DAMAGE_NONE;
}

/* Rounds to the digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3; with no exponent. */
static void
render_decimal(GString *text, gdouble value)
{
    const gint magnitude = value == 0 ? 0 : (gint)floor(log10(fabs(value)));
    gchar format[16];
    gchar digits[G_ASCII_DTOSTR_BUF_SIZE * 2];

    g_snprintf(format, sizeof format, "%%.%df", CLAMP(TM_EXACT_DIGITS - 1 - magnitude, 1, 40));
    g_string_assign(text, g_ascii_formatd(digits, sizeof digits, format, value == 0 ? 0 : value));
    while (text->str[text->len - 1] == '0')
        g_string_truncate(text, text->len - 1);
    if (text->str[text->len - 1] == '.')
        g_string_truncate(text, text->len - 1);
}

static gboolean
is_digits(const GString *text)
{
    return strspn(text->str, "0123456789") == text->len;
}

/* Typing 0001E3, or opening a CSV file with 9.506E+12, leaves a round number in scientific format.
 * A real GTIN in that format is long, and seldom ends in more than one zero. */
static gboolean
is_suspiciously_round(const GString *digits)
{
    return g_str_has_suffix(digits->str, digits->len < SHORTEST_GTIN_DIGITS ? "0" : "000");
}

TmDamage
tm_number_render(GString *text, const TmNumberFormat *format, gboolean from_1904)
{
    gchar *end = NULL;
    const gdouble value = g_ascii_strtod(text->str, &end);

    if (end == text->str || end[strspn(end, " \t\r\n")] != '\0' || !isfinite(value))
        return TM_DAMAGE_ERROR;
    if (fabs(value) >= EXACT_BELOW)
        return TM_DAMAGE_ROUNDED;
    if (format->kind == TM_NUMBER_DATE || format->kind == TM_NUMBER_DATE_TIME ||
        format->kind == TM_NUMBER_TIME)
        return render_date(text, value, format->kind, from_1904);
    if (!is_digits(text))
        render_decimal(text, value);
    if (format->kind == TM_NUMBER_PADDED && is_digits(text))
        apply_mask(text, format->mask);
    if (format->kind == TM_NUMBER_SCIENTIFIC && value != 0 && is_suspiciously_round(text))
        return TM_DAMAGE_ROUNDED;
    return TM_DAMAGE_NONE;
}
