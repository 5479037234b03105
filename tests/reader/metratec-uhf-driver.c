/* The metraTec UHF driver against literal lines, and with it the line protocol of both drivers. */
#include "reader/metratec-wire.h"

#include "base/clock.h"
#include "base/error.h"

#define TID "E2801105200074C1A2B30891"
#define EPC "300833B2DDD9014000000000"
#define TAG " / " EPC " / -45"
#define ONE TAG " / IVF 001"
#define PULSAR "PULSAR_MX      01000315"
#define READ "RDT SSL USR 1A 1"
#define WRITE "WDT SSL USR 1A 1122"
#define SEARCH "MOD STD ETSI / SRI SPM OFF / SQV 3 / SIR 3 / SET GTO 1000 / SRI OFF"

static const guint8 data[] = {0x11, 0x22, 0x33, 0x44};

static MetraRig
rig_new(void)
{
    return metra_rig_new("metratec-uhf", "region=eu", TID);
}

static void
expect_set_up(MetraRig *rig, const gchar *start_up)
{
    metra_expect_greeting(rig, PULSAR);
    metra_expect_resync(rig);
    metra_expect_oks(rig, "SEC EDGE 0 NONE / SEC EDGE 1 NONE / HBT OFF");
    metra_expect(rig, "SAP SHW", "UCO");
    metra_expect(rig, "RSC", start_up);
    metra_expect_oks(rig, "VBL 1 / SET EPC ON / SET TRS ON / " SEARCH);
    metra_expect(rig, "RSN", "2019010203040506");
    assert_works(tm_reader_connect(rig->reader, NULL, &error));
}

static void
assert_read_gives(MetraRig *rig, const gchar *expected)
{
    guint8 word[2];

    assert_works(tm_reader_read(rig->reader, &rig->target, TM_BANK_USER, 0x1A, word, 1, &error));
    tm_assert_hex(word, sizeof word, expected);
}

static gboolean
write_word(MetraRig *rig, GError **error)
{
    return tm_reader_write(rig->reader, &rig->target, TM_BANK_USER, 0x1A, data, 1, 0, error);
}

/* Connected, and with the target selected. */
static MetraRig
ready_rig_new(void)
{
    MetraRig rig = rig_new();

    metra_expect_raw(&rig, "BRK\r", "NCM\r");
    expect_set_up(&rig, "UCO");
    metra_expect_oks(&rig, "SET ACP OFF / SET MSK TID " TID " / SRI ON");
    metra_expect(&rig, READ, "CAFE" ONE);
    assert_read_gives(&rig, "CAFE");
    return rig;
}

