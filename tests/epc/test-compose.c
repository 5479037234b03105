#include "epc/compose.h"
#include "epc/scheme.h"
#include "epc/suites.h"
#include "support/support.h"

#define NO_LIMIT ((guint64)G_MAXINT64 - 1)
#define GTIN "gtin=9506000134352"
#define PREFIX "company-prefix=9506000"
#define SGTIN_HEX "30364433400D1EC00000007B"

/* A recipe is written "FORMAT|FIELD=VALUE|...". */
static TmEpcFields *
parse_recipe(const gchar *recipe, const TmEpcFormat **format)
{
    TmEpcFields *fields = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_auto(GStrv) items = g_strsplit(recipe, "|", -1);

    *format = tm_epc_format_find(items[0], NULL);
    g_assert_nonnull(*format);
    for (gsize i = 1; items[i] != NULL; i++) {
        const gsize length = strcspn(items[i], "=");

        g_hash_table_insert(fields, g_strndup(items[i], length), g_strdup(items[i] + length + 1));
    }
    return fields;
}

static TmEpcBank
compose(const gchar *recipe)
{
    const TmEpcFormat *format = NULL;
    g_autoptr(GHashTable) fields = parse_recipe(recipe, &format);
    g_autoptr(GError) error = NULL;
    TmEpcBank bank;

    if (!tm_epc_compose(format, fields, &bank, NULL, &error))
        g_error("%s: %s", recipe, error->message);
    return bank;
}

static void
assert_text(gchar *(*to_text)(const TmEpcBank *bank), const gchar *recipe, const gchar *expected)
{
    const TmEpcBank bank = compose(recipe);
    g_autofree gchar *text = to_text(&bank);

    g_assert_cmpstr(text, ==, expected);
}

static gboolean
holds_serial(const TmEpcFormat *format, TmEpcFields *fields, guint64 serial)
{
    TmEpcBank bank;

    g_hash_table_insert(fields, g_strdup("serial"), g_strdup_printf("%" G_GUINT64_FORMAT, serial));
    return tm_epc_compose(format, fields, &bank, NULL, NULL);
}

static void
check_counting(const TmEpcScheme *scheme, const gchar *key, const gchar *identity,
               const gchar *counter)
{
    g_autofree gchar *recipe = g_strconcat(
        scheme->name, "|serial=42|", key, scheme->filter_bits > 0 ? "|filter=1" : "",
        scheme->layout == TM_EPC_PLUS_DATED ? "|date=270131|date-type=expiry" : "", NULL);
    const TmEpcFormat *format = NULL;
    g_autoptr(GHashTable) fields = parse_recipe(recipe, &format);
    g_autofree gchar *name = tm_epc_counter_name(format, fields);
    const guint64 max = tm_epc_max_serial(format, fields);

    assert_text(tm_epc_bank_identity, recipe, identity);
    g_assert_cmpstr(name, ==, counter);
    g_assert_true(holds_serial(format, fields, max));
    g_assert_cmpint(holds_serial(format, fields, max + 1), ==, max == NO_LIMIT);
}

