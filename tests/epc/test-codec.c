#include <stdlib.h>

#include "base/bits.h"
#include "base/crc.h"
#include "epc/epc.h"
#include "epc/suites.h"
#include "support/support.h"

#define GTIN "(01)09506000134352"
#define SGTIN_HEX "30364433400D1EC00000007B"

static const TmEpcOptions no_options = {NULL, TM_EPC_NO_FILTER};

static TmEpcOptions
options_for(const gchar *scheme, gint filter, guint prefix_length)
{
    return (TmEpcOptions){tm_epc_scheme_find(scheme, NULL), filter, prefix_length};
}

static gchar *
encode(const gchar *text, TmEpcOptions options, GError **error)
{
    TmEpc epc;
    TmEpcBank bank;

    if (!tm_epc_parse(text, &options, &epc, error) || !tm_epc_encode(&epc, &bank, NULL, error))
        return NULL;
    return tm_hex_encode(bank.bytes, 2 * (gsize)bank.words);
}

static gchar *
decode(const gchar *hex, TmEpcForm form, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    TmEpc epc;

    if (!tm_epc_decode_hex(hex, &epc, error) || !tm_epc_append(text, &epc, form, error))
        return NULL;
    return g_strdup(text->str);
}

static void
assert_encodes(const gchar *text, TmEpcOptions options, const gchar *expected)
{
    g_autoptr(GError) error = NULL;
    g_autofree gchar *hex = encode(text, options, &error);

    if (error != NULL)
        g_error("%s: %s", text, error->message);
    g_assert_cmpstr(hex, ==, expected);
}

static void
assert_decodes(const gchar *hex, TmEpcForm form, const gchar *expected)
{
    g_autofree gchar *text = decode(hex, form, NULL);

    g_assert_cmpstr(text, ==, expected);
}

/* Made from the element string alone, by other means than the codec's. */
static gchar *
link_of(const gchar *elements, gboolean is_dated)
{
    g_auto(GStrv) parts = g_regex_split_simple("\\((\\d+)\\)", elements, 0, 0);
    GString *link = g_string_new("https://id.gs1.org");

    for (gsize i = 1; parts[i] != NULL; i += 2) {
        g_autofree gchar *data = g_uri_escape_string(parts[i + 1], NULL, FALSE);

        g_string_append_printf(link, is_dated && parts[i + 2] == NULL ? "?%s=%s" : "/%s/%s",
                               parts[i], data);
    }
    return g_string_free(link, FALSE);
}

static void
test_vectors(void)
{
    g_autoptr(GPtrArray) rows = tm_test_shared_table("vectors/epc-vectors.tsv");

    for (guint i = 0; rows != NULL && i < rows->len; i++) {
        const gchar *const *row = rows->pdata[i];
        const TmEpcOptions options =
            options_for(row[0], (gint)strtol(row[1], NULL, 10), (guint)strtoul(row[2], NULL, 10));
        g_autofree gchar *link =
            *row[3] != '\0' ? link_of(row[3], g_str_equal(row[0], "dsgtin+")) : g_strdup("");
        const gchar *const texts[] = {row[4], row[5], row[3], link};

        for (TmEpcForm form = 0; form < G_N_ELEMENTS(texts); form++) {
            assert_decodes(row[6], form, *texts[form] != '\0' ? texts[form] : NULL);
            if (*texts[form] != '\0')
                assert_encodes(texts[form], form == TM_EPC_TAG_URI ? no_options : options, row[6]);
        }
    }
}

static void
test_invalid_vectors(void)
{
    g_autoptr(GPtrArray) rows = tm_test_shared_table("vectors/epc-invalid.tsv");

    for (guint i = 0; rows != NULL && i < rows->len; i++) {
        const gchar *const *row = rows->pdata[i];
        g_autoptr(GError) error = NULL;
        TmEpc epc;

        if (g_str_equal(row[0], "encode"))
            g_assert_null(encode(row[1], no_options, &error));
        else
            g_assert_false(tm_epc_decode_hex(row[1], &epc, &error));
        g_test_message("%s: %s", row[2], error->message);
    }
}

