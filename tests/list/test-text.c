#include "base/text.h"
#include "fixture.h"

#define LITERAL(bytes) bytes, sizeof(bytes) - 1

typedef struct {
    const gchar *encoding;
    const gchar *text;
} Sample;

static void
assert_decodes(GBytes *content, const gchar *encoding, const gchar *expected)
{
    g_autoptr(GError) error = NULL;
    g_autofree gchar *text = tm_text_decode(content, encoding, &error);

    g_assert_no_error(error);
    g_assert_cmpstr(text, ==, expected);
}

static void
assert_detects(const gchar *text, const gchar *encoding)
{
    g_autoptr(GBytes) content = tm_encode_text(text, encoding);

    assert_decodes(content, NULL, text);
}

static void
test_unicode(void)
{
    static const gchar *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                             "UTF-32BE"};

    for (gsize i = 0; i < G_N_ELEMENTS(encodings); i++) {
        g_autoptr(GBytes) marked = tm_encode_text("\uFEFFa\r\nü\rc\n\r\n", encodings[i]);

        assert_decodes(marked, NULL, "a\nü\nc\n\n");
        assert_decodes(marked, "windows-1251", "a\nü\nc\n\n");
        assert_detects("gtin,name\n1,Größe 👕\n", encodings[i]);
        assert_detects("品名,数量\n一件上衣,2\n", encodings[i]);
    }
}

static void
test_western(void)
{
    static const gchar *const texts[] = {
        "Café",  "Größe M", "Crème brûlée", "Niño",     "Rød",     "Blå skjorta", "Coração",
        "Caffè", "Città",   "Già",          "Men’s",    "5 €",     "20 °C",       "2 m³",
        "Nº 5",  "Acme®",   "“Slim”",       "½ price",  "Ø 12",    "Citroën",     "Sjöö",
        "Tête",  "Œuvre",   "46 µm",        "A – B",    "£5",      "10×20",       "à la carte",
        "Ärmel", "Træ",     "ÉTÉ",          "a\u00A0b", "Château", "Garçon",      "Päällys",
    };

    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        assert_detects(texts[i], "WINDOWS-1252");
}

static void
test_other_scripts(void)
{
    static const Sample samples[] = {
        {"WINDOWS-1251",
         "1,Рубашка мужская синяя\n2,Брюки серые хлопок\n3,Платье летнее красное\n"},
        {"CP932", "1,青いシャツの在庫があります\n2,灰色のズボンと白い靴下\n3,赤いスカートです\n"},
        {"GBK", "1,蓝色男士衬衫大号\n2,灰色长裤和白色袜子\n3,红色的夏天连衣裙\n4,中国生产的产品\n"},
        {"CP949", "1,파란색 남자 셔츠\n2,회색 바지와 하얀 양말\n3,빨간 여름 치마 입니다\n"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(samples); i++)
        assert_detects(samples[i].text, samples[i].encoding);
}

static void
test_ambiguous(void)
{
    static const Sample samples[] = {
        {"WINDOWS-1250", "Tričko"},
        {"WINDOWS-1250", "Koszula biała"},
        {"WINDOWS-1250", "męska"},
        {"WINDOWS-1250", "cipő"},
        {"WINDOWS-1250", "dřevo"},
        {"WINDOWS-1250", "kuća"},
        {"WINDOWS-1251", "шт"},
        {"WINDOWS-1251", "Рубашка"},
        {"WINDOWS-1253", "Μπλε"},
        {"WINDOWS-1254", "Kırmızı"},
        {"WINDOWS-1257", "Kelnės"},
        {"CP932", "シャツ"},
        {"GBK", "红"},
        {"MACINTOSH", "Café"},
        {"MACINTOSH", "schön"},
        {"CP850", "Größe"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(samples); i++) {
        g_autoptr(GString) text = g_string_new("name\n");
        g_autoptr(GError) error = NULL;

        /* Saying it again is no further evidence. */
        for (guint row = 0; row < 30; row++)
            g_string_append_printf(text, "%s\n", samples[i].text);

        g_autoptr(GBytes) content = tm_encode_text(text->str, samples[i].encoding);

        g_assert_cmpstr(tm_text_decode(content, NULL, &error), ==, NULL);
        tm_assert_refused(error, "line 2: ");
        tm_assert_refused(error, "--encoding NAME");
        assert_decodes(content, samples[i].encoding, text->str);
    }
}

static void
test_leftovers(void)
{
    static const struct {
        const gchar *bytes;
        gsize length;
        const gchar *text;
    } cases[] = {
        {LITERAL(""), ""},
        {LITERAL("name,size\nShirt\0\0,M\n"), "name,size\nShirt  ,M\n"},
        {LITERAL("a\r\n\x1A"), "a\n"},
        {LITERAL("Cafe\u0301 \u1112\u1161\u11AB"), "Caf\u00E9 \uD55C"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GBytes) content = g_bytes_new_static(cases[i].bytes, cases[i].length);

        assert_decodes(content, NULL, cases[i].text);
    }
}

static void
test_refusals(void)
{
    static const gchar zeros[2048] = "name\n";
    static const struct {
        const gchar *bytes;
        gsize length;
        const gchar *encoding;
        const gchar *part;
    } cases[] = {
        {LITERAL("Caf\xC3\xA9\r\nb\r\nTh\xE9\r\n"), NULL, "line 3: 'Th?' is not UTF-8, though"},
        {LITERAL("a\nCaf\xE9\n"), "utf-8", "line 2 is not valid utf-8"},
        {LITERAL("a\nCaf\xE9\n"), "utf-8//IGNORE", "not a known encoding"},
        {LITERAL("\xFF\xFEg\0\n\0h"), NULL, "line 2 is not valid UTF-16LE"},
        {LITERAL("a"), "klingon", "'klingon' is not a known encoding"},
        {LITERAL("%PDF-1.7\n"), NULL, "a PDF document"},
        {LITERAL("\x7F"
                 "ELF\2\1\1\0\0\0\0\0\0\0\0\0\3\0>\0"),
         NULL, "binary data"},
        {zeros, sizeof zeros, NULL, "line 2 holds a run of zero bytes"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GBytes) content = g_bytes_new_static(cases[i].bytes, cases[i].length);
        g_autoptr(GError) error = NULL;

        g_assert_null(tm_text_decode(content, cases[i].encoding, &error));
        tm_assert_refused(error, cases[i].part);
    }
}

/* A line of seven bytes puts each of them at the edge of some block. */
static void
test_block_edges(void)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GString) expected = g_string_new(NULL);

    for (guint i = 0; i < 70000; i++) {
        g_string_append(text, "xye\u0301\r\n");
        g_string_append(expected, "xy\u00E9\n");
    }

    g_autoptr(GBytes) content = tm_encode_text(text->str, "UTF-16LE");

    assert_decodes(content, NULL, expected->str);
}

void
tm_add_text_tests(void)
{
    g_test_add_func("/text/unicode", test_unicode);
    g_test_add_func("/text/western", test_western);
    g_test_add_func("/text/other-scripts", test_other_scripts);
    g_test_add_func("/text/ambiguous", test_ambiguous);
    g_test_add_func("/text/leftovers", test_leftovers);
    g_test_add_func("/text/refusals", test_refusals);
    g_test_add_func("/text/block-edges", test_block_edges);
}
