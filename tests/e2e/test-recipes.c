/* What recipes can ask for, each run against the emulator's dump. */
#include "support/station.h"

#define SGTIN                                                                                      \
    "[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = 09506000134352\nprefix-length = 7\nserial = "    \
    "{serial}\n"
#define PROTECTED "[passwords]\naccess = 1234ABCD\n"

/* A recipe, the reader it runs on, and members of the first tag in the dump as NAME=JSON. */
typedef struct {
    const gchar *name;
    const gchar *text; /* NULL for the example of that name */
    const gchar *reader;
    const gchar *expected[4];
    const gchar *setting;
} Case;

static const Case cases[] = {
    {"logistics-sscc.recipe", NULL, "nur?chip=ucode-8", {"epc=\"3156443340B2D05E01000000\""}},
    {"returnable-asset.recipe",
     NULL,
     "metratec-uhf?chip=higgs-3",
     {"epc=\"3316443340000A8000000001\"", "user=\"41434D45202020202020202020202020"},
     "owner=ACME"},
    {"automotive.recipe",
     NULL,
     "dotr900?chip=higgs-9",
     {"pc=\"49A3\"", "epc=\"CB50953B1CB3D35DB7E39C30C30C30C30C61\""}},
    {"raw-hex",
     "[epc]\nscheme = hex\nhex = C0DE{serial:04X}\n[serial]\nfirst = 254\n",
     "nur?chip=monza-r6",
     {"pc=\"1000\"", "epc=\"C0DE00FE\""}},
    {"ascii",
     "[epc]\nscheme = ascii\ntext = BOX{serial}\n[serial]\nwidth = 4\n",
     "metratec-uhf?chip=m730",
     {"epc=\"424F583030303100\""}},
    {"longest-epc",
     "[epc]\nscheme = hex\nhex = C0DE{serial:04}\nbits = 496\n",
     "metratec-uhf?model=pulsar-mx-2.1&chip=monza-4e",
     {"pc=\"FC00\""}},
    {"shared-pool",
     "[epc]\nscheme = hex\nhex = C0DE{serial:04}\nbits = 480\n[user]\nhex = 01\nerase = true\n",
     "nur?chip=higgs-3",
     {"user=\"01000000000000000000000000000000\""}},
    {"user-at-offset",
     SGTIN "[user]\nhex = {epc}\noffset = 2\n",
     "nur?chip=monza-4e",
     {"user=\"000030364433400D1EC0000000010000\""}},
    {"unknown-chip", SGTIN "[lock]\nepc = permalock\n", "nur?chip=unknown", {"writes=8"}},
    {"short-tid", SGTIN, "nur?chip=ucode-g2il", {"epc=\"30364433400D1EC000000001\""}},
    {"all-or-nothing",
     SGTIN "[passwords]\nkill = 0BADF00D\n[lock]\nepc = permalock\n",
     "metratec-uhf?chip=ucode-9",
     {"kill_password=\"0BADF00D\"", "locks={\"kill-password\":\"permalocked\""}},
    {"shared-password",
     SGTIN PROTECTED "[lock]\nepc = lock\naccess-password = permalock\n",
     "nur?chip=m750",
     {"kill_password=\"1234ABCD\"", "locks={\"kill-password\":\"permalocked\",\"access-password\":"
                                    "\"permalocked\",\"epc\":\"locked\",\"user\":\"open\"}"}},
    {"permanent-unlock",
     SGTIN "[lock]\nepc = permalock\nuser = permaunlock\ntid = permalock\n",
     "nur?chip=monza-4qt",
     {"locks={\"kill-password\":\"open\",\"access-password\":\"open\",\"epc\":\"permalocked\","
      "\"user\":\"permaopen\"}"}},
    {"incoming-password",
     SGTIN "[passwords]\ncurrent = {old}\naccess = 1234ABCD\n[lock]\nuser = unlock\n",
     "dotr900?chip=monza-4qt&access-password=CAFEF00D",
     {"access_password=\"1234ABCD\"", "locks={\"kill-password\":\"locked\",\"access-password\":"
                                      "\"locked\",\"epc\":\"locked\",\"user\":\"open\"}"},
     "old=cafe f00d"},
    {"block-permalock",
     SGTIN "[user]\ntext = 0123456789abcdefX\noffset = 16\n[lock]\nuser-blocks = written\n",
     "nur?chip=monza-4qt",
     {"locked_blocks=[1,2]"}},
    {"block-permalock-by-number",
     SGTIN "[lock]\nuser-blocks = 0, 6-7\n",
     "metratec-uhf?chip=higgs-3",
     {"locked_blocks=[0,6,7]"}},
    {"eas", SGTIN PROTECTED "[chip]\neas = on\n", "nur?chip=ucode-g2im", {"features=[\"eas\"]"}},
    {"read-protect",
     SGTIN PROTECTED "[chip]\nread-protect = on\n",
     "nur?chip=ucode-g2im",
     {"features=[\"read-protect\"]"}},
    {"monza-qt",
     SGTIN "[chip]\nshort-range = on\npublic = on\n",
     "nur?chip=monza-4qt",
     {"features=[\"short-range\",\"public\"]"}},
    {"hf-registers",
     "[user]\ntext = #{serial}\n[iso15693]\nafi = 07\ndsfid = 3E\n[lock]\nafi = permalock\ndsfid = "
     "permalock\nuser-blocks = written\n",
     "metratec-hf?chip=icode-slix",
     {"afi=\"07\"", "dsfid=\"3E\"", "locked_blocks=[0]"}},
    {"hf-option-flag",
     "[user]\nndef-uri = https://example.com/{serial}\n[lock]\nuser = permalock\n",
     "metratec-hf?chip=tag-it-standard",
     {"user=\"E1430310", "locked_blocks=[0,1,2,3,4,5,6,7]"}},
    {"hf-multiple-blocks",
     "[user]\ntext = {serial:064}\n",
     "metratec-hf?chip=st25dv04k",
     {"writes=4"}},
    {"hf-unknown-chip",
     "[user]\ntext = #{serial}\n",
     "metratec-hf?chip=unknown-hf",
     {"user=\"23310000"}},
};

