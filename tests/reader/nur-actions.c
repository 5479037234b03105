/* The driver's settings, actions and special commands against literal bytes. */
#include "reader/nur-wire.h"

#include "base/clock.h"

#define TAG " id=" TID
#define TAG_AND_PASSWORD TAG " password=11223344"
#define TWO_TAGS                                                                                   \
    "18C44C1B00543A0D000030020030000000078900400000000218CC640C00543A0D00003002003038E511C735D2C0" \
    "D9C82A25"
#define TWO_ROWS "300000000789004000000002  1 -60 1;3038E511C735D2C0D9C82A25  1 -52 1;"
#define ENUMERATION_STOP "43 FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF"
#define WRITTEN(number)                                                                            \
    "1:8A00 0C 08 02 3074257BF7194E40 0000" number " 00000000 200074C1A2B3" number                 \
    " 0000000000000000"

/* `recorded` names the library's frame with that payload. With no result, it is a setting. */
static const struct {
    const gchar *recorded;
    const gchar *line;
    const gchar *command;
    const gchar *reply;
    const gchar *result;
} cases[] = {
    {"get_versions", "versions", "0C", "0C00 41 051041 020242",
     "firmware 5.16-A;boot loader 2.2-B;module type 3;capability flags 000F81CF;"},
    {"store_setup_default", "store", "28 0B", "2800", ""},
    {"store_setup_rf", "store pins=off events=off", "28 01", "2800", ""},
    {"beep", "beep frequency=2000 duration=100", "0D D0070000 64000000 32", "0D00", ""},
    {"gpio_config_get", "pins", "0F", "0F00 0F 01010201 01000000 00000000 01040000",
     "1 input 1 both notify;2 output 1;3 off;4 beeper;"},
    {"sensors_get", "sensors", "12", "1200 03 0002 0101", "tap none;light notify;"},
    {"sensors_set", "sensors tap=scan light=notify", "12 03 0102 0101", "1200 03 0102 0101",
     "tap scan;light notify;"},
    {"scratch_read", "read-scratch page=1 offset=16 count=4", "79 01 01 10 0400 00000000",
     "7900 DEADBEEF", "DEADBEEF;"},
    {"scratch_write", "write-scratch page=1 offset=16 data=DEADBEEF",
     "79 00 01 10 0400 00000000 DEADBEEF", "7900", ""},
    {"hop_table_ex_set", "set-hop-table channels=865700,866300 silence=10 listen=-70 power=24",
     "2A 02000000 90010000 0A000000 00E80300 02000000 BAFFFFFF 03000000 A4350D00 FC370D00", "2A00",
     ""},
    {"hop_table_ex_get", "hop-table", "2A",
     "2A00 01000000 90010000 0A000000 00E80300 01000000 BAFFFFFF 03000000 A4350D00",
     "channel-time 400;silence 10;link-frequency 256;tari 12.5;listen -70;power 24;channel 1 "
     "865700;"},
    {"tune_wide_save", "tune antenna=2 save=on",
     "66 02000000 01000000 FFFFFFFF 01000000 9CFFFFFF 0000000000000000",
     "6600 01000000 000000000000000000000000 000000000000000018FCFFFF 06000000FCFFFFFF67B2FFFF "
     "000000000000000018FCFFFF"
     "000000000000000018FCFFFF 000000000000000018FCFFFF 000000000000000030F8FFFF",
     "850 -1.0;870 -19.9;890 -1.0;910 -1.0;930 -1.0;950 -2.0;"},
    {NULL, "tune antenna=1 band=870 depth=fast",
     "66 00000000 00000000 01000000 00000000 9CFFFFFF 0000000000000000",
     "6600 00000000 01000000 06000000 FCFFFFFF 67B2FFFF", "870 -19.9;"},
    {NULL, "save-tuning antenna=2", "66 02000000 00000000", "6600", ""},
    {"tune_restore_factory", "restore-tuning from=factory-for-good",
     "66 02000000 000000000000000000000000", "6600", ""},
    {"reflected_power", "reflected-power", "60", "6000 03000000 FCFFFFFF 32000000",
     "reflected -20.0;"},
    {"reflected_power_at", "reflected-power frequency=866300", "60 FC370D00",
     "6000 14D3FFFF 00000000 00000000", "reflected -11.5;"},
    {"channel_scan", "scan-channels", "63",
     "6300 A4350D00 ACFFFFFF 00000000 FC370D00 B0FFFFFF 00000000", "865700 -84;866300 -80;"},
    {"channel_scan_one", "scan-channels channel=3", "63 02", "6300 543A0D00 ACFFFFFF 00000000",
     "866900 -84;"},
    {"scan_single", "scan duration=200", "30 C800",
     "=A51300000049300000CC64CCDD443031323334000000006258", "CCDD44303132333400000000 1 -52;"},
    {"reset_to_target_a", "reset-target session=2", "3A 02 01", "3A00", ""},
    {"reset_to_target_b", "reset-target session=1 target=b", "3A 01 00", "3A00", ""},
    {"trace_once", "trace mask=" FACTORY_EPC, "38 00 01 20000000 60" FACTORY_EPC,
     "3800 C4 4C 01" FACTORY_EPC, FACTORY_EPC " 2 -60 1;"},
    {"nxp_alarm", "eas-alarm", "52", "5200", "yes;"},
    {"inventory", "inventory q=4 session=1 rounds=2", "31 040102", "3100", TWO_ROWS},
    {"inventory_select_tid", "inventory q=4 session=1 rounds=2 bank=tid mask=E2801105",
     "32 040102 0B 02 00 00000000 20 E2801105", "3200", TWO_ROWS},
    {"inventory_select_inverted", "inventory q=4 session=1 rounds=2 mask=3070 bits=12 invert=on",
     "32 040102 09 01 01 20000000 0C 3070", "3200", TWO_ROWS},
    {"inventory_ex_two_filters",
     "extended-inventory q=4 session=1 rounds=2 channel-time=300 target=b select=sl "
     "filters=sl/0/tid/0/E2801105,sl/2/epc/32/AABBC0/20",
     "3B 00 040102 2C01 01 03 02 00040002 00000000 20 E2801105 00040201 20000000 14 AABBC0", "3B00",
     TWO_ROWS},
    {"block_erase", "erase word=2 words=4" TAG_AND_PASSWORD, "40" SECURED "06 03 02000000 04",
     "4000 04", ""},
    {"block_permalock_set_mask_0001", "permalock-block block=0" TAG_AND_PASSWORD,
     "44" SECURED "09 01 03 00000000 01 0100", "4400", ""},
    {NULL, "permalocked-blocks blocks=20" TAG, "44" OPEN "07 00 03 00000000 02",
     "4400 03 00000000 02 0580 0200", "0;2;15;17;"},
    {"nxp_eas_set", "set-switches eas=on" TAG_AND_PASSWORD, "51" SECURED "01 01", "5100", ""},
    {"nxp_read_protect_reset", "set-switches read-protect=off" TAG_AND_PASSWORD,
     "50" SECURED "01 00", "5000", ""},
    {"monza_qt_write_public", "set-switches public=on short-range=off" TAG_AND_PASSWORD,
     "53" SECURED "03 00 0040", "5300", ""},
    {"monza_qt_read", "switches maker=monza" TAG_AND_PASSWORD, "53" SECURED "01 00", "5300 0080",
     "short-range on;public off;"},
    {"custom_read", "custom-read command=C2 word=1 words=2" TAG,
     "3C" OPEN "0F C2000000 08 03000000 02 01000000 02", "3C00 DEADBEEF", "DEADBEEF;"},
    {"custom_write", "custom-write command=C3 word=1 data=DEADBEEF" TAG,
     "3D" OPEN "13 C3000000 08 03000000 02 01000000 02 DEADBEEF", "3D00 02", ""},
    {NULL, "custom-exchange data=C2000100 bits=26 answer-bits=80" TAG,
     "3F" OPEN "0201 1A00 5000 14 C2000100", "=A50C000000563F00ACDCABBADEADBEEF0510",
     "ACDCABBADEADBEEF;"},
    {"ping", "acknowledge on", "01 01000000", "01004F4B"},
    {NULL, "link-frequency 320", "22 01000000 00E20400", "2200"},
    {NULL, "rx-decoding fm0", "22 02000000 00", "2200"},
    {NULL, "region custom", "22 10000000 FE", "2200"},
    {NULL, "antenna 0", "22 00080000 FF", "2200"},
    {NULL, "write-timeout 1000", "22 00000800 E803", "2200"},
    {"baud_set", "line-rate 230400", "20 01", "2000 01"},
};

