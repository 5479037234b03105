#include "epc/barcode.h"

#include <string.h>

#define DIGITS "0123456789"
#define SEPARATOR "\x1D"
#define SYMBOLOGY_CHARS 3
#define GTIN_DIGITS 14

/* Those that labels commonly have. A length of 0 runs to the next separator. */
static const struct {
    const gchar *start;
    gsize identifier_digits;
    gsize value_chars;
} elements[] = {
    {"00", 2, 18}, {"01", 2, 14}, {"02", 2, 14}, {"10", 2},    {"11", 2, 6}, {"12", 2, 6},
    {"13", 2, 6},  {"15", 2, 6},  {"16", 2, 6},  {"17", 2, 6}, {"20", 2, 2}, {"21", 2},
    {"22", 2},     {"24", 3},     {"25", 3},     {"30", 2},    {"31", 4, 6}, {"32", 4, 6},
    {"33", 4, 6},  {"34", 4, 6},  {"35", 4, 6},  {"36", 4, 6}, {"37", 2},    {"40", 3},
    {"41", 3, 13}, {"42", 3},     {"71", 3},     {"80", 4},    {"9", 2},
};

static gboolean
is_gtin(const gchar *text)
{
    const gsize digits = strlen(text);

    return strspn(text, DIGITS) == digits &&
           (digits == 8 || (digits >= 12 && digits <= GTIN_DIGITS));
}

/* Takes both strings. */
static void
add(GHashTable *values, gchar *identifier, gchar *value)
{
    g_autofree gchar *given = value;
    const gint zeros =
        g_str_equal(identifier, "01") && is_gtin(given) ? GTIN_DIGITS - (gint)strlen(given) : 0;

    g_hash_table_insert(values, identifier, g_strdup_printf("%.*s%s", zeros, "000000", given));
}

static void
read_plain(GHashTable *values, const gchar *text)
{
    for (;;) {
        gsize i = 0;

        text += strspn(text, SEPARATOR);
        while (i < G_N_ELEMENTS(elements) && !g_str_has_prefix(text, elements[i].start))
            i++;
        if (i == G_N_ELEMENTS(elements) || strspn(text, DIGITS) < elements[i].identifier_digits)
            return;

        const gchar *value = text + elements[i].identifier_digits;
        const gsize chars =
            elements[i].value_chars > 0 ? elements[i].value_chars : strcspn(value, SEPARATOR);

        if (chars == 0 || strspn(value, DIGITS) < elements[i].value_chars)
            return;
        add(values, g_strndup(text, elements[i].identifier_digits), g_strndup(value, chars));
        text = value + chars;
    }
}

/* The pattern's two groups are an identifier and its value. */
static void
read_pairs(GHashTable *values, const gchar *pattern, const gchar *text, gboolean is_link)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    for (g_regex_match(regex, text, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_autofree gchar *written = g_match_info_fetch(match, 2);
        gchar *value = is_link ? g_uri_unescape_string(written, NULL) : g_strdup(written);

        if (value != NULL)
            add(values, g_match_info_fetch(match, 1), value);
    }
}

GHashTable *
tm_barcode_read(const gchar *scan)
{
    g_autoptr(GHashTable) values = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    const gchar *text =
        scan[0] == ']' && strlen(scan) > SYMBOLOGY_CHARS ? scan + SYMBOLOGY_CHARS : scan;

    if (is_gtin(text))
        add(values, g_strdup("01"), g_strdup(text));
    else if (text[0] == '(')
        read_pairs(values, "\\((\\d{2,4})\\)(.+?)(?=\\(\\d{2,4}\\)|$)", text, FALSE);
    else if (g_ascii_strncasecmp(text, "http", strlen("http")) == 0)
        read_pairs(values, "[/?&](\\d{2,4})[/=]([^/?&#]+)", text, TRUE);
    else
        read_plain(values, text);
    return g_hash_table_size(values) > 0 ? g_steal_pointer(&values) : NULL;
}