static void
assert_member(JsonObject *tag, const gchar *expected)
{
    g_auto(GStrv) pair = g_strsplit(expected, "=", 2);
    g_autofree gchar *actual = json_to_string(json_object_get_member(tag, pair[0]), FALSE);

    actual[MIN(strlen(actual), strlen(pair[1]))] = '\0';
    g_assert_cmpstr(actual, ==, pair[1]);
}

static void
test_case(const Case *test)
{
    g_autofree gchar *text = g_strconcat("[recipe]\nname = Test\n", test->text, NULL);
    g_autofree gchar *recipe =
        test->text != NULL ? tm_test_write("test.recipe", text) : tm_test_example(test->name);
    g_autofree gchar *reader = g_strconcat(test->reader, "&tags=3", NULL);
    g_autoptr(JsonNode) dump =
        tm_test_run_batch(0, recipe, reader, "b",
                          TM_ARGS("--count", "2", "--allow-permanent",
                                  test->setting != NULL ? "--set" : NULL, test->setting));
    g_autoptr(JsonNode) report = tm_test_report("b");

    g_assert_cmpint(tm_test_total(report, "rejected"), ==, 0);
    /* The dump never lists the TID's lock. */
    if (json_object_has_member(json_object_get_object_member(tm_test_json_tag(report, 0), "locks"),
                               "tid")) {
        json_object_remove_member(
            json_object_get_object_member(tm_test_json_tag(report, 0), "locks"), "tid");
        json_object_remove_member(
            json_object_get_object_member(tm_test_json_tag(report, 1), "locks"), "tid");
    }
    tm_assert_dump_agrees(report, dump, 2);
    for (gsize i = 0; i < G_N_ELEMENTS(test->expected) && test->expected[i] != NULL; i++)
        assert_member(tm_test_json_tag(dump, 0), test->expected[i]);
}

