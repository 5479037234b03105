/* The metraTec ISO 15693 driver on its emulator, for what the conformance suite does not reach. */
#include "reader/metratec-wire.h"

#include "base/error.h"

static void
test_recovers_from_any_state(void)
{
    static const gchar *const states[] = {
        "SRI SS 100\rINV ONT\rVBL 0\r#PA##CD1#CNR INV\r",
        "SAP AUT 4\rSAP ARP ON\rSET HOT 1 1\rEGC 0 INV\rEGC 0 BOTH\rSRI SAV BST\rCON\r",
    };

    for (gsize i = 0; i < G_N_ELEMENTS(states); i++) {
        g_autoptr(TmEndpoint) endpoint = tm_test_endpoint_new("sim:metratec-hf", "");
        g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
        g_autoptr(JsonNode) dump = NULL;
        g_autofree gchar *edge = NULL;

        metra_meddle(endpoint, states[i]);
        assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
        assert_works(tm_reader_inventory(endpoint->reader, 0, sightings, &error));
        g_assert_cmpuint(sightings->len, ==, 1);
        dump = tm_test_dump(endpoint);
        g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "signal"), ==, "none");
        metra_assert_setting(endpoint->reader, "power-save", "off");
        edge = tm_reader_console(endpoint->reader, "EGC 0 SHW", NULL);
        g_assert_true(g_str_has_prefix(edge, "NONE\n"));
    }
}

static void
test_large_tray(void)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:metratec-hf", "tags=70&in-field=70");
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    assert_works(tm_reader_inventory(endpoint->reader, 0, sightings, &error));
    g_assert_cmpuint(sightings->len, ==, 70);
}

static void
test_settings(void)
{
    static const gchar *const settings[][2] = {
        {"rf-power", "100"},       {"receiver", "2"}, {"slot-timing", "long"},
        {"power-save", "burst"},   {"antenna", "5"},  {"subcarriers", "double"},
        {"start-up", "VBL 1;EOF"}, {"start-up", ""},  {"edge-2", "INV"},
        {"heartbeat", "300"},
    };
    static const guint8 data[] = {0x11, 0x11, 0x22, 0x22};
    static const gchar *const arm[] = {"input=2", NULL};
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:metratec-hf", "t1-max=400");
    TmReader *reader = endpoint->reader;
    const TmTarget target = {tm_test_tag_id(endpoint, 0)};
    g_autoptr(TmTable) table = NULL;
    g_autofree gchar *shown = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(settings); i++) {
        assert_works(tm_reader_set_setting(reader, settings[i][0], settings[i][1], &error));
        metra_assert_setting(reader, settings[i][0], settings[i][1]);
    }
    assert_works(tm_reader_write_blocks(reader, &target, (TmBlocks){3, 1, 4}, data, &error));
    assert_fails(tm_reader_set_setting(reader, "edge-1", "INV;wrq 0222 CRC", &error),
                 TM_INPUT_ERROR, TM_INPUT_ERROR_INVALID);
    assert_fails(tm_reader_claim_pins(reader, 0, TM_PIN_BIT(1), 0, &error), TM_READER_ERROR,
                 TM_READER_ERROR_UNSUPPORTED);
    table = tm_reader_do(reader, "arm-edge", arm, NULL);
    shown = tm_reader_console(reader, "#SPA#EGC 1 SHW", NULL);
    g_assert_cmpstr(shown, ==, "A RISE\nA INV\nA OK!");
}

void
add_metratec_pair_tests(void)
{
    g_test_add_func("/pair/recovers-from-any-state", test_recovers_from_any_state);
    g_test_add_func("/pair/large-tray", test_large_tray);
    g_test_add_func("/pair/settings", test_settings);
}
