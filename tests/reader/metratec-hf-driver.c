/* The metraTec ISO 15693 driver against literal lines. */
#include "reader/metratec-wire.h"

#include "base/clock.h"
#include "base/crc.h"
#include "reader/wire-trace.h"

#define UID "E004010812345678"
#define REPLY(frame) "TDT / " frame " / COK / NCL"
#define DONE REPLY("0078F0")
#define READ "REQ 2220" UID "03 CRC"
#define WRITE "WRQ 2221" UID "0311112222 CRC"

static const guint8 data[] = {0x11, 0x11, 0x22, 0x22, 0x33, 0x33, 0x44, 0x44};
static const TmBlocks block_3 = {3, 1, 4};

/* Connected, and about to raise the field. */
static MetraRig
rig_new(const gchar *revision)
{
    MetraRig rig = metra_rig_new("metratec-hf", "", UID);

    metra_expect_raw(&rig, "BRK\r", "NCM\r");
    metra_expect_greeting(&rig, revision);
    metra_expect_resync(&rig);
    metra_expect_oks(&rig, "EGC 0 NONE / EGC 1 NONE / HBT OFF / VBL 2 / SET HOT OFF");
    metra_expect(&rig, "SAP SHW", "MAN 3");
    metra_expect_oks(&rig, "SRI SAV OFF / SRI OFF");
    metra_expect(&rig, "RSN", "2019010203040506");
    assert_works(tm_reader_connect(rig.reader, NULL, &error));
    metra_expect_oks(&rig, "SRI SS 100");
    return rig;
}

#define quasar_new() rig_new("QUASAR_MX       02000312")

/* `frame` is without its air CRC. */
static void
expect_frame(MetraRig *rig, const gchar *command, const gchar *frame)
{
    g_autoptr(GByteArray) bytes = tm_test_hex(frame);
    const guint crc = tm_crc16_lsb(bytes->data, bytes->len) ^ 0xFFFFU;
    g_autofree gchar *reply = g_strdup_printf(REPLY("%s%02X%02X"), frame, crc & 0xFF, crc >> 8);

    metra_expect(rig, command, reply);
}

static gboolean
write_block(MetraRig *rig, GError **error)
{
    return tm_reader_write_blocks(rig->reader, &rig->target, block_3, data, error);
}

static gboolean
read_block(MetraRig *rig, GError **error)
{
    guint8 block[4];

    if (!tm_reader_read_blocks(rig->reader, &rig->target, block_3, block, error))
        return FALSE;
    tm_assert_hex(block, sizeof block, "11112222");
    return TRUE;
}

static void
test_inventory(void)
{
    g_auto(MetraRig) rig = quasar_new();
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    /* A slot that fails is not taken for an empty one. */
    metra_expect(&rig, "INV", UID " / CER / CLD / ARP 3 / IVF 01");
    metra_expect(&rig, "INV", UID " / E0070000AABBCCDD / ARP 3 / IVF 02");
    assert_works(tm_reader_inventory(rig.reader, 0, sightings, &error));
    g_assert_cmpuint(sightings->len, ==, 2);
    tm_assert_hex(g_array_index(sightings, TmSighting, 0).id.bytes, TM_UID_BYTES, UID);

    assert_works(tm_reader_set_setting(rig.reader, "afi-filter", "C2", &error));
    metra_expect(&rig, "INV AFI C2", "IVF 000");
    assert_works(tm_reader_inventory(rig.reader, 0, sightings, &error));
    g_assert_cmpuint(sightings->len, ==, 0);
    metra_expect(&rig, "INV AFI C2", "E0040108123456 / IVF 01");
    assert_tag_fails(tm_reader_inventory(rig.reader, 0, sightings, &error));
}

static void
test_full_list_is_split(void)
{
    g_auto(MetraRig) rig = quasar_new();
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    g_autoptr(GString) full = g_string_new(NULL);

    for (guint i = 0; i < 32; i++)
        g_string_append_printf(full, "E004010812345%02XF / ", i);
    g_string_append(full, "IVF 32");
    metra_expect(&rig, "INV", full->str);
    for (guint digit = 0; digit < 16; digit++) {
        g_autofree gchar *command = g_strdup_printf("INV MSK %X", digit);

        metra_expect(&rig, command,
                     digit == 8    ? UID " / IVF 01"
                     : digit == 15 ? full->str
                                   : "IVF 00");
    }
    for (guint digit = 0; digit < 16; digit++) {
        g_autofree gchar *command = g_strdup_printf("INV MSK %XF", digit);

        metra_expect(&rig, command, digit == 3 ? "E0040108AAAAAA3F / IVF 01" : "IVF 00");
    }
    assert_works(tm_reader_inventory(rig.reader, 0, sightings, &error));
    g_assert_cmpuint(sightings->len, ==, 34);

    /* A reader that ignores the mask is not asked for ever. */
    for (guint i = 0; i < 18; i++) {
        g_autofree gchar *command = g_strdup_printf("INV MSK %X", i - 1);

        metra_expect(&rig, i == 0 ? "INV" : i == 17 ? "INV MSK 00" : command, full->str);
    }
    assert_fails(tm_reader_inventory(rig.reader, 0, sightings, &error), TM_TAG_ERROR,
                 TM_TAG_ERROR_COLLISION);
}