static void
test_known_answers(void)
{
    static const struct {
        const gchar *scheme;
        gint filter;
        guint prefix_length;
        TmEpcForm form;
        const gchar *text;
        const gchar *hex;
    } cases[] = {
        {"sgtin-96", 1, 7, TM_EPC_TAG_URI, "urn:epc:tag:sgtin-96:1.9506000.013435.123", SGTIN_HEX},
        {"sgtin-96", 1, 7, TM_EPC_PURE_URI, "urn:epc:id:sgtin:9506000.013435.123", SGTIN_HEX},
        {"sgtin-96", 1, 7, TM_EPC_ELEMENT_STRING, GTIN "(21)123", SGTIN_HEX},
        {"sgtin+", 1, 0, TM_EPC_ELEMENT_STRING, GTIN "(21)123", "F7109506000134352031EC00"},
        {"dsgtin+", 3, 0, TM_EPC_DIGITAL_LINK,
         "https://id.gs1.org/01/79521141123453/21/32a%2Fb?17=220630",
         "FB342CDE795211411234538566CB0AFC4000"},
        {"cpi+", 0, 0, TM_EPC_ELEMENT_STRING, "(8010)952114112345(8011)678",
         "F00952114112345F3A98"},
        {"grai-96", 7, 12, TM_EPC_PURE_URI, "urn:epc:id:grai:491573580703..274877906943",
         "33E1C9D0464E7C3FFFFFFFFF"},
        {"giai-96", 5, 7, TM_EPC_ELEMENT_STRING, "(8004)2694201288230376151711743",
         "34B4A470E7FFFFFFFFFFFFFF"},
        {"sgcn-96", 5, 10, TM_EPC_ELEMENT_STRING, "(255)6429061117641000228",
         "3FA97F33AFFD8000000F4324"},
        {"usdod-96", 2, 0, TM_EPC_PURE_URI, "urn:epc:id:usdod:C42U6.0", "2F2204334325536000000000"},
        {"adi-var", 40, 0, TM_EPC_TAG_URI, "urn:epc:tag:adi-var:40.FRC61P.00309.X",
         "3BA06483DB1430C33C3901800000"},
        {"sgln+", 7, 0, TM_EPC_ELEMENT_STRING, "(414)3367267363710(254)99999999999999999999",
         "F27336726736371014AD78EBC5AC61FFFFE0"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_encodes(cases[i].text,
                       options_for(cases[i].scheme, cases[i].filter, cases[i].prefix_length),
                       cases[i].hex);
        assert_decodes(cases[i].hex, cases[i].form, cases[i].text);
    }
}

/* The first text is encoded, and its bits must read as the second. */
static void
test_spellings(void)
{
    static const gchar *const cases[][3] = {
        {"sgtin-96", "(01)9506000134352(21)1", GTIN "(21)1"},
        {"sgtin-96", "(01)614141123452(21)1", "(01)00614141123452(21)1"},
        {"sgtin-96", "(01)96385074(21)1", "(01)00000096385074(21)1"},
        {"sgtin-96", "(21) 1 (01) 09506000134352", GTIN "(21)1"},
        {"sgtin-96", "urn:epc:tag:[att=x01][umi=1]:sgtin-96:1.9506000.013435.1", GTIN "(21)1"},
        {"sgtin-198", "urn:epc:id:sgtin:9506000.013435.%252f%2f.:(", GTIN "(21)%2f/.:("},
        {"sgtin-198", "urn:epc:id:sgtin:9506000.013435.A(10)B", GTIN "(21)A\\(10)B"},
        {"sgtin+", "HTTP://shop.example/01/a/01/9506000134352/21/01/?linkType=all#top",
         GTIN "(21)01"},
        {"sgtin+", "https://x.example/01/09506000134352/21/a\"b", GTIN "(21)a\"b"},
        {"dsgtin+", GTIN "(17)240200(21)1", GTIN "(21)1(17)240200"},
        {"sgln-96", "(414)9506000134352(254)0", "(414)9506000134352"},
        {"sgln-195", "(414)9506000134352", "(414)9506000134352"},
        {"itip-110", "(8006)095060001343529999(21)1", "(8006)095060001343529999(21)1"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        g_autofree gchar *hex = encode(cases[i][1], options_for(cases[i][0], 1, 7), &error);

        g_assert_no_error(error);
        assert_decodes(hex, TM_EPC_ELEMENT_STRING, cases[i][2]);
    }
}

static void
test_refused_text(void)
{
    static const gchar *const cases[][3] = {
        {"sgtin-96", "(01)09506000134353(21)1", "check digit 3, but its other digits give 2"},
        {"sgtin-96", GTIN "(21)007", "leading zero; sgtin-198 or sgtin+ can hold it"},
        {"sgtin-96", GTIN "(21)274877906944", "above 274877906943"},
        {"sgtin-96", GTIN "(21)18446744073709551617", "above 274877906943"},
        {"sgtin-96", GTIN, "serial (21) is missing"},
        {"sgtin-96", GTIN "(21)1(21)2", "(21) is given twice"},
        {"sgtin-198", GTIN "(21)1(10)LOT", "no place for (10)"},
        {"sgtin-198", GTIN "(21)1 2", "serial has ' '"},
        {"sgtin-198", GTIN "(21)Ö", "serial has 'Ö'"},
        /* The name is cut to fit, in the middle of a letter. */
        {"sgtin-198", "urn:epc:tag:xÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖÖ:1", "Ö\uFFFD'"},
        {"sgtin-198", "urn:epc:id:sgtin:9506000.013435.a%00", "the byte 00"},
        {"sgtin-198", "urn:epc:id:sgtin:9506000.013435.a/b", "must be written %2F"},
        {"sgtin-198", "urn:epc:id:sgtin:9506000.013435", "ends early"},
        {"sgtin-198", "urn:epc:tag:sgtin-96:1.9506000.013435.1", "but --scheme is sgtin-198"},
        {"sgtin-96", "urn:epc:tag:sgtin-96:2.9506000.013435.1", "but --filter is 1"},
        {"sgtin-96", "urn:epc:tag:sgtin-96:01.9506000.013435.1", "leading zero"},
        {"sgtin-96", "urn:epc:id:sgtin:950600.0013435.1", "but --prefix-length is 7"},
        {"sgtin+", GTIN "(21)1(17)240101", "no place for the date"},
        {"sgtin+", "https://id.gs1.org/01/09506000134352/21/a/b", "does not end in a GS1 key"},
        {"sgtin+", "https://id.gs1.org/01/09506000134352/21/1?10=A", "no place for (10)"},
        {"dsgtin+", GTIN "(21)1", "needs a date"},
        {"dsgtin+", GTIN "(21)1(17)230229", "past the end of its month"},
        {"dsgtin+", GTIN "(21)1(11)230101(17)240101", "no place for (17)"},
        {"sscc-96", GTIN "(21)1", "this one is sgtin"},
        {"sgln+", "(414)9506000134352", "sgln-96 or sgln-195 can hold it"},
        {"sgln-195", "urn:epc:id:sgln:9506000.13435.", "extension is empty"},
        {"grai-96", "(8003)09506000134352", "serial is empty"},
        {"grai+", "(8003)195060001343591", "must start with 0"},
        {"giai-202", "(8004)95060A1234", "not a company prefix of 7 digits"},
        {"giai+", "(8004)950A", "company prefix"},
        {"cpi+", "(8010)9506000A(8011)01", "leading zero"},
        {"cpi-96", "(8010)9506000100000000(8011)1", "above 99999999"},
        {"itip+", "(8006)09506000134352011(21)1", "must have 2 digits"},
        {"adi-var", "urn:epc:id:adi:2S194.A%23.1", "must not have '#'"},
        {"adi-var", "urn:epc:id:adi:2S194..%23", "only in front"},
        {"sgtin-96", "09506000134352", "expected a tag URI"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;

        g_assert_null(encode(cases[i][1], options_for(cases[i][0], 1, 7), &error));
        tm_assert_refused(error, cases[i][2]);
    }
}

static void
test_pasted_hex(void)
{
    static const gchar *const accepted[][2] = {
        {"0x3036 4433-400d:1EC0 0000 007B", GTIN "(21)123"},
        {SGTIN_HEX "0000", GTIN "(21)123"},
        {SGTIN_HEX "00000000", GTIN "(21)123"},
        /* Filter 0 and partition 0 make the first word 3000. */
        {"30000000000004000000007B0000", "(01)00000000000017(21)123"},
        /* What follows its first word would be a GID-96. */
        {"3034350000000000000000010000", "(01)00868352000006(21)1"},
        /* A digit stored as 7-bit ASCII, though there is a shorter way. */
        {"F7109506000134352816E0", GTIN "(21)7"},
        {"F20950600013435200", "(414)9506000134352"},
    };
    static const gchar *const refused[][2] = {
        {"3000" SGTIN_HEX, "3000, is a PC word"},
        {"3400" SGTIN_HEX, "3400, is a PC word"},
        {"3001" SGTIN_HEX, "3001, is a PC word"},
        {"3000 31761CB02800000000000000", "3000, is a PC word"},
        {"3000 31761CB02800000000000000 0000", "3000, is a PC word"},
        {"3000 E28011606000020A1B2C3D4E", "3000, is a PC word"},
        {"2C00 F00952114112345F3A98", "2C00, is a PC word"}, /* as long as a GDTI-96 */
        {"2800 F00952114112345F3A98", "2800, is a PC word"},
        {"E28011606000020A1B2C3D4E", "TID"},
        {"30364433400D1EC00000", "ends before the serial"},
        {"31761CB02800000000", "24 zero bits"},
        {"F7109506000134353031EC00", "check digit"},
        {"F710950600013435201F00", "as many characters as it should have (1)"},
        {"F7109506000134352A100000", "as many characters as it should have (1)"},
        {"2F2434232553600000000000", "the byte 00"},
        {"", "empty"},
    };
    g_autoptr(GByteArray) bank = tm_test_hex("0000 3000" SGTIN_HEX);
    g_autofree gchar *dump = NULL;
    g_autoptr(GError) dump_error = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(accepted); i++)
        assert_decodes(accepted[i][0], TM_EPC_ELEMENT_STRING, accepted[i][1]);
    for (gsize i = 0; i < G_N_ELEMENTS(refused); i++) {
        g_autoptr(GError) error = NULL;

        g_assert_null(decode(refused[i][0], TM_EPC_ELEMENT_STRING, &error));
        tm_assert_refused(error, refused[i][1]);
    }
    tm_word_put(bank->data, 0, (guint16)~tm_crc16_msb(bank->data + 2, 8 * (bank->len - 2)));
    dump = tm_hex_encode(bank->data, bank->len);
    g_assert_null(decode(dump, TM_EPC_TAG_URI, &dump_error));
    tm_assert_refused(dump_error, "a CRC and a PC word");
}

void
add_codec_tests(void)
{
    g_test_add_func("/epc/codec/vectors", test_vectors);
    g_test_add_func("/epc/codec/invalid-vectors", test_invalid_vectors);
    g_test_add_func("/epc/codec/known-answers", test_known_answers);
    g_test_add_func("/epc/codec/spellings", test_spellings);
    g_test_add_func("/epc/codec/refused-text", test_refused_text);
    g_test_add_func("/epc/codec/pasted-hex", test_pasted_hex);
}