static void
test_frames_and_results(void)
{
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(Scripted) nur = scripted_connect();
        g_auto(GStrv) words = g_strsplit(cases[i].line, " ", 2);
        const gboolean is_inventory = g_str_has_suffix(words[0], "inventory");

        if (is_inventory) {
            expect(&nur, "=A5040000005E4100F223", "4100");
            expect(&nur, "05", "0500");
        }
        expect(&nur, cases[i].command, cases[i].reply);
        if (is_inventory)
            expect(&nur, "07 01", "=A5360000006C0700" TWO_TAGS "6B74");
        if (cases[i].result != NULL)
            assert_action(nur.reader, cases[i].line, cases[i].result);
        else
            assert_works(tm_reader_set_setting(nur.reader, words[0], words[1], &error));
    }
}

static void
test_frames_are_the_librarys(void)
{
    g_autoptr(GPtrArray) rows = nur_recorded_frames();

    for (gsize i = 0; rows != NULL && i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *frame = nur_wire(cases[i].command);

        if (cases[i].recorded != NULL)
            g_assert_cmpstr(frame, ==, nur_find_frame(rows, cases[i].recorded, ""));
    }
}

static void
test_refusals(void)
{
    static const gchar *const refusals[][2] = {
        {"read-scratch offset=250 count=7", "past the end"},
        {"set-hop-table channels=865710", "multiple of 25"},
        {"set-hop-table channels=765700", "channels"},
        {"inventory mask=E280 bits=8", "just the bytes"},
        {"extended-inventory filters=sl/0/tid", "FLAG/ACTION"},
        {"extended-inventory filters=sl/8/tid/0/E2", "sl/8"},
        {"antenna-power antenna=1 power=28", "8 to 27 dBm"},
        {"set-switches eas=on" TAG, "access password"},
        {"set-switches" TAG, "name a switch"},
        {"custom-write command=C3 data=112233" TAG, "whole words"},
        {"custom-exchange data=C2 bits=8 flags=0200" TAG, "selection"},
    };
    static const gchar *const commands[] = {"61", "61 22 00", "71 00", "02", ""};
    g_auto(Scripted) nur = scripted_connect();

    /* The script has no more steps, so nothing may be sent. */
    for (gsize i = 0; i < G_N_ELEMENTS(refusals); i++) {
        g_autoptr(GError) error = NULL;

        g_assert_null(nur_do(nur.reader, refusals[i][0], &error));
        tm_assert_refused(error, refusals[i][1]);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++)
        g_assert_null(tm_reader_console(nur.reader, commands[i], NULL));
}

