/* The metraTec ISO 15693 emulator against literal lines. */
#include "reader/metratec-wire.h"

#define UID "E004010812345678"
#define DONE "TDT / 0078F0 / COK / NCL"

/* Its first tag has the UID above. */
static TmEmulator *
emulator_new(const gchar *options)
{
    TmEmulator *emulator = tm_test_emulator_new("metratec-hf", options);

    assert_works(
        tm_tag_id_parse(UID, &tm_sim_line_get_tag(tm_emulator_get_line(emulator), 0)->id, &error));
    return emulator;
}

/* Every line that metraTec's Python library sends, and the other libraries' MOD. */
static void
test_makers_library(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new("");

    /* clang-format off */
    metra_assert_dialogue(emulator,
        "BRK", "NCM", "HWR", "UCO", "REV", "QUASAR_MX       02000312",
        "RFW", "QUASAR_MX       0312", "MOD 156", "OK!", "INV", "NRF", "SRI ss 100", "OK!",
        "HBT 10", "OK!", "INV ", UID " / IVF 01",
        "WRQ 2221" UID "0311112222 CRC", DONE,
        "REQ 2220" UID "03 CRC", "TDT / 0011112222B7DD / COK / NCL",
        "WRQ 2227" UID "07 CRC", DONE, "WRQ 2229" UID "3E CRC", DONE,
        "REQ 222B" UID " CRC", "TDT / 000F78563412080104E03E074F0301DB86 / COK / NCL",
        "WRQ 2228" UID " CRC", DONE, "WRQ 222A" UID " CRC", DONE,
        "WRQ 2227" UID "08 CRC", "TDT / 010F68EE / COK / NCL");
    /* clang-format on */
}

static void
test_requests(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new("in-field=2");

    metra_assert_dialogue(emulator, "SRI ON", "NOS", "SRI SS 100", "OK!",
                          "DRQ 222078563412080104E003 CRC", "TDT / 0000000000???? / COK / NCL",
                          "DRQ 2220" UID "03 CRC", "TNR", "REQ 2220" UID "03", "TNR",
                          "REQ 2320" UID "03 CRC", "TNR", "REQ 022B CRC", "TDT / * / CER / CDT",
                          "REQ 022 CRC", "WDL", "REQ 02ZZ CRC", "EHX", "REQ", "UPA");
    metra_assert_dialogue(emulator, "VBL 1", "OK!", "WRQ 2221" UID "0311112222 CRC", "0078F0",
                          "INV MSK 678", UID, "VBL", "1", "VBL 0", "OK!", "REQ 0000", "");
}

static void
test_inventory(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new("in-field=2");
    g_autoptr(TmEmulator) crowd = emulator_new("tags=40&in-field=40");

    metra_assert_dialogue(emulator, "SRI SS 100", "OK!", "INV SSL", "CLD / IVF 00", "INV AFI 07",
                          "IVF 00", "INV MSK " UID, UID " / IVF 01", "INV ONT",
                          "E0* / E0* / IVF 02", "INV", "IVF 00", "REQ 2220" UID "03 CRC",
                          "TDT / * / COK / NCL", "SRI TIM 1", "OK!", "INV", "E0* / IVF 02");
    /* A command that takes too long restarts the reader. */
    metra_assert_dialogue(crowd, "SRI SS 100", "OK!", "INV", "E0* / IVF 32", "STT T3 38600", "OK!",
                          "INV", "TOE", "INV", "NRF");
}

static void
test_settings(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new("");

    metra_assert_dialogue(emulator, "CRC SHW 3776", "OFF", "CRC ON B6A8", "OK! 9356",
                          "CRC SHW B6A8", "CCE C095", "CRC OFF FFB1", "OK!", "EOF SHW", "OFF",
                          "HBT", "OFF", "HBT 301", "NOR", "ECH hello  2", "HELLO  2", "MOD 14A",
                          "NOS", "SET HOT 10 150", "OK!", "SET HOT SHW", "10 150");
    metra_assert_dialogue(emulator, "SRI DS 10", "OK!", "SRI RX2", "OK!", "SRI SAV SLW 300 20",
                          "OK!", "SET PWR 100", "OK!", "SRI T3M SHT", "OK!", "SRI SHW",
                          "DS 10 / RX2 / SAV SLW 300 20 / PWR 100 / T3M SHT", "SRI SAV OFF 1",
                          "UPA", "STT TWWND 256", "NOR", "STT T1 TCK 100", "OK!", "INV", "IVF 00");
}

