/* Nearly any bytes are valid in nearly any code page, and uchardet names one however little it has
 * seen. So a text is Western if its words are spelt as Western words are; uchardet is believed only
 * on many different words; and the rest is refused. */
#include "base/codepage.h"

#include <string.h>
#include <uchardet.h>

#include "base/error.h"

#define WESTERN "WINDOWS-1252"
#define MAX_WORDS 4096
#define MAX_WORD_BYTES 256
#define SHOWN_BYTES 24
/* If uchardet agrees on the code page, one word in this many may be odd, as foreign names are. */
#define WORDS_PER_ODDITY 12
/* The bytes beyond ASCII, in different words, on which uchardet is believed. */
#define EVIDENCE_BYTES 48

#define LETTER "[\\p{Lu}\\p{Ll}]"
#define HIGH "[^\\x00-\\x7F\\xA0]"
#define HIGH_LETTER "[À-ÖØ-öø-ÿŒœŠšŽž]"
#define VOWEL "[aeiouyáéíóú]"

/* What text in any script looks like in the wrong code page. */
#define GARBLED                                                                                    \
    "[\\x80-\\x9F\\x{E000}-\\x{F8FF}]|" LETTER "[^\\pL\\pM\\pP\\pZ\\x00-\\x7F´®™°×\\xAD]" LETTER

/* What other code pages look like when they are read as Windows-1252. Case is ignored. */
static const gchar *const unwestern[] = {
    GARBLED,
    /* Other scripts: words made of accents and signs. */
    "(?![«»“”„…–€°½¼¾]+(?!" HIGH ")|[«“„]" HIGH_LETTER "[a-z])" HIGH "{3}",
    "(?<![a-z])(?<!" HIGH ")(?![½¼¾][”“]|[®™°][”“»]|[“„«][€£]|[–±][€£]|çà)" HIGH "{2}(?![a-z])",
    "^(?![àáåèéíóø])" HIGH_LETTER "$|^[•—–][a-z]$",
    "[ƒ†‡ˆ‰‹›˜¤¦¨¬¯¸¶]",
    "[\\[\\]{}|\\\\^`@~]" HIGH "|" HIGH "[\\[{\\\\^`@~]",
    /* The Mac and DOS code pages. */
    "(?-i)\\p{Ll}(?=" HIGH_LETTER ")\\p{Lu}|\\p{Ll}–\\p{Ll}|\\p{Ll}[•“”]\\p{Ll}|^Ž",
    LETTER "[šž‚„§]|‚" LETTER "|^[€…]" LETTER "{2}|(?-i)™\\p{Ll}",
    /* Turkish ğ ş ı, Baltic š ž, Polish ł ą ż, Slovak ľ, Romanian ş. */
    "[ðþýÿ]",
    "[³¹£¥¾¼](?!x)" LETTER "|(?!m³|x)" LETTER "[³¹£¥¾¼¿¡]|(?-i)[¿¡]\\p{Ll}",
    "[ºª](?![cfs]\\b)" LETTER "|" LETTER "{3}[ºª]",
    /* Central European č, ę, ě ň ů, ř, ć, ś, ń, ő, ű and ă, each in turn. */
    "è(?!s?\\b|[b-df-hj-np-tv-xz]{1,3}e|[gq]ue)|[aey]è|(?<!ci)oè$|" HIGH_LETTER "è|è" HIGH_LETTER
    "|^è[^rcv]",
    "ê(?![lmnptv]|ch|s?\\b)|iê\\b",
    "[ìòù]" LETTER "|(?![dscln]ì)" LETTER "ì|[aeyáí]ò",
    "ø[aiouáéíìù]|øe(?![rnt]?\\b)|" VOWEL "ø",
    "æ[aeiou]|" VOWEL "æ",
    "œ(?![ui])",
    "ñ(?!" VOWEL ")",
    "õ(?!e)",
    "û(?![tlrn]|ch)",
    "ã(?![oe])" LETTER "(?<!s)|(?![çlmhf])" LETTER "ã(?![oe])",
    /* Baltic ą, ė, ų, ē, ī and ā, each in turn. */
    "à" LETTER "|[aeouygkmnsv]à",
    "(?<![aeiouy])ë",
    "[bdgikltv]ø$",
    "ç[djklmnrstvz]",
    "î(?![clmnt])" LETTER,
    "â(?![bcfglmnpt])" LETTER "|" LETTER "â$",
    NULL,
};