static void
test_gets_attention(void)
{
    static const gchar *const talks[][12] = {
        {"BRK\r", EPC "\rIVF 001\rBRA\r"},
        {"BRK\r", "CCE C095\r\n", "BRK 9977\r", "BRA 0000\rNCM\r"},
        {"BRK\r", "", "WAK\r", "GMO\r", "BRK\r", "NCM\r"},
        {"BRK\r", "", "WAK\r", "", "WAK 5E70\r", "GMO\r", "BRK\r", "NCM\r"},
        {"BRK\r", "UCO\r", "BRK\r", "\xFF\xFEjunk\rNCM\r"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(talks); i++) {
        g_auto(MetraRig) rig = rig_new();

        for (gsize step = 0; talks[i][step] != NULL; step += 2)
            metra_expect_raw(&rig, talks[i][step], talks[i][step + 1]);
        expect_set_up(&rig, "OFF / OK!");
        g_assert_cmpstr(tm_reader_get_info(rig.reader)->serial, ==, "2019010203040506");
    }
}

static void
test_identify(void)
{
    g_auto(MetraRig) rig = metra_rig_new("metratec-uhf", "", TID);
    const TmReaderInfo *info = tm_reader_get_info(rig.reader);
    g_autoptr(GError) cause = NULL;

    metra_expect_raw(&rig, "REV\r", "CCE C095\r");
    metra_expect(&rig, "REV", EPC " / DwarfG2_XR     0100b315");
    assert_works(tm_reader_identify(rig.reader, &error));
    g_assert_cmpstr(info->model, ==, "DwarfG2 XR");
    g_assert_cmpstr(info->firmware, ==, "3.15");

    metra_expect_raw(&rig, "REV\r", "QUASAR_MX       02000312\r");
    g_assert_false(tm_reader_identify(rig.reader, &cause));
    tm_assert_refused(cause, "address it as metratec-hf");
    metra_expect_raw(&rig, "REV\r", "");
    assert_fails(tm_reader_identify(rig.reader, &error), TM_LINK_ERROR, TM_LINK_ERROR_LOST);
    assert_fails(tm_reader_connect(rig.reader, NULL, &error), TM_INPUT_ERROR,
                 TM_INPUT_ERROR_INVALID);
}

static void
test_old_firmware(void)
{
    g_auto(MetraRig) rig = rig_new();

    metra_expect_raw(&rig, "BRK\r", "NCM\r");
    metra_expect_greeting(&rig, "DESKID_UHF     01010201");
    metra_expect_resync(&rig);
    metra_expect_oks(&rig, "CFG PRO OFF ALL / VBL 1 / SET EPC ON / SET TRS ON / " SEARCH);
    metra_expect(&rig, "RSN", "1");
    assert_works(tm_reader_connect(rig.reader, NULL, &error));
    metra_expect_oks(&rig, "CFG PRO ON 2 / CFG PRO OFF 0 / CFG PWR -2 2");
    metra_expect(&rig, "CFG PRP 2", "OK! / PRO 2 ON / TRC 0667 / PWR 09");
    assert_works(tm_reader_set_setting(rig.reader, "profile", "2", &error));
    assert_works(tm_reader_set_setting(rig.reader, "power", "-2", &error));
    metra_assert_setting(rig.reader, "power", "9");

    /* It may send the password with any read. */
    metra_expect_oks(&rig, "SET ACP 11223344 / SET MSK TID " TID " / SRI ON");
    metra_expect(&rig, READ, "0001" ONE);
    metra_expect_oks(&rig, "SET ACP OFF");
    metra_expect(&rig, READ, "0002" ONE);
    rig.target.password = 0x11223344;
    assert_read_gives(&rig, "0001");
    rig.target.password = 0;
    assert_read_gives(&rig, "0002");
}

static void
test_inventory(void)
{
    g_auto(MetraRig) rig = ready_rig_new();
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    metra_expect_oks(&rig, "SET MSK OFF");
    metra_expect(&rig, "RDT TID 0 2",
                 "ACE / E2801105" TAG " / HBE 03" TAG " / ACE" TAG " / E2801105" TAG
                 " / HBT / E2806810 /  / -61 / ARP 00 / IVF 005");
    assert_works(tm_reader_inventory(rig.reader, 2, sightings, &error));
    g_assert_cmpuint(sightings->len, ==, 2);
    tm_assert_hex(g_array_index(sightings, TmSighting, 0).epc, 12, EPC);
    g_assert_cmpint(g_array_index(sightings, TmSighting, 0).rssi_dbm, ==, -45);
    tm_assert_hex(g_array_index(sightings, TmSighting, 1).id.bytes, 4, "E2806810");
    g_assert_cmpuint(g_array_index(sightings, TmSighting, 1).epc_words, ==, 0);

    metra_expect(&rig, "RDT TID 0 2", "E2801105" TAG " / TOE / IVF 001");
    assert_fails(tm_reader_inventory(rig.reader, 2, sightings, &error), TM_TAG_ERROR,
                 TM_TAG_ERROR_UNKNOWN);
}

static void
test_tag_errors(void)
{
    static const struct {
        const gchar *reply;
        TmTagError code;
    } cases[] = {
        {"IVF 000", TM_TAG_ERROR_SILENT},    {"ACE / IVF 001", TM_TAG_ERROR_PASSWORD},
        {"ACE" ONE, TM_TAG_ERROR_PASSWORD},  {"ACE / ACE / IVF 002", TM_TAG_ERROR_PASSWORD},
        {"HBE 04" ONE, TM_TAG_ERROR_LOCKED}, {"HBE 03" ONE, TM_TAG_ERROR_OVERRUN},
        {"HBE 0B" ONE, TM_TAG_ERROR_POWER},  {"HBE 0F" ONE, TM_TAG_ERROR_REFUSED},
        {"HBE" ONE, TM_TAG_ERROR_UNKNOWN},   {"CER" ONE, TM_TAG_ERROR_UNKNOWN},
        {"TOR" ONE, TM_TAG_ERROR_UNKNOWN},   {"TOE / IVF 000", TM_TAG_ERROR_UNKNOWN},
        {"PDE" ONE, TM_TAG_ERROR_UNKNOWN},   {"RXE" ONE, TM_TAG_ERROR_UNKNOWN},
        {"TCE" ONE, TM_TAG_ERROR_UNKNOWN},   {"FLE" ONE, TM_TAG_ERROR_UNKNOWN},
    };
    g_auto(MetraRig) rig = ready_rig_new();

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        metra_expect(&rig, WRITE, cases[i].reply);
        assert_fails(write_word(&rig, &error), TM_TAG_ERROR, (gint)cases[i].code);
    }
    metra_expect(&rig, WRITE, "ACE / OK!" TAG " / IVF 002");
    assert_works(write_word(&rig, &error));
}

