/* The DOTR-900 driver and emulator together. */
#include "base/clock.h"
#include "reader/control.h"
#include "reader/dotr900.h"

#define PATIENCE_MS 20000

static void
wait_for(TmReader *reader, TmReaderEventKind kind, gboolean level)
{
    const gint64 deadline = tm_deadline_in(PATIENCE_MS);
    TmReaderEvent event = {TM_READER_EVENT_INPUT};

    while (event.kind != kind || event.level != level) {
        g_assert_false(tm_deadline_passed(deadline));
        assert_works(tm_reader_wait(reader, deadline, NULL, &error));
        tm_reader_pop_event(reader, &event);
    }
}

static void
test_trigger_and_buzzer(void)
{
    static const gchar *const signals[] = {"pass", "fail", "pass", "none"};
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:dotr900", "fail-beep=1&pass-beep=0");
    g_autoptr(JsonNode) dump = NULL;

    for (guint i = 0; i < 3; i++) {
        wait_for(endpoint->reader, TM_READER_EVENT_TRIGGER, TRUE);
        assert_works(tm_reader_beep(endpoint->reader, i != 1, &error));
    }
    dump = tm_test_dump(endpoint);
    for (guint i = 0; i < G_N_ELEMENTS(signals); i++)
        g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, i), "signal"), ==, signals[i]);
}

static void
test_one_press_after_restart(void)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:dotr900", "");
    TmReaderEvent event;
    guint presses = 0;

    tm_emulator_restart(tm_sim_server_lock(endpoint->server));
    tm_sim_server_unlock(endpoint->server);
    assert_fails(tm_reader_beep(endpoint->reader, TRUE, &error), TM_READER_ERROR,
                 TM_READER_ERROR_RESET);
    assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
    while (tm_reader_pop_event(endpoint->reader, &event))
        presses += event.kind == TM_READER_EVENT_TRIGGER ? 1 : 0;
    g_assert_cmpuint(presses, ==, 1);
}

static void
test_battery_is_watched(void)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:dotr900", "heartbeat=600");

    wait_for(endpoint->reader, TM_READER_EVENT_BATTERY, FALSE);
    wait_for(endpoint->reader, TM_READER_EVENT_BATTERY, FALSE);
    tm_emulator_spend(tm_sim_server_lock(endpoint->server), 4 * 3600e6);
    tm_sim_server_unlock(endpoint->server);
    wait_for(endpoint->reader, TM_READER_EVENT_BATTERY, TRUE);
}

static void
test_actions(void)
{
    static const gchar *const calls[][4] = {
        {"stored-tags"},
        {"clear-stored-tags"},
        {"beep"},
        {"regions"},
        {"use-channel", "channel=1", "use=off"},
        {"channels"},
        {"set-clock"},
        {"status"},
        {"store", "auto-off=600"},
        {"defaults"},
        {"bluetooth", "pin=4711", "name=LINE_2"},
        {"turn-off"},
    };
    static const gchar *const first_cells[G_N_ELEMENTS(calls)] = {
        "3400", NULL, NULL, "1", NULL, "0x3fffffffffffe", NULL, "0"};
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:dotr900", "pass-beep=0");
    g_autofree gchar *kept = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(calls); i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(TmTable) table =
            tm_reader_do(endpoint->reader, calls[i][0], calls[i] + 1, &error);

        g_assert_no_error(error);
        g_assert_cmpstr(table->rows->len > 0 ? tm_table_get(table, 0, 0) : NULL, ==,
                        first_cells[i]);
    }
    tm_link_close(tm_reader_get_link(endpoint->reader));
    assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
    kept = tm_reader_get_setting(endpoint->reader, "auto-off", NULL);
    g_assert_cmpstr(kept, ==, "600");
}

/* Whatever the link does, every TID is a real tag's, and only the target is written to. */
static void
test_faults(void)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:dotr900", "in-field=2&timeout=30");
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    const TmTarget target = {tm_test_tag_id(endpoint, 1)};
    const TmTagId other = tm_test_tag_id(endpoint, 0);
    gdouble *rates = tm_emulator_get_options(tm_sim_server_lock(endpoint->server))->fault_rates;
    g_autoptr(JsonNode) dump = NULL;
    guint done = 0;

    rates[TM_FAULT_NOISE] = 0.08;
    rates[TM_FAULT_LOST_REPLY] = 0.05;
    rates[TM_FAULT_RESET] = 0.005;
    tm_sim_server_unlock(endpoint->server);
    for (guint i = 0; i < 80; i++) {
        g_autoptr(GError) cause = NULL;

        if (!tm_reader_inventory(endpoint->reader, 6, sightings, &cause) ||
            !tm_reader_write(endpoint->reader, &target, TM_BANK_USER, 0, (const guint8 *)"AB", 1, 0,
                             &cause)) {
            if (tm_reader_needs_reconnect(cause))
                tm_reader_connect(endpoint->reader, NULL, NULL);
            continue;
        }
        done++;
        for (guint j = 0; j < sightings->len; j++) {
            const TmTagId *id = &g_array_index(sightings, TmSighting, j).id;

            g_assert_true(tm_tag_id_equal(id, &target.id) || tm_tag_id_equal(id, &other));
        }
    }
    g_assert_cmpuint(done, >, 30);
    dump = tm_test_dump(endpoint);
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 0), "writes"), ==, 0);
}

static void
test_real_timing(void)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:dotr900", "in-field=3&timing=real");
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    const TmTarget absent = {tm_test_tag_id(endpoint, 9)};
    guint8 data[2];

    assert_works(tm_reader_inventory(endpoint->reader, 6, sightings, &error));
    g_assert_cmpuint(sightings->len, ==, 3);
    assert_fails(tm_reader_read(endpoint->reader, &absent, TM_BANK_USER, 0, data, 1, &error),
                 TM_TAG_ERROR, TM_TAG_ERROR_SILENT);
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    add_dotr900_driver_tests();
    add_dotr900_emulator_tests();
    g_test_add_func("/together/trigger-and-buzzer", test_trigger_and_buzzer);
    g_test_add_func("/together/one-press-after-restart", test_one_press_after_restart);
    g_test_add_func("/together/battery-is-watched", test_battery_is_watched);
    g_test_add_func("/together/actions", test_actions);
    g_test_add_func("/together/faults", test_faults);
    g_test_add_func("/together/real-timing", test_real_timing);
    return g_test_run();
}