typedef struct {
    const gchar *detected; /* uchardet's name */
    const gchar *name;
    const gchar *twin; /* differs in so few letters that uchardet confuses the two */
} CodePage;

static const CodePage code_pages[] = {
    {WESTERN, WESTERN},
    {"ISO-8859-1", WESTERN},
    {"ISO-8859-15", WESTERN},
    {"WINDOWS-1250", "WINDOWS-1250", "ISO-8859-2"},
    {"ISO-8859-2", "WINDOWS-1250", "ISO-8859-2"},
    {"WINDOWS-1251", "WINDOWS-1251"},
    {"WINDOWS-1253", "WINDOWS-1253", "ISO-8859-7"},
    {"ISO-8859-7", "WINDOWS-1253", "ISO-8859-7"},
    {"ISO-8859-9", "WINDOWS-1254"},
    {"WINDOWS-1255", "WINDOWS-1255"},
    {"WINDOWS-1256", "WINDOWS-1256"},
    {"TIS-620", "CP874"},
    {"SHIFT_JIS", "CP932"},
    {"GB18030", "GB18030"},
    {"EUC-KR", "CP949"},
    {"UHC", "CP949"},
    {"BIG5", "CP950"},
};

typedef struct {
    gchar *bytes;
    guint line;
} Word;

static void
word_clear(gpointer word)
{
    g_free(((Word *)word)->bytes);
}

/* The second byte of an East Asian character can be any from '@' up. */
static gboolean
is_word_byte(gchar byte)
{
    return (guchar)byte >= '@';
}

/* The different words that are not ASCII. A list repeats its words, which proves nothing more. */
static GArray *
collect_words(const gchar *data, gsize length)
{
    GArray *words = g_array_new(FALSE, FALSE, sizeof(Word));
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    guint line = 1;

    g_array_set_clear_func(words, word_clear);
    for (gsize i = 0; i < length && words->len < MAX_WORDS;) {
        gchar bytes[MAX_WORD_BYTES + 1];
        gsize count = 0;

        if (!is_word_byte(data[i])) {
            line += data[i] == '\r' || (data[i] == '\n' && (i == 0 || data[i - 1] != '\r'));
            i++;
            continue;
        }
        for (; i < length && is_word_byte(data[i]); i++)
            if (count < MAX_WORD_BYTES)
                bytes[count++] = data[i];
        bytes[count] = '\0';
        if (!g_str_is_ascii(bytes) && !g_hash_table_contains(seen, bytes)) {
            const Word word = {g_strdup(bytes), line};

            g_array_append_val(words, word);
            g_hash_table_add(seen, word.bytes);
        }
    }
    return words;
}

static gchar *
decode(const gchar *bytes, const gchar *encoding)
{
    return g_convert(bytes, -1, "UTF-8", encoding, NULL, NULL, NULL);
}

typedef struct {
    const Word *first;
    guint count;
} Oddities;

/* The words that match `pattern` or are not valid. */
static Oddities
find_oddities(const GArray *words, const gchar *encoding, const gchar *pattern)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_CASELESS, 0, NULL);
    Oddities odd = {0};

    for (guint i = 0; i < words->len; i++) {
        const Word *word = &g_array_index(words, Word, i);
        g_autofree gchar *text = decode(word->bytes, encoding);

        if ((text == NULL || g_regex_match(regex, text, 0, NULL)) && odd.count++ == 0)
            odd.first = word;
    }
    return odd;
}

static Oddities
find_unwestern(const GArray *words)
{
    g_autofree gchar *rules = g_strjoinv(")|(?:", (GStrv)unwestern);
    g_autofree gchar *pattern = g_strconcat("(?:", rules, ")", NULL);

    return find_oddities(words, WESTERN, pattern);
}