static void
test_next_steps(void)
{
    static const gchar *const cases[][2] = {
        {"HBE 0B" ONE, "raise the power or move it closer"},
        {"CER" ONE, "move the tag closer (CER)"},
        {"RXE" ONE, "look for interference (RXE)"},
        {"TOE / IVF 000", "lower q or raise command-time (TOE)"},
        {"ARH", "check that it is connected and suits the region (ARH)"},
    };
    g_auto(MetraRig) rig = ready_rig_new();

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;

        metra_expect(&rig, WRITE, cases[i][0]);
        g_assert_false(write_word(&rig, &error));
        tm_assert_contains(error->message, cases[i][1]);
    }
}

static void
test_refused_commands(void)
{
    g_auto(MetraRig) rig = ready_rig_new();

    metra_expect(&rig, WRITE, "UPA / IVF 000");
    assert_fails(write_word(&rig, &error), TM_READER_ERROR, TM_READER_ERROR_REFUSED);
    metra_expect_resync(&rig);
    metra_expect(&rig, WRITE, "EHF");
    assert_fails(write_word(&rig, &error), TM_READER_ERROR, TM_READER_ERROR_FAULT);
    /* The count may also come as a reply of its own. */
    metra_expect_bytes(&rig, "WAK", "IVF 001 A1E2\r\n");
    metra_expect(&rig, "", "DNS");
    metra_expect(&rig, WRITE, "NRF");
    assert_fails(write_word(&rig, &error), TM_TAG_ERROR, TM_TAG_ERROR_SILENT);
    metra_expect_resync(&rig);
    metra_expect_oks(&rig, "SRI ON");
    metra_expect(&rig, WRITE, "NSS");
    assert_fails(write_word(&rig, &error), TM_READER_ERROR, TM_READER_ERROR_RESET);
}

static void
test_stays_in_step(void)
{
    g_autofree gchar *endless = g_strnfill(5000, 'A');
    const gchar *const replies[] = {"", "OK! 9357\r\n", "CCE C095\r\n", "OK! 9356\r", endless};
    g_auto(MetraRig) rig = ready_rig_new();

    for (gsize i = 0; i < G_N_ELEMENTS(replies); i++) {
        metra_expect_bytes(&rig, WRITE, replies[i]);
        metra_expect(&rig, "WAK", "OK!" ONE);
        metra_expect(&rig, "", "DNS");
        assert_fails(write_word(&rig, &error), TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);
        metra_expect(&rig, READ, "BEEF" ONE);
        assert_read_gives(&rig, "BEEF");
    }

    /* A late answer to the first question does not pass for the second's. */
    metra_expect(&rig, WRITE, "");
    metra_expect(&rig, "WAK", "");
    metra_expect(&rig, "BRK", "DNS");
    metra_expect(&rig, "REV", "");
    assert_fails(write_word(&rig, &error), TM_LINK_ERROR, TM_LINK_ERROR_LOST);
}