static void
test_settings_keep_their_neighbours(void)
{
    g_auto(Scripted) nur = scripted_connect_to(3, "0407");

    expect(&nur, "22 00000200", "2200 00000200 00C9");
    expect(&nur, "22 00000200 BFC9", "2200");
    assert_works(tm_reader_set_setting(nur.reader, "inventory-rssi-min", "-65", &error));
    expect(&nur, "=A50800000052220400000005FB69", "2200 04000000 05");
    expect(&nur, "22 00008000 FFFFFFFF", "2200");
    assert_works(tm_reader_set_setting(nur.reader, "power", "22", &error));
    expect(&nur, "22 00000020", "2205 00000000");
    assert_fails(tm_reader_get_setting(nur.reader, "rf-profile", &error), TM_READER_ERROR,
                 TM_READER_ERROR_UNSUPPORTED);
}

static void
test_later_modules(void)
{
    static const struct {
        const gchar *firmware;
        guint type;
        TmReaderCaps caps;
        TmFeatures features;
    } modules[] = {
        {"0601", 4,
         TM_READER_CAN_BLOCK_WRITE | TM_READER_CAN_BLOCK_PERMALOCK | TM_READER_CAN_ENUMERATE, 0xF},
        {"0702", 5, 0, 0xC},
        {"0707", 5, TM_READER_CAN_BLOCK_WRITE, 0xF},
        {"0708", 5, TM_READER_CAN_BLOCK_WRITE | TM_READER_CAN_BLOCK_PERMALOCK, 0xF},
        {"0A02", 6, TM_READER_CAN_BLOCK_WRITE, 0xF},
        {"1101", 9, TM_READER_CAN_BLOCK_WRITE | TM_READER_CAN_BLOCK_PERMALOCK, 0xF},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(modules); i++) {
        g_auto(Scripted) nur = scripted_connect_to(modules[i].type, modules[i].firmware);
        const TmReaderInfo *info = tm_reader_get_info(nur.reader);

        g_assert_cmphex(info->caps & modules[0].caps, ==, modules[i].caps);
        g_assert_cmphex(info->features, ==, modules[i].features);
        if ((info->caps & TM_READER_CAN_BLOCK_PERMALOCK) == 0)
            continue;
        /* Blocks 0 and 17. */
        expect(&nur,
               modules[i].type == 4 ? "44" OPEN "0B 01 03 00000000 02 0100 0200"
                                    : "44" OPEN "0B 01 03 00000000 02 0080 0040",
               "4400");
        assert_works(tm_reader_permalock_blocks(nur.reader, &nur.open, 0x20001, 32, &error));
    }
}

