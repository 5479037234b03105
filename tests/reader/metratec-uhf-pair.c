/* The metraTec UHF driver on its emulator, for what the conformance suite does not reach. */
#include "reader/metratec-wire.h"

static void
test_recovers_from_any_state(void)
{
    static const gchar *const states[][2] = {
        {"pulsar-mx", "STD ETS\rVBL 0\rCNR INV\rCON\r"},
        {"pulsar-mx", "#PA##CH2#CON\r"},
        {"pulsar-mx", "STB\r"},
        {"pulsar-mx", "SAP AUT 4\r"},
        {"pulsar-mx", "SET MSK TID 00\rSET ACP 01020304\rSQV 15\rSET GTO 1\rVBL 2\rWDT US"},
        {"pulsar-mx-2.1", "CFG PRO ON ALL\rSET MSK TID 00\rSET ACP 01020304\r"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(states); i++) {
        g_autofree gchar *options = g_strconcat("timeout=100&model=", states[i][0], NULL);
        g_autoptr(TmEndpoint) endpoint = tm_test_endpoint_new("sim:metratec-uhf", options);
        g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
        g_autoptr(JsonNode) dump = NULL;

        metra_meddle(endpoint, states[i][1]);
        assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
        assert_works(tm_reader_inventory(endpoint->reader, 6, sightings, &error));
        g_assert_cmpuint(sightings->len, ==, 1);
        dump = tm_test_dump(endpoint);
        g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "signal"), ==, "none");
    }
}

static void
test_retail_cycle_takes_eight_exchanges(void)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:metratec-uhf", "");
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    TmReader *reader = endpoint->reader;
    guint64 exchanges[2] = {0};
    guint8 epc[14] = {0x30, 0x36};

    for (guint tag = 0; tag < 2; tag++) {
        const TmTarget target = {tm_test_tag_id(endpoint, tag)};
        TmEmulator *emulator = NULL;

        assert_works(tm_reader_inventory(reader, 6, sightings, &error));
        assert_works(tm_reader_write(reader, &target, TM_BANK_EPC, 2, epc, 6, 2, &error));
        assert_works(tm_reader_read(reader, &target, TM_BANK_EPC, 1, epc, 7, &error));
        assert_works(tm_reader_lock(reader, &target, TM_LOCKS_ALL, &error));
        assert_fails(tm_reader_write(reader, &target, TM_BANK_EPC, 2, epc, 1, 0, &error),
                     TM_TAG_ERROR, TM_TAG_ERROR_LOCKED);
        emulator = tm_sim_server_lock(endpoint->server);
        exchanges[tag] = tm_emulator_get_exchanges(emulator);
        tm_sim_line_move_to(tm_emulator_get_line(emulator), tag + 1);
        tm_sim_server_unlock(endpoint->server);
    }
    g_assert_cmpuint(exchanges[1] - exchanges[0], ==, 8);
}

static void
assert_action(TmReader *reader, const gchar *name, guint column, const gchar *expected)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmTable) table = tm_reader_do(reader, name, NULL, &error);

    g_assert_no_error(error);
    tm_assert_contains(tm_table_get(table, 0, column), expected);
}

static void
test_service(void)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:metratec-uhf", "power=20&link-crc=off");
    TmReader *reader = endpoint->reader;

    metra_assert_setting(reader, "link-crc", "off");
    assert_action(reader, "reflected-power", 2, "-6");
    assert_works(tm_reader_set_setting(reader, "encoding", "fm0", &error));
    assert_action(reader, "save-profile", 0, "saved");
    assert_action(reader, "standby", 0, "standby");
    metra_assert_setting(reader, "encoding", "fm0");
    assert_action(reader, "restart", 0, "restarted");
    metra_assert_setting(reader, "encoding", "miller-4");
    metra_assert_setting(reader, "power", "20");
    assert_action(reader, "load-profile", 0, "in use");
    metra_assert_setting(reader, "encoding", "fm0");
    assert_fails(tm_reader_set_setting(reader, "power", "11", &error), TM_READER_ERROR,
                 TM_READER_ERROR_REFUSED);
    assert_fails(tm_reader_set_setting(reader, "region", "us", &error), TM_READER_ERROR,
                 TM_READER_ERROR_UNSUPPORTED);
}

void
add_metratec_pair_tests(void)
{
    g_test_add_func("/pair/recovers-from-any-state", test_recovers_from_any_state);
    g_test_add_func("/pair/retail-cycle", test_retail_cycle_takes_eight_exchanges);
    g_test_add_func("/pair/service", test_service);
}