static void
test_order_list(void)
{
    static const gchar *const identities[] = {
        "(01)09506000134352(21)1", "(01)09506000134352(21)2", "(01)09506000134369(21)1",
        "(01)00614141123452(21)1", "(01)00614141123452(21)2", "(01)00614141123452(21)3",
    };
    g_autofree gchar *recipe = tm_test_example("order-list.recipe");
    g_autofree gchar *list = tm_test_example("order.csv");
    g_autofree gchar *preview = tm_test_expect(0, TM_ARGS("preview", recipe, "--data", list));
    g_auto(GStrv) lines = g_strsplit(preview, "\n", -1);
    g_autoptr(JsonNode) first = tm_test_run_batch(0, recipe, "nur?chip=monza-4qt&tags=4", "b",
                                                  TM_ARGS("--data", list, "--count", "4"));
    g_autoptr(JsonNode) rest =
        tm_test_run_batch(0, recipe, "nur?chip=monza-4qt&tags=4", "b", TM_ARGS("--data", list));
    g_autoptr(JsonNode) report = tm_test_report("b");

    g_assert_cmpuint(tm_test_json_count_tags(report), ==, 6);
    g_assert_cmpuint(g_strv_length(lines), ==, 7);
    for (guint i = 0; i < 6; i++) {
        JsonObject *entry = tm_test_json_tag(report, i);
        JsonObject *tag = i < 4 ? tm_test_json_tag(first, i) : tm_test_json_tag(rest, i - 4);
        g_auto(GStrv) fields = g_strsplit(lines[i], "\t", -1);

        g_assert_cmpstr(tm_test_json_text(entry, "identity"), ==, identities[i]);
        g_assert_cmpstr(tm_test_json_text(tag, "epc"), ==, fields[0]);
        g_assert_true(g_str_has_prefix(tm_test_json_text(tag, "user"), fields[1]));
    }
    g_assert_cmpstr(lines[2], ==,
                    "30364433400D1F0000000001\t536869727420626C7565204C\t(01)09506000134369(21)1");
}

static void
test_usual_chip_does_not_suit(void)
{
    g_autofree gchar *recipe = tm_test_example("order-list.recipe");
    g_autofree gchar *list = tm_test_example("order.csv");
    g_autofree gchar *said = tm_test_expect(
        1, TM_ARGS("run", recipe, "--data", list, "--reader", "sim:nur?timing=none"));

    tm_assert_contains(said, "warning: the emulator's labels are monza-r6, which");
    g_assert_true(
        g_str_has_suffix(said, "run it with --reader 'sim:nur?timing=none&chip=monza-4qt'\n"));
}

static void
test_chip_serials(void)
{
    g_autofree gchar *recipe = tm_test_write(
        "test.recipe", "[recipe]\nname = MCS\nchips = ucode-7\n" SGTIN "[serial]\nsource = chip\n");
    g_autoptr(JsonNode) dump =
        tm_test_run_batch(0, recipe, "nur?chip=ucode-7&tags=1", "b", TM_ARGS("--count", "1"));
    const gchar *id = tm_test_json_text(tm_test_json_tag(dump, 0), "id");
    const guint64 low_bits =
        g_ascii_strtoull(id + 12, NULL, 16) & ((G_GUINT64_CONSTANT(1) << 35) - 1);
    g_autofree gchar *expected = g_strdup_printf("30364433400D1E%010" G_GINT64_MODIFIER "X",
                                                 G_GUINT64_CONSTANT(0xF800000000) | low_bits);

    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "epc"), ==, expected);
}