static void
test_every_scheme_counts(void)
{
    /* Family, fields, identity of serial 42, counter. */
    static const gchar *const cases[][4] = {
        {"sgtin", GTIN "|prefix-length=7", "(01)09506000134352(21)42", "(01)09506000134352"},
        {"sgtin", PREFIX "|indicator=0|item=13435", "(01)09506000134352(21)42",
         "(01)09506000134352"},
        {"sscc", PREFIX "|extension=3", "(00)395060000000000429", "(00)39506000"},
        {"sgln", "gln=9506000134352|prefix-length=9", "(414)9506000134352(254)42",
         "(414)9506000134352"},
        {"sgln", "company-prefix=950600013435|location=", "(414)9506000134352(254)42",
         "(414)9506000134352"},
        {"grai", "grai=9506000134352|prefix-length=7", "(8003)0950600013435242",
         "(8003)09506000134352"},
        {"grai", PREFIX "|asset-type=13435", "(8003)0950600013435242", "(8003)09506000134352"},
        {"giai", PREFIX, "(8004)950600042", "(8004)9506000"},
        {"giai", "company-prefix=950600013435", "(8004)95060001343542", "(8004)950600013435"},
        {"gsrn", PREFIX, "(8018)950600000000000422", "(8018)9506000"},
        {"gsrnp", PREFIX, "(8017)950600000000000422", "(8017)9506000"},
        {"gdti", "gdti=9506000134352|prefix-length=7", "(253)950600013435242",
         "(253)9506000134352"},
        {"sgcn", "gcn=9506000134352|prefix-length=7", "(255)950600013435242", "(255)9506000134352"},
        {"cpi", PREFIX "|part=77", "(8010)950600077(8011)42", "(8010)950600077"},
        {"itip", GTIN "|prefix-length=7|piece=1|total=2", "(8006)095060001343520102(21)42",
         "(8006)095060001343520102"},
        {"gid", "manager=5|class=6", "urn:epc:id:gid:5.6.42", NULL},
        {"usdod", "cage=2S194", "urn:epc:id:usdod:2S194.42", NULL},
        {"adi", "cage=2S194", "urn:epc:id:adi:2S194..42", NULL},
        {"adi", "cage=2S194|part=A/1", "urn:epc:id:adi:2S194.A%2F1.42", NULL},
    };

    for (gsize s = 0; s < TM_EPC_SCHEME_COUNT; s++) {
        guint tried = 0;

        for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
            if (g_str_equal(cases[i][0], tm_epc_schemes[s].family->name)) {
                check_counting(&tm_epc_schemes[s], cases[i][1], cases[i][2], cases[i][3]);
                tried++;
            }
        }
        g_assert_cmpuint(tried, >, 0);
    }
}

static void
test_whole_key_counters(void)
{
    static const gchar *const cases[][2] = {
        {"sscc-96|filter=0|sscc=395060000000000429|prefix-length=7", "(00)39506000"},
        {"sscc+|filter=0|sscc=395060000000000429", NULL},
        {"hex|hex=" SGTIN_HEX, NULL},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const TmEpcFormat *format = NULL;
        g_autoptr(GHashTable) fields = parse_recipe(cases[i][0], &format);
        g_autofree gchar *name = tm_epc_counter_name(format, fields);

        compose(cases[i][0]);
        g_assert_cmpstr(name, ==, cases[i][1]);
        g_assert_cmpuint(tm_epc_max_serial(format, fields), ==, NO_LIMIT);
    }
}

static void
test_bits(void)
{
    static const struct {
        const gchar *recipe;
        const gchar *hex;
        guint8 afi;
    } cases[] = {
        {"sgtin-96|filter=1|prefix-length=7|serial=123|" GTIN, SGTIN_HEX},
        {"dsgtin+|filter=3|gtin=79521141123453|serial=32a/b|date=2022-06-30|date-type=17",
         "FB342CDE795211411234538566CB0AFC4000"},
        {"dsgtin+|filter=3|gtin=79521141123453|serial=32a/b|date=20220630|date-type=expiry",
         "FB342CDE795211411234538566CB0AFC4000"},
        {"hex|hex=ab cd|bits=48|afi=a3", "ABCD00000000", 0xA3},
        {"ascii|text=ABC", "41424300"},
        {"iso-6bit|text=SPR 880|afi=A1", "4D04A0E38C21", 0xA1},
        {"iso-6bit|text=SPRC 4490|afi=A1", "4D0483834D39C218", 0xA1},
        {"iso-6bit|text=SPR 880|afi=A1|bits=64", "4D04A0E38C218208", 0xA1},
        {"iso-6bit|text=A<GS>B|afi=A1", "05E0A182", 0xA1},
        {"iso-6bit|text=37SUN12345678999755512300FFFAS+123456|afi=A1",
         "CF74D53B1CB3D35DB7E39E79DF5D75C72CF0C06186053AF1CB3D35DA1820", 0xA1},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const TmEpcBank bank = compose(cases[i].recipe);

        tm_assert_hex(bank.bytes, 2 * (gsize)bank.words, cases[i].hex);
        g_assert_cmphex(bank.afi, ==, cases[i].afi);
        g_assert_cmpint(bank.is_iso, ==, cases[i].afi != 0);
    }
}

