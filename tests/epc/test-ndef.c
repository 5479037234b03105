#include "base/error.h"
#include "epc/ndef.h"
#include "epc/suites.h"
#include "support/support.h"

#define SLIX_BYTES 112
#define EXAMPLE "https://example.com/a"
#define EXAMPLE_TLV "0312D1010E55046578616D706C652E636F6D2F61FE"

static void
assert_image_starts(const gchar *uri, gsize memory_bytes, TmNdefFlags flags, const gchar *hex,
                    guint length)
{
    g_autoptr(GByteArray) image = tm_ndef_build(uri, memory_bytes, flags, NULL);
    g_autofree gchar *parsed = NULL;

    g_assert_nonnull(image);
    g_assert_cmpuint(image->len, ==, length);
    tm_assert_hex(image->data, strlen(hex) / 2, hex);
    parsed = tm_ndef_parse(image->data, image->len, NULL);
    g_assert_cmpstr(parsed, ==, uri);
}

static gchar *
long_link(gsize after_prefix)
{
    g_autofree gchar *rest = g_strnfill(after_prefix, 'a');

    return g_strconcat("https://", rest, NULL);
}

static void
test_build(void)
{
    const TmNdefFlags others = TM_NDEF_READ_ONLY | TM_NDEF_OPTION_FLAG;

    assert_image_starts(EXAMPLE, SLIX_BYTES, TM_NDEF_READ_MULTIPLE, "E1400D01" EXAMPLE_TLV, 25);
    assert_image_starts(EXAMPLE, 256, others, "E1431F10" EXAMPLE_TLV, 25);
    assert_image_starts(EXAMPLE, 2048, 0, "E140FF00" EXAMPLE_TLV, 25);
    assert_image_starts(EXAMPLE, 8192, 0, "E1400000000003FF" EXAMPLE_TLV, 29);
    assert_image_starts("https://www.a", SLIX_BYTES, 0, "E1400D000306D10102550261FE", 13);
    assert_image_starts("geo:1", SLIX_BYTES, 0, "E1400D00030AD10106550067656F3A31FE", 17);
}

static void
test_length_boundaries(void)
{
    static const struct {
        gsize after_prefix;
        gsize memory_bytes;
        const gchar *start;
        guint length;
    } cases[] = {
        {96, SLIX_BYTES, "E1400D000365D101615504", 108},
        {97, SLIX_BYTES, "E1400D000366D101625504", 108}, /* no room for the terminator */
        {249, 316, "E140270003FED101FA5504", 261},
        {250, 316, "E140270003FF00FFD101FB5504", 264},
        {254, 316, "E140270003FF0103D101FF5504", 268},
        {255, 316, "E140270003FF0107C101000001005504", 272},
    };
    g_autofree gchar *too_long = long_link(98);
    g_autoptr(GError) error = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *uri = long_link(cases[i].after_prefix);

        assert_image_starts(uri, cases[i].memory_bytes, 0, cases[i].start, cases[i].length);
    }
    g_assert_null(tm_ndef_build(too_long, SLIX_BYTES, 0, &error));
    g_assert_error(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE);
    g_assert_null(tm_ndef_build(EXAMPLE, 0, 0, NULL));
}

static void
test_bad_links(void)
{
    static const gchar *const cases[][2] = {
        {"example.com/a", "scheme"},
        {"https://example.com/a b", "%20"},
        {"https://example.com/\n", "control character"},
        {"https://example.com/\xFF", "UTF-8"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;

        g_assert_null(tm_ndef_build(cases[i][0], SLIX_BYTES, 0, &error));
        tm_assert_refused(error, cases[i][1]);
    }
}

static void
test_parse(void)
{
    /* Memory, link, part of the refusal. */
    static const gchar *const cases[][3] = {
        {"E1400E01" EXAMPLE_TLV "000000", EXAMPLE},
        {"E1400D01 00 FD02AABB" EXAMPLE_TLV, EXAMPLE},
        /* A text record, then a URI record with an ID. */
        {"E1400D01 030E 9101025400 41 5901020155 23 0531", "tel:1"},
        {"00000000", NULL, "capability container"},
        {"E1400D01 FE", NULL, "no NDEF message"},
        {"E1400D01 0300 FE", NULL, "no link"},
        {"E1400D01 0312 D1010E5504", NULL, "cut short"},
        {"E1400D01 0308 C101FFFFFFFF5504", NULL, "past the end"},
        {"E1400D01 0306 D1010255 24 61", NULL, "reserved"},
        {"E1400D01 0306 D1010255 04 1B", NULL, "control character"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GByteArray) memory = tm_test_hex(cases[i][0]);
        g_autoptr(GError) error = NULL;
        g_autofree gchar *uri = tm_ndef_parse(memory->data, memory->len, &error);

        g_assert_cmpstr(uri, ==, cases[i][1]);
        if (uri == NULL)
            tm_assert_refused(error, cases[i][2]);
    }
}

void
add_ndef_tests(void)
{
    g_test_add_func("/epc/ndef/build", test_build);
    g_test_add_func("/epc/ndef/length-boundaries", test_length_boundaries);
    g_test_add_func("/epc/ndef/bad-links", test_bad_links);
    g_test_add_func("/epc/ndef/parse", test_parse);
}
