/* What holds for every HF reader. */
#include "reader/conformance.h"

#define BLOCK_BYTES 4
#define BLOCKS(first, count) ((TmBlocks){first, count, BLOCK_BYTES})

static gboolean
write_hex(TmEndpoint *endpoint, const TmTarget *target, guint first, const gchar *hex,
          GError **error)
{
    g_autoptr(GByteArray) data = tm_test_hex(hex);

    return tm_reader_write_blocks(endpoint->reader, target, BLOCKS(first, data->len / BLOCK_BYTES),
                                  data->data, error);
}

static void
assert_reads(TmEndpoint *endpoint, const TmTarget *target, guint first, const gchar *expected)
{
    const guint length = (guint)strlen(expected) / 2;
    g_autofree guint8 *data = g_malloc(length);

    assert_works(tm_reader_read_blocks(endpoint->reader, target,
                                       BLOCKS(first, length / BLOCK_BYTES), data, &error));
    tm_assert_hex(data, length, expected);
}

static void
test_system_info(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=icode-slix2&in-field=3");
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};
    const TmTarget absent = {tm_test_tag_id(endpoint, 9)};
    TmSystemInfo info;

    assert_works(tm_reader_get_system_info(endpoint->reader, &target, &info, &error));
    g_assert_cmpuint(info.n_blocks, ==, 80);
    g_assert_cmpuint(info.block_bytes, ==, BLOCK_BYTES);
    assert_fails(tm_reader_get_system_info(endpoint->reader, &absent, &info, &error), TM_TAG_ERROR,
                 TM_TAG_ERROR_SILENT);
}

static void
test_blocks(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=st25dv04k&in-field=3");
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};
    g_autoptr(JsonNode) dump = NULL;

    assert_works(write_hex(endpoint, &target, 0, "01020304", &error));
    assert_works(write_hex(endpoint, &target, 1, "05060708090A0B0C", &error));
    assert_reads(endpoint, &target, 2, "090A0B0C");
    assert_reads(endpoint, &target, 0, "0102030405060708090A0B0C00000000");
    assert_fails(write_hex(endpoint, &target, 128, "01020304", &error), TM_TAG_ERROR,
                 TM_TAG_ERROR_OVERRUN);
    dump = tm_test_dump(endpoint);
    g_assert_true(g_str_has_prefix(tm_test_json_text(assert_neighbours_untouched(dump), "user"),
                                   "0102030405060708090A0B0C00"));
}

static void
test_block_locks(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=st25tv02k&in-field=3");
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};
    const gboolean expected[] = {FALSE, TRUE, FALSE};
    gboolean locked[G_N_ELEMENTS(expected)];
    g_autoptr(JsonNode) dump = NULL;

    assert_works(tm_reader_lock_block(endpoint->reader, &target, 5, &error));
    assert_works(
        tm_reader_get_block_locks(endpoint->reader, &target, BLOCKS(4, 3), locked, &error));
    for (gsize i = 0; i < G_N_ELEMENTS(expected); i++)
        g_assert_cmpint(locked[i], ==, expected[i]);
    assert_fails(write_hex(endpoint, &target, 5, "01020304", &error), TM_TAG_ERROR,
                 TM_TAG_ERROR_LOCKED);
    assert_fails(write_hex(endpoint, &target, 0, "0102030405060708", &error), TM_TAG_ERROR,
                 TM_TAG_ERROR_UNSUPPORTED);
    dump = tm_test_dump(endpoint);
    g_assert_cmpstr(tm_test_json_lock(assert_neighbours_untouched(dump), "user"), ==,
                    "permalocked");
}

