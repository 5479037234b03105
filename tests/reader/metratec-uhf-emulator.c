/* The metraTec UHF emulator against literal lines, and with it the line protocol of both. */
#include "reader/metratec-wire.h"
#include "sim/gen2-tag.h"

#define BLANK "300833B2DDD9014000000000"
#define EPC "30364433400D1EC00000007B"
#define OLD "model=pulsar-mx-2.1&"

static TmEmulator *
emulator_new(const gchar *options)
{
    g_autofree gchar *all = g_strconcat("chip=monza-4qt&", options, NULL);

    return tm_test_emulator_new("metratec-uhf", all);
}

static TmEmulator *
ready_emulator_new(const gchar *options)
{
    TmEmulator *emulator = emulator_new(options);

    metra_assert_dialogue(emulator, "MOD STD ETSI", "OK!", "SRI ON", "OK!");
    return emulator;
}

static void
test_identity(void)
{
    g_autoptr(TmEmulator) pulsar = emulator_new("");
    g_autoptr(TmEmulator) old = emulator_new(OLD);
    g_autoptr(TmEmulator) desk = emulator_new("model=deskid-uhf");
    g_autoptr(TmEmulator) mini = emulator_new("model=dwarf-g2-mini&prelocked=1");

    metra_assert_dialogue(pulsar, "rev ", "PULSAR_MX      01000315", "RFW", "UCO", "RHR", "0100",
                          "RSN", "????????????????", "REV 1", "UPA", "STD FCC", "NOS", "STD ISR",
                          "NOS");
    metra_assert_dialogue(old, "REV", "PULSAR_MX      01000201", "STD ETS", "UCO", "HBT 10", "UCO",
                          "SEC EDGE 0 BOTH", "UCO", "#PA#REV", "UCO", "SET GTO 1801", "NOR");
    metra_assert_dialogue(desk, "REV", "DESKID_UHF     01010315", "RIP 0", "NOS", "WOP 0 HI",
                          "NOS");
    metra_assert_dialogue(mini, "RFW", "DWARFG2_MINI    0315", "SET TRS ON", "NOS", "STD ETS",
                          "OK!", "DRC C2", "UCO", "SEC EDGE 0 BOTH", "UCO", "WDT EPC 2 0000",
                          "CER / IVF 001");
}

static void
test_framing(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new("");

    metra_assert_bytes(emulator, "EO", "");
    metra_assert_bytes(emulator, "F\rBRK\r", "OK!\r\nNCM\r\n");
    metra_assert_bytes(emulator, "\nREV\rNEF\r", "UCO\r\nOK!\r");
    metra_assert_dialogue(emulator, "COF 4F5E", "OK!", "BRK 9977", "UPA", "con 2EC5", "OK! 9356",
                          "BRK", "CCE C095", "COF", "CCE C095", "BRK 9978", "CCE C095", "BRK 9977",
                          "NCM ????", "COF 4F5E", "OK!");
    metra_assert_dialogue(emulator, "WAK", "DNS", "STB", "GN8", "BRK", "", "WAK", "GMO");
    metra_assert_dialogue(emulator, "STD ETS", "OK!", "CON", "OK! 9356", "RST 1653", "OK! 9356",
                          "INV", "NSS");
    metra_assert_bytes(emulator, "EOF\rCON\r", "OK!\r\nOK! 9356\r\n");
    tm_emulator_restart(emulator);
    metra_assert_bytes(emulator, "", "BOD\r");
}

static void
assert_write_of(TmEmulator *emulator, guint words, const gchar *answer)
{
    g_autofree gchar *data = g_strnfill(4 * words, '7');
    g_autofree gchar *command = g_strconcat("WDT SSL USR 00 ", data, NULL);

    metra_assert_dialogue(emulator, command, answer);
}

static void
test_buffers(void)
{
    g_autoptr(TmEmulator) old = ready_emulator_new(OLD "chip=ucode-dna");
    g_autoptr(TmEmulator) new = ready_emulator_new("chip=ucode-dna");

    assert_write_of(old, 28, "OK! / IVF 001");
    assert_write_of(old, 29, "BOF");
    metra_assert_dialogue(old, "RDT USR 0 3C", "7777*0000 / IVF 001", "RDT USR 0 3D",
                          "RDL / IVF 001");
    assert_write_of(new, 60, "OK! / IVF 001");
    assert_write_of(new, 61, "BOF");
    metra_assert_dialogue(new, "RDT USR 0 20", "7777*7777 / IVF 001", "RDT USR 0 21", "NOR");
}