static void
test_identities(void)
{
    static const gchar *const cases[][2] = {
        {"hex|hex=" SGTIN_HEX, "(01)09506000134352(21)123"},
        {"hex|bits=128|hex=" SGTIN_HEX, "(01)09506000134352(21)123"},
        {"hex|hex=" SGTIN_HEX "BEEF", "(01)09506000134352(21)123"},
        {"hex|hex=F7909506000134352031EC001234", "(01)09506000134352(21)123"},
        {"sgtin+|filter=0|serial=0123|" GTIN, "(01)09506000134352(21)0123"},
        {"sgln-96|filter=0|gln=9506000134352|prefix-length=7", "(414)9506000134352"},
        {"sgln+|filter=0|gln=9506000134352|serial=0", "(414)9506000134352"},
        {"sgln+|filter=0|gln=9506000134352|serial=00", "(414)9506000134352(254)00"},
        /* "5" is the header of GID-96, under which any 96 bits decode. */
        {"ascii|text=50000000000001", "hex:3530303030303030303030303031"},
        {"hex|afi=A1|hex=3036443340221EC00000007B", "hex:3036443340221EC00000007B"},
        {"iso-6bit|text=SPR 8801|afi=A1", "iso:SPR 8801"},
        {"iso-6bit|text=SPR 8801|afi=A4|bits=240", "iso:SPR 8801"},
        {"hex|hex=4D04A0E38C31|afi=A1", "iso:SPR 8801"},
        {"hex|hex=4D04A0E38C21|afi=A1|bits=96", "iso:SPR 880"},
        {"hex|hex=4D04A0E38C211234|afi=A1", "hex:4D04A0E38C211234"},
        {"hex|hex=4D04A0E38C21", "hex:4D04A0E38C21"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_text(tm_epc_bank_identity, cases[i][0], cases[i][1]);
}

static void
test_typed_raw_identities(void)
{
    static const gchar *const cases[][2] = {
        {"hex:4d04 a0e3-8c21", "hex:4D04A0E38C21"},
        {"hex:", "hex:"},
        {"hex:4D0", NULL},
        {"hex:bin 7", NULL},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        g_autofree gchar *identity = tm_epc_identity_parse(cases[i][0], &error);

        g_assert_cmpstr(identity, ==, cases[i][1]);
        g_assert_true((error != NULL) == (identity == NULL));
    }
}

static void
test_descriptions(void)
{
    /* Recipe, description, URI. */
    static const gchar *const cases[][3] = {
        {"hex|hex=" SGTIN_HEX, "(01)09506000134352(21)123", "urn:epc:id:sgtin:9506000.013435.123"},
        {"dsgtin+|filter=0|serial=1|date=270131|date-type=sell-by|" GTIN,
         "(01)09506000134352(21)1(16)270131",
         "https://id.gs1.org/01/09506000134352/21/1?16=270131"},
        {"gid-96|manager=1|class=2|serial=3", "urn:epc:id:gid:1.2.3", "urn:epc:id:gid:1.2.3"},
        {"ascii|text=Bin 7|bits=96", "Bin 7", NULL},
        {"ascii|text=ABCDEF|afi=A3", "ABCDEF", NULL},
        {"iso-6bit|text=25S\x1D@|afi=A1", "25S<GS>@", NULL},
        {"hex|hex=00000000", NULL, NULL},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_text(tm_epc_bank_describe, cases[i][0], cases[i][1]);
        assert_text(tm_epc_bank_uri, cases[i][0], cases[i][2]);
    }
}

static void
test_refusals(void)
{
    /* Recipe, culprit, part of the message. */
    static const gchar *const cases[][3] = {
        {"sgtin-96|filter=1|serial=1|" GTIN, "prefix-length", "ask its owner"},
        {"sgtin+|serial=1|" GTIN, "filter", "needs 'filter'"},
        {"sgtin+|filter=8|serial=1|" GTIN, "filter", "from 0 to 7"},
        {"sgtin+|filter=1|serial=1|gtin=9506000134353", "gtin", "check digit"},
        {"sgtin+|filter=1|serial=1|gtin=9.506E+12", "gtin", "only digits"},
        {"sgtin+|filter=1|serial=|" GTIN, "serial", "empty"},
        {"sgtin+|filter=1|serial=1|gln=1|" GTIN, "gln", "has no 'gln'"},
        {"sgtin-96|filter=1|prefix-length=5|serial=1|" GTIN, "prefix-length", "from 6 to 12"},
        {"sgtin-96|filter=1|prefix-length=7|serial=01|" GTIN, "serial", "leading zero"},
        {"sscc+|filter=0|serial=1|sscc=395060000000000429", "serial", "one too many"},
        {"sscc-96|filter=0|serial=1|" PREFIX, "extension",
         "either sscc and prefix-length, or extension, company-prefix and serial"},
        {"sscc-96|filter=0|serial=1|extension=10|" PREFIX, "extension", "one digit"},
        {"sscc-96|filter=0|serial=|extension=1|" PREFIX, "serial", "empty"},
        {"sscc-96|filter=0|serial=1|extension=1|prefix-length=8|" PREFIX, "prefix-length",
         "has 7 digits"},
        {"sscc-96|filter=0|serial=1|extension=1|company-prefix=95060", "company-prefix", "6 to 12"},
        /* It may lack its check digit or a leading zero; nothing tells which. */
        {"sgln+|filter=0|serial=1|gln=614141123452", "gln", "13 digits, check digit included"},
        {"giai-96|filter=0|serial=A1|" PREFIX, "serial", "giai-202 or giai+ can hold it"},
        {"itip+|filter=0|serial=1|piece=3|total=2|" GTIN, "piece", "no piece 03 of 02"},
        {"dsgtin+|filter=0|serial=1|date=31.01.2027|date-type=17|" GTIN, "date", "YYMMDD"},
        {"dsgtin+|filter=0|serial=1|date=270131|date-type=12|" GTIN, "date-type", "best-before"},
        {"hex|hex=ABCDEF", "hex", "whole words"},
        {"hex|hex=ABCD|bits=24", "bits", "whole words"},
        {"hex|hex=ABCD|afi=A", "afi", "two hex digits"},
        {"ascii|text=ABC|bits=16", "text", "takes 32 bits"},
        {"ascii|text=Größe", "text", "character 3"},
        {"iso-6bit|text=A", "afi", "needs 'afi'"},
        {"iso-6bit|text=Ab|afi=A1", "text", "has 'b'"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const TmEpcFormat *format = NULL;
        g_autoptr(GHashTable) fields = parse_recipe(cases[i][0], &format);
        g_autoptr(GError) error = NULL;
        const gchar *culprit = NULL;
        TmEpcBank bank;

        g_assert_false(tm_epc_compose(format, fields, &bank, &culprit, &error));
        tm_assert_refused(error, cases[i][2]);
        g_assert_cmpstr(culprit, ==, cases[i][1]);
        g_assert_true(g_strv_contains(tm_epc_all_fields(), culprit));
    }
}

static void
test_longest_content(void)
{
    static const struct {
        const gchar *recipe;
        const gchar *field;
        gsize longest;
        gsize step;
    } cases[] = {
        {"hex", "hex", 124, 4},
        {"ascii", "text", 62, 1},
        {"iso-6bit|afi=A1", "text", 81, 1},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const TmEpcFormat *format = NULL;
        g_autoptr(GHashTable) fields = parse_recipe(cases[i].recipe, &format);
        TmEpcBank bank;

        g_hash_table_insert(fields, g_strdup(cases[i].field), g_strnfill(cases[i].longest, 'A'));
        g_assert_true(tm_epc_compose(format, fields, &bank, NULL, NULL));
        g_assert_cmpuint(bank.words, ==, 31);
        g_hash_table_insert(fields, g_strdup(cases[i].field),
                            g_strnfill(cases[i].longest + cases[i].step, 'A'));
        g_assert_false(tm_epc_compose(format, fields, &bank, NULL, NULL));
    }
}

void
add_compose_tests(void)
{
    g_test_add_func("/epc/compose/every-scheme-counts", test_every_scheme_counts);
    g_test_add_func("/epc/compose/whole-key-counters", test_whole_key_counters);
    g_test_add_func("/epc/compose/bits", test_bits);
    g_test_add_func("/epc/compose/identities", test_identities);
    g_test_add_func("/epc/compose/typed-raw-identities", test_typed_raw_identities);
    g_test_add_func("/epc/compose/descriptions", test_descriptions);
    g_test_add_func("/epc/compose/refusals", test_refusals);
    g_test_add_func("/epc/compose/longest-content", test_longest_content);
}