static void
test_mask_in_doubt_is_set_again(void)
{
    g_auto(MetraRig) rig = ready_rig_new();
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    for (guint i = 0; i < 4; i++) {
        metra_expect(&rig, "SET MSK OFF", "");
        metra_expect_resync(&rig);
    }
    assert_tag_fails(tm_reader_inventory(rig.reader, 6, sightings, &error));
    metra_expect_oks(&rig, "SET MSK TID " TID);
    metra_expect(&rig, WRITE, "OK!" ONE);
    assert_works(write_word(&rig, &error));
}

static void
test_restarts(void)
{
    static const gchar *const signs[][2] = {
        {"", "SRT\r"},
        {"", "\xFF"
             "BOD\r"},
        {WRITE, "SRT\r"},
        {WRITE, "UPA\r"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(signs); i++) {
        g_auto(MetraRig) rig = ready_rig_new();

        metra_expect_bytes(&rig, signs[i][0], signs[i][1]);
        for (guint call = 0; call < 2; call++)
            assert_fails(write_word(&rig, &error), TM_READER_ERROR, TM_READER_ERROR_RESET);
    }
}

static void
test_start_up_commands_that_hide_a_restart(void)
{
    g_auto(MetraRig) rig = rig_new();

    metra_expect_raw(&rig, "BRK\r", "NCM\r");
    expect_set_up(&rig, "ON / STD ETS / CON / OK!");
    metra_expect_oks(&rig, "SET ACP OFF / SET MSK TID " TID " / SRI ON");
    metra_expect(&rig, WRITE, "OK!" ONE);
    metra_expect_oks(&rig, "SET ACP OFF / SET MSK TID " TID);
    metra_expect(&rig, WRITE, "OK!" ONE);
    assert_works(write_word(&rig, &error));
    assert_works(write_word(&rig, &error));
}

static void
test_short_mask_and_replies(void)
{
    g_auto(MetraRig) rig = ready_rig_new();
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    rig.target.common_bytes = 6;
    metra_expect_oks(&rig, "SET MSK TID 74C1A2B30891 30");
    for (guint i = 0; i < 5; i++) {
        metra_expect(&rig, READ, "CAFE" ONE);
        assert_read_gives(&rig, "CAFE");
    }
    metra_expect_oks(&rig, "SET MSK OFF");
    metra_expect(&rig, "RDT TID 0 6", TID ONE);
    assert_works(tm_reader_inventory(rig.reader, 6, sightings, &error));

    metra_expect_oks(&rig, "SET MSK TID 74C1A2B30891 30 / SET EPC OFF");
    metra_expect(&rig, READ, "CAFE / -45 / IVF 001");
    assert_read_gives(&rig, "CAFE");
    metra_expect(&rig, WRITE, "HBE 04 / -45 / IVF 001");
    assert_fails(write_word(&rig, &error), TM_TAG_ERROR, TM_TAG_ERROR_LOCKED);
    metra_expect_oks(&rig, "SET MSK OFF / SET EPC ON");
    metra_expect(&rig, "RDT TID 0 6", TID ONE);
    assert_works(tm_reader_inventory(rig.reader, 6, sightings, &error));
    tm_assert_hex(g_array_index(sightings, TmSighting, 0).epc, 12, EPC);
}

static void
test_raw_commands(void)
{
    static const struct {
        const gchar *reply;
        TmTagError code;
    } refusals[] = {
        {"HBE 04FFA06A87" ONE, TM_TAG_ERROR_LOCKED}, {"HBE04FFA06A8792" ONE, TM_TAG_ERROR_LOCKED},
        {"HBE 04" ONE, TM_TAG_ERROR_LOCKED},         {"HBE 04FFA06A88" ONE, TM_TAG_ERROR_UNKNOWN},
        {"FFA073F5" ONE, TM_TAG_ERROR_UNKNOWN},      {"FFA0" ONE, TM_TAG_ERROR_UNKNOWN},
    };
    g_auto(MetraRig) rig = ready_rig_new();
    guint64 blocks = 0;

    assert_works(tm_reader_set_setting(rig.reader, "block-write", "on", &error));
    metra_expect(&rig, "DRC SSL CHB C7C00084488CD100 58 H CRC", "FFA073F4" ONE);
    assert_works(tm_reader_write(rig.reader, &rig.target, TM_BANK_USER, 0, data, 2, 2, &error));
    metra_expect(&rig, "DRC SSL CHB C7E0400084488CD100 66 H CRC", "FFA073F492" ONE);
    assert_works(tm_reader_write(rig.reader, &rig.target, TM_BANK_USER, 128, data, 2, 2, &error));
    metra_expect(&rig, "DRC SSL CHB C900E000300000 51 H CRC", "FFA073F4" ONE);
    assert_works(tm_reader_permalock_blocks(rig.reader, &rig.target, 1, 4, &error));
    metra_expect(&rig, "DRC SSL CHB C900600020 35 H CRC", "8000FFA08D7300" ONE);
    assert_works(tm_reader_get_permalocked_blocks(rig.reader, &rig.target, &blocks, 4, &error));
    g_assert_cmphex(blocks, ==, 1);
    for (gsize i = 0; i < G_N_ELEMENTS(refusals); i++) {
        metra_expect(&rig, "DRC SSL CHB C5FFFFF0 28 H CRC", refusals[i].reply);
        assert_fails(tm_reader_lock(rig.reader, &rig.target, TM_LOCKS_ALL, &error), TM_TAG_ERROR,
                     (gint)refusals[i].code);
    }
}

static void
test_raw_command_without_the_password(void)
{
    const TmLocks locks = tm_locks_from_payload(0xFCEA2);
    g_auto(MetraRig) rig = ready_rig_new();

    rig.target.password = 0x11223344;
    metra_expect_oks(&rig, "SET ACP 11223344");
    metra_expect(&rig, "DRC SSL CHB C5FCEA20 28 H CRC", "TOR" ONE);
    metra_expect(&rig, "LCK SSL KLP 2", "OK!" ONE);
    metra_expect(&rig, "LCK SSL ACP 2", "OK!" ONE);
    metra_expect(&rig, "LCK SSL EPC 2", "OK!" ONE);
    metra_expect(&rig, "LCK SSL USR 2", "OK!" ONE);
    assert_works(tm_reader_lock(rig.reader, &rig.target, locks, &error));

    /* Once it has been seen to work, silence is only silence. */
    metra_expect(&rig, "DRC SSL CHB C5FCEA20 28 H CRC", "FFA073F4" ONE);
    assert_works(tm_reader_lock(rig.reader, &rig.target, locks, &error));
    metra_expect(&rig, "DRC SSL CHB C5FCEA20 28 H CRC", "TOR" ONE);
    assert_tag_fails(tm_reader_lock(rig.reader, &rig.target, locks, &error));
}

static void
test_field_pause_confirmed_early(void)
{
    static const gchar *const early[] = {"IVF 000", "NRF / IVF 000"};
    g_auto(MetraRig) rig = ready_rig_new();

    for (gsize i = 0; i < G_N_ELEMENTS(early); i++) {
        metra_expect(&rig, "WDT SSL EPC 2 1122", "OK!" ONE);
        assert_works(tm_reader_write(rig.reader, &rig.target, TM_BANK_EPC, 2, data, 1, 0, &error));
        metra_expect_oks(&rig, "SRI TIM 10");
        metra_expect(&rig, READ, early[i]);
        metra_expect(&rig, READ, "0001" ONE);
        assert_read_gives(&rig, "0001");
    }
}

static void
assert_event(TmReader *reader, gboolean level)
{
    TmReaderEvent event = {0};

    assert_works(tm_reader_wait(reader, tm_deadline_in(5000), NULL, &error));
    g_assert_true(tm_reader_pop_event(reader, &event));
    g_assert_cmpuint(event.number, ==, 2);
    g_assert_cmpint(event.level, ==, level);
}

static void
test_input_events(void)
{
    g_auto(MetraRig) rig = ready_rig_new();

    metra_expect_oks(&rig, "WOP 2 HI / SEC COMM 1 #SPIN1#RIP 1 / SEC EDGE 1 BOTH");
    metra_expect(&rig, "RIP 1", "LOW");
    assert_works(
        tm_reader_claim_pins(rig.reader, TM_PIN_BIT(2), TM_PIN_BIT(3), TM_PIN_BIT(3), &error));
    metra_expect(&rig, READ, "0001 / IN1 HI!");
    metra_expect(&rig, "", EPC " / IVF 001");
    assert_read_gives(&rig, "0001");
    assert_event(rig.reader, TRUE);

    /* An announcement that was damaged is made up for. */
    metra_expect_bytes(&rig, "", "IN1 LOV 1234\r\n");
    metra_expect_resync(&rig);
    metra_expect(&rig, "RIP 1", "LOW");
    assert_event(rig.reader, FALSE);
}

static void
test_console_and_farewell(void)
{
    g_auto(MetraRig) rig = ready_rig_new();
    g_autofree gchar *answer = NULL;

    assert_fails(tm_reader_console(rig.reader, "REV\rKIL", &error) != NULL, TM_INPUT_ERROR,
                 TM_INPUT_ERROR_INVALID);
    metra_expect_oks(&rig, "SRI OFF / SET ACP OFF / SET KLP 00000000 / SET MSK OFF");
    metra_expect_raw(&rig, "COF 4F5E\r", "OK!\r\n");
    tm_reader_disconnect(rig.reader);

    metra_expect_raw(&rig, "BRK\r", "NCM\r");
    expect_set_up(&rig, "UCO");
    metra_expect(&rig, "inv", EPC " / IVF 001");
    answer = tm_reader_console(rig.reader, "inv", NULL);
    g_assert_cmpstr(answer, ==, EPC "\nIVF 001");
    assert_fails(write_word(&rig, &error), TM_READER_ERROR, TM_READER_ERROR_RESET);
}

void
add_metratec_driver_tests(void)
{
    g_test_add_func("/driver/gets-attention", test_gets_attention);
    g_test_add_func("/driver/identify", test_identify);
    g_test_add_func("/driver/old-firmware", test_old_firmware);
    g_test_add_func("/driver/inventory", test_inventory);
    g_test_add_func("/driver/tag-errors", test_tag_errors);
    g_test_add_func("/driver/next-steps", test_next_steps);
    g_test_add_func("/driver/refused-commands", test_refused_commands);
    g_test_add_func("/driver/stays-in-step", test_stays_in_step);
    g_test_add_func("/driver/mask-in-doubt-is-set-again", test_mask_in_doubt_is_set_again);
    g_test_add_func("/driver/restarts", test_restarts);
    g_test_add_func("/driver/start-up-commands", test_start_up_commands_that_hide_a_restart);
    g_test_add_func("/driver/short-mask-and-replies", test_short_mask_and_replies);
    g_test_add_func("/driver/raw-commands", test_raw_commands);
    g_test_add_func("/driver/raw-command-without-password", test_raw_command_without_the_password);
    g_test_add_func("/driver/field-pause-confirmed-early", test_field_pause_confirmed_early);
    g_test_add_func("/driver/input-events", test_input_events);
    g_test_add_func("/driver/console-and-farewell", test_console_and_farewell);
}