/* Every line that metraTec's Python library sends. */
static void
test_makers_library(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new("");

    /* clang-format off */
    metra_assert_dialogue(emulator,
        "BRK", "NCM", "HWR", "UCO", "STD ETS", "OK!", "VBL 1", "OK!", "SET EPC ON", "OK!",
        "SET TRS ON", "OK!", "HBT 10", "OK!", "SEC COMM 0 #SPIN0#RIP 0", "OK!",
        "SEC EDGE 0 BOTH", "OK!", "SEC COMM 1 #SPIN1#RIP 1", "OK!", "SEC EDGE 1 BOTH", "OK!",
        "RDT TID 0 6", "E2801105???????????????? / " BLANK " / -4? / IVF 001",
        "INV ", BLANK " / " BLANK " / -4? / IVF 001",
        "INV SSL ONT", BLANK " / " BLANK " / -4? / IVF 001",
        "INV SSL ONT", "IVF 000",
        "WDT USR 1a 11223344", "OK! / " BLANK " / -4? / IVF 001",
        "RDT USR 10 10", "0000*112233440000000000000000 / " BLANK " / -4? / IVF 001",
        "RDT EPC 1 1", "3400 / " BLANK " / -4? / IVF 001",
        "WDT EPC 1 3400" EPC, "OK! / " BLANK " / -4? / IVF 001",
        "SRI OFF", "OK!", "SET MSK EPC " EPC " 20", "OK!",
        "WDT ACP 11223344", "OK! / " EPC " / -4? / IVF 001",
        "SET ACP 11223344", "OK!", "SET MSK TID E2801105 0", "OK!",
        "WDT KLP AABBCCDD", "OK! / " EPC " / -4? / IVF 001",
        "LCK SSL EPC 2", "OK! / " EPC " / -4? / IVF 001",
        "RDT KLP", "AABBCCDD / " EPC " / -4? / IVF 001",
        "SET ACP OFF", "OK!", "SET MSK OFF", "OK!",
        "WDT EPC 2 0000", "HBE 04 / " EPC " / -4? / IVF 001",
        "SET KLP AABBCCDD", "OK!", "KIL ", "OK! / " EPC " / -4? / IVF 001",
        "INV ", "IVF 000", "RIP 0", "HI!", "RIP 1", "LOW", "WOP 3 HI", "OK!", "CFG PWR 20", "OK!",
        "WOP 0 HI", "OK! / IN0 LOW / IN0 HI!",
        "SAP PIN 1", "OK!", "SAP AUT 2 0", "OK!", "SAP SHW", "AUT 0 2");
    /* clang-format on */
}

static void
test_masks_count_bits_of_the_bank(void)
{
    g_autoptr(TmEmulator) emulator = ready_emulator_new("");

    metra_assert_dialogue(emulator, "SET MSK EPC 08 28", "OK!", "INV", BLANK " / IVF 001",
                          "SET MSK EPC 08 08", "OK!", "INV", "IVF 000", "SET MSK EPC 20 3008",
                          "OK!", "INV", "IVF 000", "SET MSK TID FF 0 3", "OK!", "INV",
                          BLANK " / IVF 001", "INV ONT", "WMO", "SET MSK TID FF 0 9", "NOR",
                          "SET MSK RES 00", "UPA");
}

static void
test_refusals(void)
{
    g_autoptr(TmEmulator) emulator = ready_emulator_new("access-password=11223344&in-field=2");

    metra_assert_dialogue(emulator, "WDT SSL USR 0 1234", "IVF 000", "WDT USR 0 1234",
                          "HBE 04 / HBE 04 / IVF 002", "RDT USR 20 1", "HBE 03 / HBE 03 / IVF 002",
                          "LCK EPC 0", "TOR / TOR / IVF 002");
    metra_assert_dialogue(emulator, "WDT USR 0 12", "NOR", "WDT EPC 20 AABBCDD", "WDL",
                          "WDT USR 0 12G4", "EHX", "LCK EPC X", "EDX", "RDT KPL", "UPA",
                          "SET ACP 1122", "WDL", "SRI TIM 9", "NOR");
    /* A wrong password is reported bare, and goes unnoticed by a read outside RES. */
    metra_assert_dialogue(
        emulator, "SET EPC ON", "OK!", "SET ACP 11223345", "OK!", "RDT RES 0 2",
        "ACE / ACE / IVF 002", "RDT USR 0 1", "0000 / " BLANK " / 0000 / " BLANK " / IVF 002",
        "VBL 0", "OK!", "RDT RES 0 2", "", "VBL 1", "OK!", "SQV 15", "OK!", "INV", "TOE / IVF 000");
    metra_assert_dialogue(emulator, "SQV 4", "OK!", "SET EPC OFF", "OK!", "SET APS 11223344 7",
                          "OK!", "SET APL 7", "OK!", "WDT LEN 2", "OK! / OK! / IVF 002", "INV",
                          "300833B2 / 300833B2 / IVF 002");
}

