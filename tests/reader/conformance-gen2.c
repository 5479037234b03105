/* What holds for every UHF reader. */
#include "reader/conformance.h"

#define PILE "chip=monza-4qt&in-field=3"
#define FACTORY_EPC "300833B2DDD9014000000000"
#define NEW_EPC "30364433400D1EC00000007B"
/* All decimal digits, which a text protocol could take for a decimal number. */
#define PASSWORD 0x11223344

static gboolean
write_hex(TmEndpoint *endpoint, const TmTarget *target, TmBank bank, guint word, const gchar *hex,
          guint block_words, GError **error)
{
    g_autoptr(GByteArray) data = tm_test_hex(hex);

    return tm_reader_write(endpoint->reader, target, bank, word, data->data, data->len / 2,
                           block_words, error);
}

static void
assert_reads(TmEndpoint *endpoint, const TmTarget *target, TmBank bank, guint word,
             const gchar *expected)
{
    const guint words = (guint)strlen(expected) / 4;
    g_autofree guint8 *data = g_malloc(2 * words);

    assert_works(tm_reader_read(endpoint->reader, target, bank, word, data, words, &error));
    tm_assert_hex(data, 2 * words, expected);
}

/* A tag's refusal, as this reader passes it on. */
static gint
as_told(TmEndpoint *endpoint, TmTagError code)
{
    return (gint)(tm_reader_get_info(endpoint->reader)->hides_tag_errors ? TM_TAG_ERROR_UNKNOWN
                                                                         : code);
}

static void
test_tags_that_share_an_epc(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, PILE);
    g_autoptr(GArray) sightings = take_inventory(endpoint);
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};
    g_autoptr(JsonNode) dump = NULL;

    g_assert_cmpuint(sightings->len, ==, 3);
    for (guint i = 0; i < sightings->len; i++) {
        const TmSighting *tag = &g_array_index(sightings, TmSighting, i);

        tm_assert_hex(tag->epc, 2 * tag->epc_words, FACTORY_EPC);
        g_assert_cmphex(tag->has_pc ? tag->pc : 0x3400, ==, 0x3400);
        if (tm_reader_get_info(endpoint->reader)->caps & TM_READER_CAN_RSSI)
            g_assert_cmpint(tag->rssi_dbm, <, -30);
    }
    assert_works(write_hex(endpoint, &target, TM_BANK_EPC, TM_WORD_EPC, NEW_EPC, 2, &error));
    assert_reads(endpoint, &target, TM_BANK_EPC, TM_WORD_PC, "3400" NEW_EPC);
    dump = tm_test_dump(endpoint);
    g_assert_cmpstr(tm_test_json_text(assert_neighbours_untouched(dump), "epc"), ==, NEW_EPC);
}

static void
test_short_tids(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=ucode-g2il");
    g_autoptr(GArray) sightings = take_inventory(endpoint);
    const TmTarget target = {tm_test_tag_id(endpoint, 0)};

    g_assert_cmpuint(sightings->len, ==, 0);
    assert_works(tm_reader_inventory(endpoint->reader, 4, sightings, &error));
    g_assert_cmpuint(sightings->len, ==, 1);
    g_assert_true(tm_tag_id_equal(&g_array_index(sightings, TmSighting, 0).id, &target.id));
    assert_reads(endpoint, &target, TM_BANK_EPC, TM_WORD_EPC, "E2006806");
}

static void
test_long_transfers(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=ucode-dna");
    const TmTarget target = {tm_test_tag_id(endpoint, 0)};
    g_autoptr(GString) hex = g_string_new(NULL);

    /* From an odd address to an odd end, and past word 127, where addresses grow a byte. */
    for (guint i = 0; i < 190; i++)
        g_string_append_printf(hex, "%04X", 0xA000 + i);
    for (guint block_words = 0; block_words <= 2; block_words += 2) {
        g_autoptr(JsonNode) dump = NULL;
        g_autofree gchar *whole = NULL;

        hex->str[0] = (gchar)('A' + block_words);
        hex->str[hex->len - 4] = hex->str[0];
        whole = g_strconcat("0000", hex->str, "0000", NULL);
        assert_works(write_hex(endpoint, &target, TM_BANK_USER, 1, hex->str, block_words, &error));
        assert_reads(endpoint, &target, TM_BANK_USER, 0, whole);
        dump = tm_test_dump(endpoint);
        g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "user"), ==, whole);
    }
}

static void
test_block_write_saves_commands(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=monza-r6");
    const TmTarget target = {tm_test_tag_id(endpoint, 0)};
    const gboolean can =
        (tm_reader_get_info(endpoint->reader)->caps & TM_READER_CAN_BLOCK_WRITE) != 0;
    g_autoptr(JsonNode) dump = NULL;

    assert_works(write_hex(endpoint, &target, TM_BANK_EPC, TM_WORD_EPC, NEW_EPC, 2, &error));
    dump = tm_test_dump(endpoint);
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 0), "writes"), ==,
                    can ? 3 : 6);
}