static void
test_multiplexer(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new("advance=never");
    g_autoptr(TmEmulator) module = emulator_new("model=qr15");
    g_autoptr(TmEmulator) newer = emulator_new("model=dwarf15");

    metra_assert_dialogue(emulator, "SRI SS 100", "OK!", "SAP MAN 10", "OK!", "SAP SHW", "MAN 10");
    g_assert_true(tm_emulator_get_output(emulator, 4) && !tm_emulator_get_output(emulator, 3));
    metra_assert_dialogue(emulator, "SAP 16", "NOR", "SAP AUT 2", "OK!", "SAP ARP ON", "OK!", "INV",
                          UID " / ARP 0 / IVF 01", "REQ 0000", "TNR / ARP 1", "SAP SHW",
                          "AUT 0 2 ARP");
    metra_assert_dialogue(emulator, "SAP PIN 5", "NOR", "SAP PIN 2", "OK!", "WOP 3 HI", "OK!",
                          "SAP AUT 4 0", "OK!");
    g_assert_true(tm_emulator_get_output(emulator, 4));
    metra_assert_dialogue(module, "SAP MAN 1", "NOS", "WOP 7 HI", "OK!", "RIP 8", "NOR",
                          "WOP 7 HI!", "UPA");
    metra_assert_dialogue(newer, "WOP 7 HI!", "OK!");
    g_assert_true(tm_emulator_get_output(newer, 4));
}

static void
test_prefixes(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new("");
    g_autoptr(TmEmulator) newer = emulator_new("model=dwarf15");

    metra_assert_dialogue(emulator, "#PDEVICE1##CD1#SRI SS 100", "DEVICE1 0 OK!", "INV",
                          "DEVICE1 1 " UID " / DEVICE1 1 IVF 01", "#P#BRK", "2 NCM", "#C0#BRK",
                          "NCM", "#SPX#BRK", "X NCM", "BRK", "NCM", "#CH2##PA#NOP", "00 A UCO",
                          "##BRK", "01 A UCO");
    metra_assert_dialogue(newer, "#PA##CD2#BRK", "A 00 NCM", "##BRK", "NCM", "#PA", "UCO");
}

static void
test_stored_commands(void)
{
    g_autoptr(TmEmulator) emulator = emulator_new("");

    metra_assert_dialogue(emulator, "SUC ON", "WMO", "SUC SRI SS 100;VBL 1;RST;SUC EXE", "OK!",
                          "SUC SHW", "ON / SRI SS 100 / VBL 1 / RST / SUC EXE / OK!", "RST", "OK!",
                          "INV", UID, "SUC RST", "OK!", "RSC", "OFF / OK!");
    metra_assert_dialogue(emulator, "EGC 0 SHW", "NONE / ECH EDGE 0 / OK!", "EGC 0 RHR;BRK", "OK!",
                          "EGC 0 EXE", "0200 / NCM / OK!", "EGC 0 RISE", "OK!", "WOP 0 HI",
                          "OK! / 0200 / NCM", "SET IHC 0 OFF", "OK!", "WOP 1 HI", "OK!",
                          "EGC 2 SHW", "NOR");
}

void
add_metratec_emulator_tests(void)
{
    g_test_add_func("/emulator/makers-library", test_makers_library);
    g_test_add_func("/emulator/requests", test_requests);
    g_test_add_func("/emulator/inventory", test_inventory);
    g_test_add_func("/emulator/settings", test_settings);
    g_test_add_func("/emulator/multiplexer", test_multiplexer);
    g_test_add_func("/emulator/prefixes", test_prefixes);
    g_test_add_func("/emulator/stored-commands", test_stored_commands);
}