static void
test_requests(void)
{
    g_auto(MetraRig) rig = quasar_new();
    TmReader *reader = rig.reader;
    const TmTarget *tag = &rig.target;
    TmSystemInfo info;
    gboolean locked[2];

    metra_expect(&rig, "REQ 222B" UID " CRC", REPLY("000F78563412080104E03E074F0301DB86"));
    assert_works(tm_reader_get_system_info(reader, tag, &info, &error));
    g_assert_cmphex(info.registers[TM_REGISTER_DSFID], ==, 0x3E);
    g_assert_cmphex(info.registers[TM_REGISTER_AFI], ==, 0x07);
    g_assert_cmpuint(info.n_blocks, ==, 80);
    g_assert_cmpuint(info.block_bytes, ==, 4);
    expect_frame(&rig, "REQ 222B" UID " CRC", "000278563412080104E007");
    assert_works(tm_reader_get_system_info(reader, tag, &info, &error));
    g_assert_true(!info.has_register[TM_REGISTER_DSFID] && info.n_blocks == 0);
    g_assert_cmphex(info.registers[TM_REGISTER_AFI], ==, 0x07);

    /* The option flag would change the layout of a read's reply. */
    rig.target.option_flag = TRUE;
    metra_expect(&rig, READ, REPLY("0011112222B7DD") " / ARP 0");
    assert_works(read_block(&rig, &error));
    metra_expect(&rig, "WRQ 6224" UID "03011111222233334444 CRC", DONE);
    assert_works(tm_reader_write_blocks(reader, tag, (TmBlocks){3, 2, 4}, data, &error));
    metra_expect(&rig, "WRQ 6222" UID "03 CRC", DONE);
    assert_works(tm_reader_lock_block(reader, tag, 3, &error));
    metra_expect(&rig, "WRQ 6227" UID "07 CRC", DONE);
    assert_works(tm_reader_write_register(reader, tag, TM_REGISTER_AFI, 7, &error));
    metra_expect(&rig, "WRQ 622A" UID " CRC", DONE);
    assert_works(tm_reader_lock_register(reader, tag, TM_REGISTER_DSFID, &error));
    expect_frame(&rig, "REQ 222C" UID "0301 CRC", "0001FE");
    assert_works(tm_reader_get_block_locks(reader, tag, (TmBlocks){3, 2, 4}, locked, &error));
    g_assert_true(locked[0] && !locked[1]);

    /* Block 256 must not wrap round to block 0. */
    assert_fails(tm_reader_lock_block(reader, tag, 256, &error), TM_TAG_ERROR,
                 TM_TAG_ERROR_OVERRUN);
    assert_fails(tm_reader_write_blocks(reader, tag, (TmBlocks){255, 2, 4}, data, &error),
                 TM_TAG_ERROR, TM_TAG_ERROR_OVERRUN);
}

static void
test_tag_errors(void)
{
    static const struct {
        const gchar *frame;
        TmTagError code;
    } cases[] = {
        {"0101", TM_TAG_ERROR_UNSUPPORTED}, {"0102", TM_TAG_ERROR_UNSUPPORTED},
        {"0103", TM_TAG_ERROR_UNSUPPORTED}, {"010F", TM_TAG_ERROR_REFUSED},
        {"0110", TM_TAG_ERROR_OVERRUN},     {"0111", TM_TAG_ERROR_LOCKED},
        {"0112", TM_TAG_ERROR_LOCKED},      {"0113", TM_TAG_ERROR_UNKNOWN},
        {"0114", TM_TAG_ERROR_UNKNOWN},     {"01A0", TM_TAG_ERROR_REFUSED},
        {"011200", TM_TAG_ERROR_UNKNOWN},   {"0000", TM_TAG_ERROR_UNKNOWN},
    };
    g_auto(MetraRig) rig = quasar_new();
    guint8 blocks[8];

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        expect_frame(&rig, WRITE, cases[i].frame);
        assert_fails(write_block(&rig, &error), TM_TAG_ERROR, (gint)cases[i].code);
    }
    metra_expect(&rig, "REQ 2223" UID "1B01 CRC", REPLY("0011112222B7DD"));
    assert_fails(
        tm_reader_read_blocks(rig.reader, &rig.target, (TmBlocks){27, 2, 4}, blocks, &error),
        TM_TAG_ERROR, TM_TAG_ERROR_OVERRUN);
}