static void
test_stream_is_restarted(void)
{
    g_auto(Scripted) nur = scripted_connect();

    expect(&nur, "=A5040000005E4100F223", "4100");
    expect(&nur, "05", "0500");
    expect(&nur, "=A5060000005C39040102ED94", "3900, 5:8200 01 02 0000 04");
    expect(&nur, "02", "");
    expect(&nur, "=A5060000005C39040102ED94", "3900, 1:8200 00 02 0000 04" TWO_TAGS);
    expect(&nur, "0E", "0E00");
    assert_action(nur.reader, "inventory q=4 session=1 rounds=2 seconds=1", TWO_ROWS);

    expect(&nur, "=A5040000005E540155CF", "5400, 1:8963");
    expect(&nur, "0E", "0E00");
    assert_fails(nur_do(nur.reader, "eas-alarm seconds=60", &error), TM_READER_ERROR,
                 TM_READER_ERROR_FAULT);
}

static void
start_enumeration(Scripted *nur, const gchar *reply)
{
    TmEnumeration enumeration = {
        .epc_words = 6, .counter_bit = 64, .counter_bits = 32, .first = 0x0102, .block_words = 2};

    g_assert_true(tm_hex_decode("3074257BF7194E40", enumeration.base, 8));
    expect(nur, "22 00080000", "2200 00080000 00");
    expect(nur,
           "=A5230000007943000204020201000000000000064020013074257BF7194E40000000000000000061EE",
           reply);
    assert_works(tm_reader_start_enumeration(nur->reader, &enumeration, &error));
}

static void
test_enumeration(void)
{
    g_auto(Scripted) nur = scripted_connect();
    g_autoptr(GArray) written = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    start_enumeration(&nur, "4300, 1:8A00 20 08 02," WRITTEN("0102"));
    assert_works(tm_reader_follow_enumeration(nur.reader, TM_NEVER, written, &error));
    assert_works(tm_reader_follow_enumeration(nur.reader, tm_deadline_in(1), written, &error));
    g_assert_cmpuint(written->len, ==, 1);

    /* Writes are announced before and after the reply, and at first it is still busy. */
    expect(&nur, ENUMERATION_STOP, WRITTEN("0103") ", 4300," WRITTEN("0104"));
    expect(&nur, "05", "050D");
    expect(&nur, ENUMERATION_STOP, "4300");
    expect(&nur, "05", WRITTEN("0105") ", 0500");
    assert_works(tm_reader_stop_enumeration(nur.reader, written, &error));
    g_assert_cmpuint(written->len, ==, 4);

    const TmSighting *last = &g_array_index(written, TmSighting, 3);

    tm_assert_hex(last->epc, 2 * last->epc_words, "3074257BF7194E4000000105");
    tm_assert_hex(last->id.bytes, last->id.length, "200074C1A2B30105");

    start_enumeration(&nur, "4300");
    expect(&nur, "0E", "0E00");
    tm_reader_disconnect(nur.reader);
}

void
add_nur_action_tests(void)
{
    g_test_add_func("/actions/frames-and-results", test_frames_and_results);
    g_test_add_func("/actions/frames-are-the-librarys", test_frames_are_the_librarys);
    g_test_add_func("/actions/refusals", test_refusals);
    g_test_add_func("/actions/settings-keep-their-neighbours", test_settings_keep_their_neighbours);
    g_test_add_func("/actions/later-modules", test_later_modules);
    g_test_add_func("/actions/stream-is-restarted", test_stream_is_restarted);
    g_test_add_func("/actions/enumeration", test_enumeration);
}