static void
test_refusals(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, PILE "&prelocked=1");
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};
    const TmTarget absent = {tm_test_tag_id(endpoint, 9)};
    g_autoptr(JsonNode) dump = NULL;
    guint8 data[2];

    for (guint block_words = 0; block_words <= 2; block_words += 2) {
        assert_fails(write_hex(endpoint, &target, TM_BANK_EPC, 2, "12345678", block_words, &error),
                     TM_TAG_ERROR, as_told(endpoint, TM_TAG_ERROR_LOCKED));
        assert_fails(
            write_hex(endpoint, &target, TM_BANK_USER, 32, "12345678", block_words, &error),
            TM_TAG_ERROR, as_told(endpoint, TM_TAG_ERROR_OVERRUN));
        assert_tag_fails(
            write_hex(endpoint, &absent, TM_BANK_USER, 0, "12345678", block_words, &error));
    }
    assert_fails(tm_reader_read(endpoint->reader, &target, TM_BANK_USER, 32, data, 1, &error),
                 TM_TAG_ERROR, as_told(endpoint, TM_TAG_ERROR_OVERRUN));
    assert_tag_fails(tm_reader_read(endpoint->reader, &absent, TM_BANK_EPC, 2, data, 1, &error));
    dump = tm_test_dump(endpoint);
    assert_neighbours_untouched(dump);
}

static void
test_passwords_and_locks(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, PILE);
    TmReader *reader = endpoint->reader;
    const TmTarget open = {tm_test_tag_id(endpoint, 1)};
    const TmTarget secured = {open.id, PASSWORD};
    const TmTarget wrong = {open.id, PASSWORD + 1};
    const TmLocks lock_all = tm_locks_from_payload(0xA8AA2);
    g_autoptr(JsonNode) dump = NULL;
    JsonObject *tag = NULL;
    guint8 data[4];

    assert_works(write_hex(endpoint, &open, TM_BANK_RESERVED, 0, "AABBCCDD11223344", 0, &error));
    assert_tag_fails(tm_reader_lock(reader, &wrong, lock_all, &error));
    assert_works(tm_reader_lock(reader, &secured, lock_all, &error));

    /* The password of one command must not linger for the next. */
    assert_reads(endpoint, &secured, TM_BANK_RESERVED, 0, "AABBCCDD11223344");
    assert_fails(tm_reader_read(reader, &open, TM_BANK_RESERVED, 2, data, 2, &error), TM_TAG_ERROR,
                 as_told(endpoint, TM_TAG_ERROR_LOCKED));
    assert_works(write_hex(endpoint, &secured, TM_BANK_USER, 0, "CAFEF00D", 2, &error));
    assert_fails(write_hex(endpoint, &open, TM_BANK_USER, 0, "0000", 0, &error), TM_TAG_ERROR,
                 as_told(endpoint, TM_TAG_ERROR_LOCKED));
    assert_tag_fails(write_hex(endpoint, &wrong, TM_BANK_USER, 0, "0000", 0, &error));

    /* Permalock the EPC, and unlock user memory. */
    assert_works(tm_reader_lock(reader, &secured, tm_locks_from_payload(0x0C830), &error));
    assert_fails(write_hex(endpoint, &secured, TM_BANK_EPC, 2, "0000", 0, &error), TM_TAG_ERROR,
                 as_told(endpoint, TM_TAG_ERROR_LOCKED));
    dump = tm_test_dump(endpoint);
    tag = assert_neighbours_untouched(dump);
    g_assert_cmpstr(tm_test_json_lock(tag, "epc"), ==, "permalocked");
    g_assert_cmpstr(tm_test_json_lock(tag, "user"), ==, "open");
    g_assert_cmpstr(tm_test_json_lock(tag, "access-password"), ==, "locked");
    g_assert_cmpstr(tm_test_json_lock(tag, "kill-password"), ==, "locked");
    g_assert_true(g_str_has_prefix(tm_test_json_text(tag, "user"), "CAFEF00D0000"));
}

static void
test_lock_all(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=monza-r6");
    const TmTarget target = {tm_test_tag_id(endpoint, 0)};
    const gboolean can = (tm_reader_get_info(endpoint->reader)->caps & TM_READER_CAN_LOCK_ALL) != 0;
    g_autoptr(JsonNode) dump = NULL;

    g_assert_cmpint(tm_reader_lock(endpoint->reader, &target, TM_LOCKS_ALL, NULL), ==, can);
    dump = tm_test_dump(endpoint);
    g_assert_cmpstr(tm_test_json_lock(tm_test_json_tag(dump, 0), "epc"), ==,
                    can ? "permalocked" : "open");
}

static void
test_block_permalock(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, PILE);
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};
    guint64 blocks = 0;

    if ((tm_reader_get_info(endpoint->reader)->caps & TM_READER_CAN_BLOCK_PERMALOCK) == 0) {
        assert_fails(tm_reader_permalock_blocks(endpoint->reader, &target, 0x5, 4, &error),
                     TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED);
        return;
    }
    assert_works(tm_reader_permalock_blocks(endpoint->reader, &target, 0x5, 4, &error));
    assert_works(tm_reader_get_permalocked_blocks(endpoint->reader, &target, &blocks, 4, &error));
    g_assert_cmphex(blocks, ==, 0x5);
    for (guint block = 0; block < 4; block++)
        g_assert_cmpint(write_hex(endpoint, &target, TM_BANK_USER, 8 * block, "1234", 0, NULL), ==,
                        block % 2);
}