static void
test_reader_errors(void)
{
    static const struct {
        const gchar *reply;
        TmTagError code;
    } cases[] = {
        {"TNR", TM_TAG_ERROR_SILENT},
        {"CLD", TM_TAG_ERROR_COLLISION},
        {"CDT", TM_TAG_ERROR_COLLISION},
        {"TDT / 00FF / CER / CDT", TM_TAG_ERROR_COLLISION},
        {"00FF / CER / CLD", TM_TAG_ERROR_COLLISION},
        {"TDT / 0011112222B7DD / CER / NCL", TM_TAG_ERROR_UNKNOWN},
        {REPLY("0011112223B7DD"), TM_TAG_ERROR_UNKNOWN},
        {REPLY("0011112222B700"), TM_TAG_ERROR_UNKNOWN},
        {REPLY("01120C26"), TM_TAG_ERROR_UNKNOWN},
        {REPLY(""), TM_TAG_ERROR_UNKNOWN},
        {"RNW", TM_TAG_ERROR_SILENT},
    };
    g_auto(MetraRig) rig = quasar_new();

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        metra_expect(&rig, READ, cases[i].reply);
        assert_fails(read_block(&rig, &error), TM_TAG_ERROR, (gint)cases[i].code);
    }
    metra_expect_oks(&rig, "SRI SS 100");
    metra_expect(&rig, WRITE, "CLD");
    assert_fails(write_block(&rig, &error), TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);
    metra_expect(&rig, WRITE, "TDT / 0078F0 / CCE / NCL");
    metra_expect_resync(&rig);
    assert_fails(write_block(&rig, &error), TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);
    metra_expect(&rig, WRITE, "TOE");
    assert_fails(write_block(&rig, &error), TM_READER_ERROR, TM_READER_ERROR_RESET);
}

static void
test_next_steps(void)
{
    static const gchar *const cases[][2] = {
        {"TNR", "move it closer (TNR)"},
        {REPLY("01138534"), "failed to write; move it closer"},
        {"CLD", "move other tags away"},
        {"TOE", "have fewer tags in the field (TOE)"},
    };
    g_auto(MetraRig) rig = quasar_new();

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;

        metra_expect(&rig, WRITE, cases[i][0]);
        g_assert_false(write_block(&rig, &error));
        tm_assert_contains(error->message, cases[i][1]);
    }
}

static void
test_old_firmware_loses_the_last_byte(void)
{
    g_auto(MetraRig) rig = rig_new("QR15_V2         02000100");

    g_assert_cmpstr(tm_reader_get_info(rig.reader)->firmware, ==, "1.00");
    metra_expect(&rig, READ, REPLY("0011112222B700"));
    assert_works(read_block(&rig, &error));
    metra_expect(&rig, READ, REPLY("0011112223B700"));
    assert_tag_fails(read_block(&rig, &error));
}

static void
test_makers_command(void)
{
    static const gchar *const args[] = {"id=" UID, "command=B2", NULL};
    g_auto(MetraRig) rig = quasar_new();
    g_autoptr(TmTable) table = NULL;

    expect_frame(&rig, "DRQ 22B20478563412080104E0 CRC", "00BEEF");
    table = tm_reader_do(rig.reader, "request", args, NULL);
    g_assert_cmpstr(tm_table_get(table, 0, 0), ==, "BEEF");
}

static void
test_trace_hides_users_bytes(void)
{
    static const gchar *const args[] = {"id=" UID, "command=B3", "data=04ACDCABBA", NULL};
    g_auto(MetraRig) rig = quasar_new();
    g_autoptr(TmTable) table = NULL;
    g_autofree gchar *answer = NULL;

    start_trace(rig.reader);
    expect_frame(&rig, "DRQ 22B30478563412080104E004ACDCABBA CRC", "00ACDCABBA");
    table = tm_reader_do(rig.reader, "request", args, NULL);
    g_assert_cmpstr(tm_table_get(table, 0, 0), ==, "ACDCABBA");
    metra_expect(&rig, "ECH ACDCABBA", "ACDCABBA");
    answer = tm_reader_console(rig.reader, "ECH ACDCABBA", NULL);
    g_assert_cmpstr(answer, ==, "ACDCABBA");
    assert_trace_hides("ACDCABBA");
}

static void
test_stopped_heartbeat(void)
{
    g_auto(MetraRig) rig = quasar_new();

    metra_expect(&rig, WRITE, DONE);
    assert_works(write_block(&rig, &error));
    metra_expect_oks(&rig, "HBT 1");
    assert_works(tm_reader_set_setting(rig.reader, "heartbeat", "1", &error));
    assert_fails(tm_reader_wait(rig.reader, tm_deadline_in(20000), NULL, &error), TM_LINK_ERROR,
                 TM_LINK_ERROR_LOST);
}

void
add_metratec_driver_tests(void)
{
    g_test_add_func("/driver/inventory", test_inventory);
    g_test_add_func("/driver/full-list-is-split", test_full_list_is_split);
    g_test_add_func("/driver/requests", test_requests);
    g_test_add_func("/driver/tag-errors", test_tag_errors);
    g_test_add_func("/driver/reader-errors", test_reader_errors);
    g_test_add_func("/driver/next-steps", test_next_steps);
    g_test_add_func("/driver/old-firmware", test_old_firmware_loses_the_last_byte);
    g_test_add_func("/driver/makers-command", test_makers_command);
    g_test_add_func("/driver/trace-hides-users-bytes", test_trace_hides_users_bytes);
    g_test_add_func("/driver/stopped-heartbeat", test_stopped_heartbeat);
}