static void
test_derived_passwords(void)
{
    g_autofree gchar *recipe = tm_test_write("test.recipe", "[recipe]\nname = Derived\n" SGTIN
                                                            "[passwords]\naccess = derived\n");
    g_autofree gchar *key_path = NULL;
    g_autofree gchar *key_text = NULL;
    g_autofree gchar *message = NULL;
    g_autofree gchar *digest = NULL;
    g_autoptr(GByteArray) key = NULL;
    g_autoptr(GByteArray) data = NULL;
    g_autoptr(JsonNode) dump = NULL;

    tm_test_expect_text(2, "tagmill key create", TM_ARGS("preview", recipe));
    key_path = g_strchomp(tm_test_expect(0, TM_ARGS("key", "create")));
    tm_test_expect_text(2, "may depend on it", TM_ARGS("key", "create"));
    dump = tm_test_run_batch(0, recipe, "nur?chip=monza-4qt&tags=1", "b", TM_ARGS("--count", "1"));

    /* "access", a zero byte and the TID, by GLib's own HMAC. */
    key_text = tm_test_read(key_path);
    key = tm_test_hex(key_text);
    message =
        g_strconcat("61636365737300", tm_test_json_text(tm_test_json_tag(dump, 0), "id"), NULL);
    data = tm_test_hex(message);
    digest = g_compute_hmac_for_data(G_CHECKSUM_SHA256, key->data, key->len, data->data, data->len);
    g_assert_cmpint(g_ascii_strncasecmp(
                        tm_test_json_text(tm_test_json_tag(dump, 0), "access_password"), digest, 8),
                    ==, 0);
}

static void
test_check_and_rehearse(void)
{
    g_autofree gchar *retail = tm_test_example("retail-sgtin96.recipe");
    g_autofree gchar *asset = tm_test_example("asset-protected.recipe");
    g_autofree gchar *state = tm_test_path(".local/share");
    g_autofree gchar *table = tm_test_expect(0, TM_ARGS("recipe", "rehearse", retail));
    g_autofree gchar *long_lot = g_strdup_printf("lot=%070d", 7);

    tm_assert_contains(table, "monza-r6\tgood\t30364433400D1EC0000003EA");
    tm_assert_contains(table, "monza-4qt\tgood\t30364433400D1EC0000003EA");
    g_assert_false(g_file_test(state, G_FILE_TEST_EXISTS));
    tm_test_expect_text(
        0, "PERMANENT: it will permalock the EPC (on Monza R6 and UCODE 9, all memory)",
        TM_ARGS("recipe", "check", retail));
    tm_test_expect_text(0, "goes on at 1000; 274877905944 serials remain",
                        TM_ARGS("recipe", "check", retail));
    tm_test_expect_text(0, "Nothing is permanent", TM_ARGS("recipe", "check", asset));
    tm_test_expect_text(2, "takes 77 bytes and Monza 4QT holds 64",
                        TM_ARGS("recipe", "check", asset, "--set", long_lot));
}

/* So that the tests of the examples are tests of these too. */
static void
test_shared_recipes(void)
{
    static const gchar *const names[] = {"asset-protected.recipe", "hf-link.recipe",
                                         "order-list.recipe", "order.csv", "retail-sgtin96.recipe"};
    g_autofree gchar *directory = tm_test_shared_path("recipes");

    for (gsize i = 0; directory != NULL && i < G_N_ELEMENTS(names); i++) {
        g_autofree gchar *shared_path = g_build_filename(directory, names[i], NULL);
        g_autofree gchar *own_path = tm_test_example(names[i]);
        g_autofree gchar *shared = tm_test_read(shared_path);
        g_autofree gchar *own = tm_test_read(own_path);

        g_assert_cmpstr(own, ==, shared);
    }
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *path = g_strconcat("/runs/", cases[i].name, NULL);

        g_test_add_data_func(path, &cases[i], (GTestDataFunc)test_case);
    }
    g_test_add_func("/order-list", test_order_list);
    g_test_add_func("/usual-chip-does-not-suit", test_usual_chip_does_not_suit);
    g_test_add_func("/chip-serials", test_chip_serials);
    g_test_add_func("/derived-passwords", test_derived_passwords);
    g_test_add_func("/check-and-rehearse", test_check_and_rehearse);
    g_test_add_func("/shared-recipes-are-the-examples", test_shared_recipes);
    return g_test_run();
}
