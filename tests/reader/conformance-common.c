/* What holds for every reader, whatever its air protocol. */
#include "reader/conformance.h"

#include "base/clock.h"
#include "reader/control.h"

#define PATIENCE_MS 20000

GArray *
take_inventory(TmEndpoint *endpoint)
{
    GArray *sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    assert_works(tm_reader_inventory(endpoint->reader, TM_TAG_ID_MAX_BYTES / 2, sightings, &error));
    return sightings;
}

JsonObject *
assert_neighbours_untouched(JsonNode *dump)
{
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 0), "writes"), ==, 0);
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 2), "writes"), ==, 0);
    return tm_test_json_tag(dump, 1);
}

void
set_fault(TmEndpoint *endpoint, TmFault fault, gdouble rate)
{
    tm_emulator_get_options(tm_sim_server_lock(endpoint->server))->fault_rates[fault] = rate;
    tm_sim_server_unlock(endpoint->server);
}

static void
assert_field_is(TmEndpoint *endpoint, guint first, guint count)
{
    g_autoptr(GArray) sightings = take_inventory(endpoint);

    g_assert_cmpuint(sightings->len, ==, count);
    for (guint i = first; i < first + count; i++) {
        const TmTagId id = tm_test_tag_id(endpoint, i);
        guint matches = 0;

        for (guint j = 0; j < count; j++)
            matches += tm_tag_id_equal(&id, &g_array_index(sightings, TmSighting, j).id) ? 1 : 0;
        g_assert_cmpuint(matches, ==, 1);
    }
}

static void
test_describes_itself(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_endpoint_new(model->address, "");
    const TmReaderInfo *info = tm_reader_get_info(endpoint->reader);
    g_autofree gchar *identified = NULL;

    assert_works(tm_reader_identify(endpoint->reader, &error));
    identified = g_strdup(info->model);
    assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
    g_assert_cmpstr(info->model, !=, "");
    g_assert_cmpstr(info->model, ==, identified);
    g_assert_cmpstr(info->firmware, !=, "");
    g_assert_cmpint(info->air, ==, model->air);
}

static void
test_inventory(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) empty = tm_test_connect(model->address, "tags=0");
    g_autoptr(TmEndpoint) pile = tm_test_connect(model->address, "in-field=7");

    assert_field_is(empty, 0, 0);
    assert_field_is(pile, 0, 7);
    assert_field_is(pile, 0, 7);
    tm_sim_line_move_to(tm_emulator_get_line(tm_sim_server_lock(pile->server)), 18);
    tm_sim_server_unlock(pile->server);
    assert_field_is(pile, 18, 2);
}

static void
wait_for_rise(TmReader *reader)
{
    const gint64 deadline = tm_deadline_in(PATIENCE_MS);
    TmReaderEvent event = {0};

    while (event.kind == TM_READER_EVENT_BATTERY || !event.level) {
        g_assert_false(tm_deadline_passed(deadline));
        assert_works(tm_reader_wait(reader, deadline, NULL, &error));
        tm_reader_pop_event(reader, &event);
    }
    if (event.kind == TM_READER_EVENT_INPUT)
        g_assert_cmpuint(event.number, ==, 1);
}

static void
test_pins(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "gap=60");
    TmReader *reader = endpoint->reader;
    const TmReaderInfo *info = tm_reader_get_info(reader);
    g_autoptr(JsonNode) dump = NULL;
    gboolean level = FALSE;

    g_assert_false(tm_reader_set_output(reader, 1, TRUE, NULL));
    assert_fails(tm_reader_claim_pins(reader, 0, TM_PIN_BIT(info->n_outputs + 1), 0, &error),
                 TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED);
    if (info->n_outputs < 2 || info->n_inputs < 1)
        return;
    assert_works(
        tm_reader_claim_pins(reader, TM_PIN_BIT(1), TM_PIN_BIT(1) | TM_PIN_BIT(2), 0, &error));
    assert_works(tm_reader_get_input(reader, 1, &level, &error));
    g_assert_true(level);
    for (guint pin = 1; pin <= 2; pin++) {
        assert_works(tm_reader_set_output(reader, pin, TRUE, &error));
        wait_for_rise(reader);
        assert_works(tm_reader_set_output(reader, pin, FALSE, &error));
        assert_field_is(endpoint, pin, 1);
    }
    dump = tm_test_dump(endpoint);
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "signal"), ==, "pass");
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 1), "signal"), ==, "fail");
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 2), "signal"), ==, "none");
}

static void
test_wait_can_be_woken(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "");
    g_autoptr(GCancellable) wake = g_cancellable_new();

    g_cancellable_cancel(wake);
    assert_works(tm_reader_wait(endpoint->reader, TM_NEVER, wake, &error));
    assert_works(tm_reader_wait(endpoint->reader, tm_deadline_in(1), NULL, &error));
    assert_field_is(endpoint, 0, 1);
}

static void
assert_recovers(TmEndpoint *endpoint)
{
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    g_autoptr(GError) cause = NULL;

    g_assert_false(
        tm_reader_inventory(endpoint->reader, TM_TAG_ID_MAX_BYTES / 2, sightings, &cause));
    g_assert_true(tm_reader_needs_reconnect(cause));
    assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
    assert_field_is(endpoint, 0, 1);
}

static void
test_restart(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "");

    assert_field_is(endpoint, 0, 1);
    tm_emulator_restart(tm_sim_server_lock(endpoint->server));
    tm_sim_server_unlock(endpoint->server);
    assert_recovers(endpoint);
}

static void
test_pulled_cable(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "");

    tm_sim_server_attach(endpoint->server, -1);
    assert_recovers(endpoint);
}

static void
test_settings_read_back(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "");
    TmReader *reader = endpoint->reader;
    guint readable = 0;

    for (const TmSetting *at = tm_reader_list_settings(reader); at->param.name != NULL; at++) {
        g_autoptr(GError) cause = NULL;
        g_autofree gchar *before = tm_reader_get_setting(reader, at->param.name, &cause);
        g_autofree gchar *after = NULL;

        g_assert_nonnull(at->param.help);
        if (g_error_matches(cause, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED))
            continue;
        g_assert_no_error(cause);
        readable++;
        if (at->set == NULL || *before == '\0')
            continue;
        assert_works(tm_reader_set_setting(reader, at->param.name, before, &error));
        after = tm_reader_get_setting(reader, at->param.name, NULL);
        g_assert_cmpstr(after, ==, before);
    }
    g_assert_cmpuint(readable, >, 0);
    assert_field_is(endpoint, 0, 1);
}

void
add_common_conformance_tests(void)
{
    for (TmAir air = TM_AIR_GEN2; air <= TM_AIR_ISO15693; air++) {
        tm_test_add_for_models(air, FALSE, "describes-itself", test_describes_itself);
        tm_test_add_for_models(air, FALSE, "inventory", test_inventory);
        tm_test_add_for_models(air, FALSE, "pins", test_pins);
        tm_test_add_for_models(air, FALSE, "wait-can-be-woken", test_wait_can_be_woken);
        tm_test_add_for_models(air, FALSE, "restart", test_restart);
        tm_test_add_for_models(air, FALSE, "pulled-cable", test_pulled_cable);
        tm_test_add_for_models(air, FALSE, "settings-read-back", test_settings_read_back);
    }
}