static void
test_kill(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint =
        tm_test_connect(model->address, PILE "&kill-password=11223344");
    const TmTarget target = {tm_test_tag_id(endpoint, 1), PASSWORD};
    const TmTarget wrong = {target.id, PASSWORD + 1};
    g_autoptr(GArray) sightings = NULL;
    g_autoptr(JsonNode) dump = NULL;

    assert_tag_fails(tm_reader_kill(endpoint->reader, &wrong, &error));
    assert_works(tm_reader_kill(endpoint->reader, &target, &error));
    sightings = take_inventory(endpoint);
    g_assert_cmpuint(sightings->len, ==, 2);
    dump = tm_test_dump(endpoint);
    g_assert_true(json_object_get_boolean_member(assert_neighbours_untouched(dump), "killed"));
}

static void
test_lost_answer_is_unknown(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, PILE);
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};

    set_fault(endpoint, TM_FAULT_LOST_REPLY, 1);
    assert_tag_fails(write_hex(endpoint, &target, TM_BANK_USER, 0, "ABCD", 0, &error));
    set_fault(endpoint, TM_FAULT_LOST_REPLY, 0);
    assert_reads(endpoint, &target, TM_BANK_USER, 0, "ABCD");
}

/* Each word differs from the others in every byte, so a reply to another command cannot pass for
 * this one's. On a link with no checksum a flipped bit can get through, but no more. */
static void
test_stays_in_step(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, PILE "&timeout=30");
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};
    guint failures = 0;

    while (!write_hex(endpoint, &target, TM_BANK_USER, 0, "1111222244448888", 0, NULL))
        g_assert_cmpuint(failures++, <, 10);
    set_fault(endpoint, TM_FAULT_NOISE, 0.25);
    for (guint i = 0; i < 24; i++) {
        const guint expected = 0x1111U << i % 4;
        g_autoptr(GError) cause = NULL;
        guint8 data[2];

        if (tm_reader_read(endpoint->reader, &target, TM_BANK_USER, i % 4, data, 1, &cause)) {
            g_assert_true(data[0] == (guint8)expected || data[1] == (guint8)expected);
            continue;
        }
        failures++;
        if (tm_reader_needs_reconnect(cause))
            tm_reader_connect(endpoint->reader, NULL, NULL);
        else
            g_assert_true(cause->domain == TM_TAG_ERROR);
    }
    g_assert_cmpuint(failures, >, 0);
    g_assert_cmpuint(failures, <, 20);
}

static void
test_trace_hides_passwords(const TmTestModel *model)
{
    /* As bytes in either order, as text in either case, and two bits along in a raw command. */
    static const gchar *const forms[] = {"ACDCABBA", "BAABDCAC", "4143444341424241",
                                         "6163646361626261", "3242333732414545"};
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, PILE);
    g_autofree gchar *path = tm_test_path("trace");
    const TmTarget open = {tm_test_tag_id(endpoint, 1)};
    const TmTarget secured = {open.id, 0xACDCABBA};
    g_autofree gchar *trace = NULL;

    tm_link_set_trace(tm_reader_get_link(endpoint->reader), tm_trace_new(path, NULL));
    assert_works(write_hex(endpoint, &open, TM_BANK_RESERVED, 0, "ACDCABBAACDCABBA", 2, &error));
    assert_reads(endpoint, &secured, TM_BANK_RESERVED, 0, "ACDCABBAACDCABBA");
    assert_works(tm_reader_kill(endpoint->reader, &secured, &error));
    trace = tm_test_read(path);
    tm_assert_contains(trace, "XXXXXXXX");
    for (gsize i = 0; i < G_N_ELEMENTS(forms); i++)
        g_assert_null(strstr(trace, forms[i]));
}

void
add_gen2_conformance_tests(void)
{
    static const struct {
        const gchar *name;
        void (*test)(const TmTestModel *model);
    } cases[] = {
        {"tags-that-share-an-epc", test_tags_that_share_an_epc},
        {"short-tids", test_short_tids},
        {"long-transfers", test_long_transfers},
        {"block-write-saves-commands", test_block_write_saves_commands},
        {"refusals", test_refusals},
        {"passwords-and-locks", test_passwords_and_locks},
        {"lock-all", test_lock_all},
        {"block-permalock", test_block_permalock},
        {"kill", test_kill},
        {"lost-answer-is-unknown", test_lost_answer_is_unknown},
        {"stays-in-step", test_stays_in_step},
        {"trace-hides-passwords", test_trace_hides_passwords},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        tm_test_add_for_models(TM_AIR_GEN2, FALSE, cases[i].name, cases[i].test);
}