static void
test_old_firmware(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new(OLD);

    metra_assert_dialogue(emulator, "SRI ON", "NSS", "MOD STD ETSI AWI", "OK!", "RDT TID 0 2",
                          "NRF", "INV", BLANK " / IVF 001", "RDT TID 0 2", "E2801105 / IVF 001",
                          "RDT ACP", "UPA", "RQV", "06");
    metra_assert_dialogue(emulator, "WDT EPC 2 " EPC, "OK! / IVF 001", "INV", "IVF 000",
                          "SRI TIM 100", "OK!", "INV", EPC " / IVF 001");
    metra_assert_dialogue(emulator, "CFG PWR 20", "UPA", "CFG PWR 11 0", "NOR", "CFG RXG -2 ALL",
                          "OK!", "CFG PRO ON 1", "OK!", "CFG PRP 1",
                          "OK! / PRO 1 ON / DMG OFF / MIA OFF / SSU ON / PAS OFF / MIL 02 / TAR 02 "
                          "/ LKF 09 / TRC 0833 / NRW 11 / RWT 01 / LPF 06 / HPF 00 / PWR 27 / "
                          "DHS 00 / RXG -2",
                          "INV", "PROFILE 0: / " EPC " / IVF 001 / PROFILE 1: / " EPC " / IVF 001",
                          "CFG PRO OFF ALL", "OK!", "INV", EPC " / IVF 001");
}

static void
test_raw_commands(void)
{
    g_autoptr(TmEmulator) emulator = ready_emulator_new("");
    g_autoptr(TmEmulator) short_tid = ready_emulator_new("chip=ucode-g2il");

    metra_assert_dialogue(short_tid, "DRC CHB C2800040 26 H CRC", "E200FFA039C992 / IVF 001");
    metra_assert_dialogue(emulator, "DRC SSL CHB C7C00084488CD100 58 H CRC", "FFA073F492 / IVF 001",
                          "RDT USR 0 2", "11223344 / IVF 001",
                          "DRC SSL CHB C900E000300000 51 H CRC", "FFA073F492 / IVF 001",
                          "DRC SSL CHB C900600020 35 H CRC", "8000FFA08D7392 / IVF 001",
                          "DRC SSL CHB C7C00084488CD100 58 H CRC", "HBE 04FFA06A8792 / IVF 001",
                          "DRC SSL CHB C5FCEA20 28 H CRC", "FFA073F492 / IVF 001");
    /* A bit too many, no checksum, and no wait for the write. */
    metra_assert_dialogue(emulator, "DRC CHB C5FCEA20 29 H CRC", "TOR / IVF 001",
                          "DRC CHB C5FCEA20 28 H", "TOR / IVF 001", "DRC FST CHB C5FCEA20 28 H CRC",
                          "TOR / IVF 001", "DRC C5 9 H CRC", "NOR");
}

static void
test_repeating(void)
{
    g_autoptr(TmEmulator) emulator = ready_emulator_new("");

    metra_assert_dialogue(emulator, "CNR REV", "UPA", "CNR INV", BLANK " / IVF 001", "BRK", "BRA",
                          "BRK", "NCM", "CNR BAR INV", BLANK " / IVF 001 / BRA", "BRK", "NCM",
                          "CNR RDT", "UPA", "BRK", "NCM");
}

static void
test_new_tags_only(void)
{
    g_autoptr(TmEmulator) emulator = ready_emulator_new("");
    TmSimGen2Tag *tag = (TmSimGen2Tag *)tm_sim_line_get_tag(tm_emulator_get_line(emulator), 0);

    /* The flag's time runs out, which counts only once the field has been off. */
    metra_assert_dialogue(emulator, "INV ONT", BLANK " / IVF 001");
    tag->inventoried_until_us[2] = g_get_monotonic_time();
    metra_assert_dialogue(emulator, "INV ONT", "IVF 000", "SRI OFF", "OK!");
    tag->inventoried_until_us[2] = g_get_monotonic_time() - 1;
    metra_assert_dialogue(emulator, "INV ONT", BLANK " / IVF 001");
}

/* Each tag takes some 5.5 ms. */
static void
test_time_limit(void)
{
    g_autoptr(TmEmulator) emulator = ready_emulator_new("in-field=20");

    metra_assert_dialogue(emulator, "SQV 4", "OK!", "SET GTO 14", "OK!", "INV",
                          BLANK " / " BLANK " / TOE / IVF 003");
}

void
add_metratec_emulator_tests(void)
{
    g_test_add_func("/emulator/identity", test_identity);
    g_test_add_func("/emulator/framing", test_framing);
    g_test_add_func("/emulator/buffers", test_buffers);
    g_test_add_func("/emulator/makers-library", test_makers_library);
    g_test_add_func("/emulator/masks-count-bits-of-the-bank", test_masks_count_bits_of_the_bank);
    g_test_add_func("/emulator/refusals", test_refusals);
    g_test_add_func("/emulator/old-firmware", test_old_firmware);
    g_test_add_func("/emulator/raw-commands", test_raw_commands);
    g_test_add_func("/emulator/new-tags-only", test_new_tags_only);
    g_test_add_func("/emulator/time-limit", test_time_limit);
    g_test_add_func("/emulator/repeating", test_repeating);
}