/* Whether the bytes hold an accented Latin letter or a typographic sign in UTF-8. */
static gboolean
has_utf8_letter(const gchar *bytes)
{
    for (; *bytes != '\0'; bytes++) {
        const gunichar character = g_utf8_get_char_validated(bytes, -1);

        if ((character >= 0xA0 && character <= 0x17F) ||
            (character >= 0x2010 && character <= 0x2122))
            return TRUE;
    }
    return FALSE;
}

static gboolean
has_utf8_word(const GArray *words)
{
    for (guint i = 0; i < words->len; i++)
        if (has_utf8_letter(g_array_index(words, Word, i).bytes))
            return TRUE;
    return FALSE;
}

/* Whether the twin reads the sample otherwise, and as validly. */
static gboolean
twin_disagrees(const CodePage *page, const gchar *sample)
{
    g_autofree gchar *own = decode(sample, page->name);
    g_autofree gchar *other = decode(sample, page->twin);

    return other != NULL && g_strcmp0(own, other) != 0 &&
           !g_regex_match_simple("[\\x80-\\x9F]", other, 0, 0);
}

static const CodePage *
ask_uchardet(const GString *sample)
{
    uchardet_t detector = uchardet_new();
    const CodePage *page = NULL;

    uchardet_handle_data(detector, sample->str, sample->len);
    uchardet_data_end(detector);
    for (gsize i = 0; i < G_N_ELEMENTS(code_pages); i++)
        if (g_ascii_strcasecmp(uchardet_get_charset(detector), code_pages[i].detected) == 0)
            page = &code_pages[i];
    uchardet_delete(detector);
    return page;
}

static const gchar *
detect_by_statistics(const GArray *words, guint n_unwestern)
{
    g_autoptr(GString) sample = g_string_new(NULL);
    gsize evidence = 0;

    for (guint i = 0; i < words->len; i++)
        g_string_append_printf(sample, "%s ", g_array_index(words, Word, i).bytes);
    for (gsize i = 0; i < sample->len; i++)
        evidence += (guchar)sample->str[i] >= 0x80;

    const CodePage *page = evidence >= EVIDENCE_BYTES ? ask_uchardet(sample) : NULL;

    if (page == NULL || (page->twin != NULL && twin_disagrees(page, sample->str)))
        return NULL;

    const guint tolerated = words->len / WORDS_PER_ODDITY;

    if (strcmp(page->name, WESTERN) == 0)
        return n_unwestern <= tolerated ? WESTERN : NULL;
    /* Another code page has to explain more than a few foreign names. */
    if (n_unwestern <= tolerated || find_oddities(words, page->name, GARBLED).count > tolerated)
        return NULL;
    return page->name;
}

static const gchar *
refuse_word(const Word *word, const gchar *cause, GError **error)
{
    g_autofree gchar *shown = g_strndup(word->bytes, SHOWN_BYTES);

    for (gchar *byte = shown; *byte != '\0'; byte++)
        if (!g_ascii_isprint(*byte))
            *byte = '?';
    tm_set_refusal(error, "line %u: '%s' is not UTF-8, %s; " TM_ENCODING_ADVICE, word->line, shown,
                   cause);
    return NULL;
}

const gchar *
tm_codepage_detect(const gchar *data, gsize length, GError **error)
{
    g_autoptr(GArray) words = collect_words(data, length);
    const Word *stray = NULL;
    guint valid = 0;

    for (guint i = 0; i < words->len; i++) {
        const Word *word = &g_array_index(words, Word, i);

        if (g_utf8_validate(word->bytes, -1, NULL))
            valid++;
        else if (stray == NULL)
            stray = word;
    }
    /* The fault lies past the sample, and decoding will name its line. */
    if (stray == NULL)
        return "UTF-8";

    const Oddities odd = find_unwestern(words);

    if (valid * 4 >= words->len || (odd.count == 0 && has_utf8_word(words)))
        return refuse_word(stray, "though other text in the file is", error);
    if (odd.count == 0)
        return WESTERN;

    const gchar *other = detect_by_statistics(words, odd.count);

    return other != NULL ? other
                         : refuse_word(odd.first, "and its code page cannot be told", error);
}