static void
test_registers(const TmTestModel *model)
{
    static const guint8 values[TM_N_REGISTERS] = {0xC2, 0x3E};
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=st25tv02k&in-field=3");
    TmReader *reader = endpoint->reader;
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};
    g_autoptr(JsonNode) dump = NULL;
    TmSystemInfo info;

    for (TmRegister which = 0; which < TM_N_REGISTERS; which++) {
        assert_works(tm_reader_write_register(reader, &target, which, values[which], &error));
        assert_works(tm_reader_lock_register(reader, &target, which, &error));
        assert_fails(tm_reader_write_register(reader, &target, which, 0, &error), TM_TAG_ERROR,
                     TM_TAG_ERROR_LOCKED);
        assert_works(tm_reader_get_system_info(reader, &target, &info, &error));
        g_assert_true(info.has_register[which]);
        g_assert_cmphex(info.registers[which], ==, values[which]);
    }
    dump = tm_test_dump(endpoint);
    g_assert_cmpstr(tm_test_json_text(assert_neighbours_untouched(dump), "afi"), ==, "C2");
}

static void
test_option_flag(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=tag-it-plus");
    const TmTarget plain = {tm_test_tag_id(endpoint, 0)};
    const TmTarget flagged = {plain.id, .option_flag = TRUE};

    assert_tag_fails(write_hex(endpoint, &plain, 0, "01020304", &error));
    assert_works(write_hex(endpoint, &flagged, 0, "01020304", &error));
    assert_works(tm_reader_lock_block(endpoint->reader, &flagged, 0, &error));
    assert_reads(endpoint, &flagged, 0, "0102030400000000");
}

/* ICODE does not say why it refuses, and does not refuse a read past its end. */
static void
test_vague_chip(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=icode-slix&prelocked=1");
    const TmTarget target = {tm_test_tag_id(endpoint, 0)};
    gboolean locked[2];
    guint8 data[2 * BLOCK_BYTES];

    assert_tag_fails(write_hex(endpoint, &target, 0, "01020304", &error));
    assert_tag_fails(tm_reader_read_blocks(endpoint->reader, &target, BLOCKS(27, 2), data, &error));
    assert_tag_fails(
        tm_reader_get_block_locks(endpoint->reader, &target, BLOCKS(27, 2), locked, &error));
}

static void
test_lost_answer_is_unknown(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=icode-slix");
    const TmTarget target = {tm_test_tag_id(endpoint, 0)};

    set_fault(endpoint, TM_FAULT_LOST_REPLY, 1);
    assert_tag_fails(write_hex(endpoint, &target, 0, "CAFEF00D", &error));
    set_fault(endpoint, TM_FAULT_LOST_REPLY, 0);
    assert_reads(endpoint, &target, 0, "CAFEF00D");
}

static void
test_stays_in_step(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "chip=st25dv04k&timeout=30");
    const TmTarget target = {tm_test_tag_id(endpoint, 0)};
    guint failures = 0;

    while (!write_hex(endpoint, &target, 0, "11111111222222224444444488888888", NULL))
        g_assert_cmpuint(failures++, <, 10);
    set_fault(endpoint, TM_FAULT_NOISE, 0.25);
    for (guint i = 0; i < 24; i++) {
        g_autoptr(GError) cause = NULL;
        guint8 data[BLOCK_BYTES];

        if (tm_reader_read_blocks(endpoint->reader, &target, BLOCKS(i % 4, 1), data, &cause)) {
            for (gsize j = 0; j < sizeof data; j++)
                g_assert_cmphex(data[j], ==, 0x11U << i % 4);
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

void
add_iso15693_conformance_tests(void)
{
    tm_test_add_for_models(TM_AIR_ISO15693, FALSE, "system-info", test_system_info);
    tm_test_add_for_models(TM_AIR_ISO15693, FALSE, "blocks", test_blocks);
    tm_test_add_for_models(TM_AIR_ISO15693, FALSE, "block-locks", test_block_locks);
    tm_test_add_for_models(TM_AIR_ISO15693, FALSE, "registers", test_registers);
    tm_test_add_for_models(TM_AIR_ISO15693, FALSE, "option-flag", test_option_flag);
    tm_test_add_for_models(TM_AIR_ISO15693, FALSE, "vague-chip", test_vague_chip);
    tm_test_add_for_models(TM_AIR_ISO15693, FALSE, "lost-answer-is-unknown",
                           test_lost_answer_is_unknown);
    tm_test_add_for_models(TM_AIR_ISO15693, TRUE, "stays-in-step", test_stays_in_step);
}
