/* A cycle cut at each of its exchanges and syncs in turn. */
#include "fault/suites.h"
#include "support/support.h"

#define MOST_POINTS 200

static guint
get_position(const TmTestPlant *plant)
{
    return tm_sim_line_get_position(plant->line);
}

/* Each run finishes the label before, if need be, and is cut one moment later in the next one's
 * cycle. The last is cut after that cycle. Nothing may be lost: every label ends good, with the
 * serial that it was first given. */
static void
cut_everywhere(const TmTestSetup *setup, const gchar *moments)
{
    g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, "tags=250");
    g_autofree gchar *signals = NULL;
    guint point = 0;
    guint label = 0;

    /* The oracle goes through the whole roll each time, so the roll grows with the test. */
    tm_emulator_get_options(plant->emulator)->n_tags = 3;
    plant->disk->tracks_syncs = TRUE;
    do {
        g_autofree gchar *script = NULL;

        label = get_position(plant) + 1;
        script = g_strdup_printf("label %u, %s %u, cut-power", label, moments, point++);
        tm_emulator_get_options(plant->emulator)->n_tags = label + 3;
        tm_test_setup_run(setup, plant, (TmTestShift){.script = script});
        g_assert_cmpuint(get_position(plant), >=, label);
        g_assert_cmpuint(point, <, MOST_POINTS);
    } while (get_position(plant) == label);
    g_test_message("%u points", point);
    g_assert_cmpuint(point, >, 4);

    tm_test_setup_run_roll(setup, plant, (TmTestShift){0});
    signals = tm_test_plant_get_signals(plant);
    g_assert_cmpuint(strspn(signals, "P"), ==, label + 3);
    tm_assert_query(plant->database,
                    "SELECT max(serial) - min(serial) + 1 = sum(outcome = 'good') FROM record",
                    "1");
}

static void
test_power_cut_at_exchanges(const TmTestSetup *setup)
{
    cut_everywhere(setup, "exchanges");
}

static void
test_power_cut_at_syncs(const TmTestSetup *setup)
{
    cut_everywhere(setup, "syncs");
}

/* The same within one run, which has to recover by itself. */
static void
disturb_everywhere(const TmTestSetup *setup, const gchar *blow, const gchar *wiring)
{
    g_autoptr(GString) script = g_string_new(NULL);
    g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, "tags=250");
    g_autofree gchar *signals = NULL;
    guint64 exchanges = 0;

    /* Runs of one label and of three differ by two cycles. */
    tm_test_setup_run(setup, plant,
                      (TmTestShift){.count = 1, .wiring = wiring, .may_break_promises = TRUE});
    exchanges = tm_emulator_get_exchanges(plant->emulator);
    tm_test_setup_run(setup, plant,
                      (TmTestShift){.count = 4, .wiring = wiring, .may_break_promises = TRUE});

    const guint points =
        (guint)(tm_emulator_get_exchanges(plant->emulator) - 2 * exchanges) / 2 + 2;
    const guint count = 5 + 2 * points;

    for (guint point = 0; point < points; point++)
        g_string_append_printf(script, "%slabel %u, exchanges %u, %s", point > 0 ? ", " : "",
                               5 + 2 * point, point, blow);
    tm_test_setup_run(setup, plant,
                      (TmTestShift){.count = count, .wiring = wiring, .script = script->str});
    signals = tm_test_plant_get_signals(plant);
    g_test_message("%u points", points);
    g_assert_cmpuint(strspn(signals, "P"), ==, count);
    tm_assert_query(plant->database,
                    "SELECT count(*) FROM record WHERE outcome NOT IN ('good', 'already-encoded')",
                    "0");
}

static void
test_cable_pulled(const TmTestSetup *setup)
{
    disturb_everywhere(setup, "plugged 0, wait 3000, plugged 1", NULL);
}

static void
test_reader_reset(const TmTestSetup *setup)
{
    disturb_everywhere(setup, "reset-reader",
                       g_str_equal(setup->family, "dotr900") ? "trigger=key" : "trigger=input:1");
}

static void
test_reply_late(const TmTestSetup *setup)
{
    disturb_everywhere(setup, "delay-reply 900", NULL);
}

/* The very first run, from before the database exists. */
static void
test_power_cut_at_creation(void)
{
    for (guint point = 1, n_good = 0; n_good == 0; point++) {
        g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "tags=3");
        g_autofree gchar *script = g_strdup_printf("syncs %u, cut-power", point);

        plant->disk->tracks_syncs = TRUE;
        tm_test_plant_run(plant, (TmTestShift){.count = 2, .script = script});
        n_good = get_position(plant);
        tm_test_plant_run(plant, (TmTestShift){.count = 2});
        g_assert_cmpint(plant->status.state, ==, TM_STATE_DONE);
    }
}

void
tm_test_add_cuts(void)
{
    tm_test_add_for_setups("cuts", "power-at-exchanges", FALSE, test_power_cut_at_exchanges);
    tm_test_add_for_setups("cuts", "power-at-syncs", FALSE, test_power_cut_at_syncs);
    tm_test_add_for_setups("cuts", "cable", TRUE, test_cable_pulled);
    tm_test_add_for_setups("cuts", "reset", TRUE, test_reader_reset);
    tm_test_add_for_setups("cuts", "late-reply", TRUE, test_reply_late);
    g_test_add_func("/cuts/power-at-creation", test_power_cut_at_creation);
}
