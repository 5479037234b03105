/* Triggers, outputs, limits, pauses and lost links. */
#include "base/clock.h"
#include "engine/line.h"
#include "engine/story.h"
#include "support/support.h"

#define INPUT "trigger=input:1"
#define KEY "trigger=key"
#define ARTICLES "SELECT count(*) FROM audit WHERE action = 'first-article'"
#define POSITIONS "SELECT roll || ':' || position FROM record"

/* clang-format off */
static const TmTestStory stories[] = {
    {"presence", "nur", "", {
        {{.count = 3, .script = "dead 1"}, "good good good", "P-PP"}}},
    {"key", "nur", "", {
        {{.wiring = KEY, .script = "dead 1, key, key, key, end-keys"},
         "good no-tag good", "PFP", "no more keys"}}},
    {"key-awaited", "nur", "", {
        {{.wiring = KEY, .script = "label 0, wait 5000, stop"}, "", ""}}},
    {"key-twice", "nur", "advance=never", {
        {{.wiring = KEY, .script = "key, key, end-keys"}, "good no-tag",
         .sql = "SELECT detail FROM record WHERE reason = 'no-tag'",
         .rows = "only a label that is already finished answers"}}},
    {"handheld-trigger", "dotr900", "gap=500", {
        {{.wiring = KEY, .count = 2, .script = "dead 1, label 0, end-keys"},
         "good no-tag good", "PFP"}}},
    {"input-nur", "nur", "gap=50", {
        {{.wiring = INPUT, .count = 2, .script = "dead 1"}, "good no-tag good", "PFP"}}},
    {"input-metratec-uhf", "metratec-uhf", "gap=50", {
        {{.wiring = INPUT, .count = 2, .script = "dead 1"}, "good no-tag good", "PFP"}}},
    {"input-metratec-hf", "metratec-hf", "gap=50", {
        {{.wiring = INPUT, .count = 2, .script = "dead 1"}, "good no-tag good", "PFP"}}},
    {"input-with-no-gap", "nur", "", {
        {{.wiring = INPUT, .count = 3}, "good good good", "PPP"}}},
    {"input-active-low", "nur", "advance=never", {
        {{.wiring = INPUT ";active-low=trigger",
          .script = "label 0, wait 2000, move 20, wait 1000, stop"}, "no-tag", ""}}},
    {"bounce", "nur", "gap=50", {
        {{.wiring = INPUT, .count = 3, .script = "label 1, wait 55, bounce, bounce"},
         "good good good", "PPP", .double_triggers = 2}}},
    {"double-trigger", "nur", "gap=50", {
        {{.wiring = INPUT ";debounce-ms=0", .count = 3, .script = "label 1, writes 1, bounce"},
         "good good good", "PPP", .double_triggers = 1}}},
    {"missed-trigger", "nur", "advance=never", {
        {{.wiring = INPUT, .count = 2, .script = "label 0, wait 1000, move-unsensed 1"},
         "good good", "PP", .missed_triggers = 1}}},
    {"line-moves-during-cycle", "nur", "gap=0", {
        {{.wiring = INPUT, .count = 2, .script = "label 1, writes 1, wait 25, move 2"},
         "good tag-left good", "P-P", "moved on", .missed_triggers = 1}}},
    /* The pass must not reach the label that has come meanwhile. */
    {"line-moves-during-commit", "nur", "", {
        {{.count = 2, .script = "label 1, slow-disk 200, syncs 3, move 2"}, "good good", "P"}}},
    {"line-moves-unseen", "nur", "chip=unknown-no-serial", {
        {{.changes = "recipe.chips=", .count = 2,
          .script = "label 1, slow-disk 200, syncs 3, move 2"}, "good good", "P"}}},
    {"finished-label-beside-next", "nur", "advance=never", {
        {{.count = 1, .script = "label 0, slow-disk 200, writes 1, syncs 1, in-field 2"},
         "good", ""}}},
    {"slow-disk", "nur", "", {
        {{.count = 2, .script = "slow-disk 200"}, "good good", "PP"}}},
    {"tag-missed-before-late-pass", "nur", "", {
        {{.count = 2, .script = "label 0, slow-disk 200, writes 1, syncs 1, dead 0, wait 1000, heal 0"},
         "good already-encoded good", "PP"}}},
    {"timed-line", "metratec-uhf", "advance=400", {
        {{.count = 3}, "good good good", "PPP"}}},
    {"deadline", "nur", "", {
        {{.changes = "limits.deadline-ms=200", .count = 2,
          .script = "label 1, writes 1, delay-reply 300"}, "good deadline good", "PFP"}}},
    {"rejects-in-a-row", "nur", "", {
        {{.changes = "limits.rejects-in-a-row=3",
          .script = "bad-cell 0, bad-cell 2, bad-lock 3, bad-cell 4"},
         "verify-failed good verify-failed lock-failed verify-failed", "FPFFF",
         "3 rejects in a row, most often verify-failed"}}},
    {"rssi-floor", "nur", "neighbour=1", {
        {{.changes = "limits.rssi-floor=-60", .count = 3}, "good good good", "PPP"}}},
    {"no-rssi-floor", "nur", "", {
        {{.count = 2, .script = "neighbour 1"}, "good several-tags good", "PFP"}}},
    {"rssi-window", "nur", "", {
        {{.changes = "limits.rssi-min=-50", .count = 2, .script = "weak 1"}, "good rssi good", "PFP",
         .sql = "SELECT serial FROM record", .rows = "1000 NULL 1001"},
        {{.changes = "limits.rssi-max=-50;limits.rejects-in-a-row=1", .batch = "second"},
         "rssi", "PFPF", "RSSI limits"}}},
    {"roll-and-position", "nur", "", {
        {{.roll = "A", .count = 2, .script = "bad-cell 1"}, "good verify-failed good"},
        {{.roll = "A", .count = 3}, "good"},
        {{.roll = "B", .count = 4}, "good", .sql = POSITIONS, .rows = "A:1 A:2 A:3 A:4 B:1"}}},
    {"position-after-cuts", "nur", "", {
        {{.roll = "A", .script = "label 1, writes 1, cut-power"}, "good"},
        {{.roll = "A", .count = 4,
          .script = "label 3, writes 1, plugged 0, move 4, wait 100, plugged 1"},
         "good good good", .sql = POSITIONS, .rows = "A:1 A:2 A:3 A:4 A:5"}}},
    {"stop-finishes-the-tag", "nur", "", {
        {{.script = "label 1, writes 1, stop"}, "good good", "PP",
         .sql = "SELECT stop_reason FROM run", .rows = "the script is over"}}},
    {"pause", "nur", "", {
        {{.script = "label 1, writes 1, paused 1, wait 600000, stop"}, "good good", "PP"},
        {{.count = 5, .script = "label 3, writes 1, paused 1, wait 600000, paused 0"},
         "good good good", "PPPPP"}}},
    {"pause-with-input", "nur", "gap=50", {
        {{.wiring = INPUT, .count = 3, .script = "label 1, paused 1, wait 1000, paused 0"},
         "good good good", "PPP"}}},
    {"pause-drops-keys", "nur", "", {
        {{.wiring = KEY, .script = "key, label 1, paused 1, key, wait 99, paused 0, wait 999, stop"},
         "good", "P"}}},
    /* Neither a resume nor an acceptance that came too early lets a second tag be touched. */
    {"first-article-held", "nur", "", {
        {{.checks_first_article = TRUE,
          .script = "bad-cell 0, label 0, accept, label 2, wait 1000, paused 0, wait 5000, stop"},
         "verify-failed good", "FP", .sql = ARTICLES, .rows = "0"}}},
    {"first-article-accepted", "nur", "", {
        {{.checks_first_article = TRUE, .count = 3, .script = "label 1, wait 1000, accept"},
         "good good good", "PPP", .sql = ARTICLES, .rows = "1"}}},
    {"first-article-drops-keys", "nur", "", {
        {{.checks_first_article = TRUE, .wiring = KEY,
          .script = "key, key, label 1, wait 1000, key, accept, wait 5000, stop"}, "good", "P"}}},
    {"first-article-outlasts-cable", "nur", "", {
        {{.checks_first_article = TRUE,
          .script = "label 1, wait 500, plugged 0, wait 3000, plugged 1, wait 5000, stop"},
         "good", "P"}}},
    {"first-article-is-not-enumerated", "nur", "chip=monza-4qt&in-field=4&tags=4", {
        {{.recipe = "enumeration", .checks_first_article = TRUE,
          .script = "label 0, wait 5000, stop"},
         "good", "", .sql = "SELECT count(*) FROM record", .rows = "1"}}},
    {"cable-pulled-for-good", "nur", "", {
        {{.script = "label 1, writes 1, plugged 0"}, "good", "P", "the reader cannot be reached",
         "SELECT reason FROM record", "NULL cut-short"}}},
    {NULL},
};
/* clang-format on */

static void
test_tray(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "in-field=3&tags=9");
    g_autofree gchar *signals = NULL;

    tm_test_plant_run(
        plant, (TmTestShift){.changes = "recipe.field=all", .script = "bad-cell 4, label 9, stop"});
    signals = tm_test_plant_get_signals(plant);
    g_assert_cmpstr(signals, ==, "PPPFFFPPP");
    g_assert_cmpuint(plant->status.totals.of[TM_OUTCOME_GOOD], ==, 8);
}

/* Each is more than its reader lists in the time that one label is given. */
static void
test_large_trays(void)
{
    static const struct {
        const gchar *family;
        guint n_tags;
    } trays[] = {
        {"nur", 150},
        {"metratec-uhf", 45},
        {"metratec-hf", 100},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(trays); i++) {
        g_autofree gchar *options =
            g_strdup_printf("tags=%u&in-field=%u", trays[i].n_tags, trays[i].n_tags);
        g_autoptr(TmTestPlant) plant = tm_test_plant_new(trays[i].family, options);

        tm_test_plant_run(plant, (TmTestShift){.changes = "recipe.field=all", .count = 2});
        g_assert_cmpstr(plant->verdicts->str, ==, "good good");
    }
}

static void
test_tray_that_cannot_be_listed(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "tags=720&timing=none");
    g_autofree gchar *signals = NULL;

    tm_test_plant_run(plant, (TmTestShift){.changes = "recipe.field=all",
                                           .script = "writes 1, in-field 720, label 1, stop"});
    signals = tm_test_plant_get_signals(plant);
    g_assert_cmpstr(plant->verdicts->str, ==, "good");
    g_assert_true(g_str_has_prefix(signals, "FF"));
    tm_assert_contains(plant->messages->str, "the reader cannot list the tags in its field");
}

static void
test_yield(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "tags=80&prelocked=0.3");

    tm_test_plant_run(plant, (TmTestShift){.changes = "limits.yield=90"});
    tm_assert_contains(plant->messages->str, "the yield is below 90 %");
    tm_assert_contains(plant->messages->str, "most often locked");
    g_assert_cmpuint(tm_sim_line_get_position(plant->line), ==, 50);
}

/* The outputs' states in turn, each as a hex digit with output 1 for its lowest bit. */
static void
assert_outputs(const TmTestPlant *plant, const gchar *expected)
{
    g_autoptr(GString) states = g_string_new(NULL);

    for (guint i = 0; i < plant->outputs->len; i++)
        g_string_append_printf(states, "%X", g_array_index(plant->outputs, TmTestOutputs, i).pins);
    g_assert_cmpstr(states->str, ==, expected);
}

static void
test_busy_and_stopped(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("metratec-uhf", "");

    tm_test_plant_run(plant,
                      (TmTestShift){.wiring = "busy-output=3;stopped-output=4",
                                    .count = 2,
                                    .script = "bad-cell 1, label 2, paused 1, wait 999, paused 0"});
    assert_outputs(plant, "0"
                          "4010"
                          "4020"
                          "80"
                          "4010"
                          "8");
}

static void
test_unassigned_outputs(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("metratec-uhf", "advance=300");

    tm_test_plant_run(plant, (TmTestShift){.wiring = "pass-output=none;fail-output=none",
                                           .count = 2,
                                           .script = "bad-cell 1"});
    assert_outputs(plant, "0");
}

static void
test_polarity(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("metratec-uhf", "advance=never");

    tm_test_plant_run(
        plant,
        (TmTestShift){.wiring =
                          "pass-output=3;fail-output=none;stopped-output=4;active-low=pass,stopped",
                      .count = 1});
    assert_outputs(plant, "04C"
                          "8C"
                          "4");
}

/* These times are simulated, and so exact but for what the commands take on the wire. */
static void
test_pulse_length(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "");

    tm_test_plant_run(plant,
                      (TmTestShift){.wiring = "pulse-ms=250", .count = 2, .script = "bad-cell 1"});
    assert_outputs(plant, "0102010");
    for (guint i = 1; i < plant->outputs->len; i += 2) {
        const TmTestOutputs *rise = &g_array_index(plant->outputs, TmTestOutputs, i);

        g_assert_cmpint((rise[1].time_us - rise->time_us) / 1000, >=, 250);
        g_assert_cmpint((rise[1].time_us - rise->time_us) / 1000, <, 270);
    }
}

static guint
count_waits(const gchar *family, const gchar *script)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new(family, "");

    tm_test_plant_run(plant, (TmTestShift){.changes = "lock", .count = 3, .script = script});
    g_assert_cmpstr(plant->verdicts->str, ==, "good good good");
    return plant->wire->n_waits;
}

/* A loop that spun would wake a million times a second. */
static void
test_waits_are_idle(void)
{
    for (const TmFamily *family = tm_families; family->name != NULL; family++) {
        const guint briefly =
            count_waits(family->name, "label 1, writes 1, plugged 0, wait 5000, plugged 1");

        g_assert_cmpuint(
            count_waits(family->name, "label 1, writes 1, plugged 0, wait 55000, plugged 1"), <,
            briefly + 60);
        g_assert_cmpuint(count_waits(family->name, "label 1, paused 1, wait 55000, paused 0"), <,
                         briefly + 120);
    }
}

static void
test_input_lamp(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "");
    TmReader *reader = plant->endpoint->reader;
    const TmWiring wiring = {.trigger = TM_TRIGGER_INPUT, .input = 1};
    TmLine line = tm_line_new(reader, &wiring);
    TmLamps lamps = {0};

    line.lamps = &lamps;
    g_assert_true(tm_reader_connect(reader, NULL, NULL));
    g_assert_true(tm_line_connect(&line, NULL));
    for (guint edge = 0; edge < 3; edge++) {
        const gboolean level = edge == 1;

        TM_EMULATOR_GET_CLASS(plant->emulator)
            ->input_changed(plant->emulator, TM_SIM_LABEL_INPUT, level);
        g_assert_true(tm_reader_wait(reader, tm_deadline_in(100), NULL, NULL));
        tm_line_take_events(&line, FALSE);
        g_assert_cmphex(lamps.lit, ==, level ? 1U << TM_LAMP_INPUT : 0);
    }
    tm_reader_disconnect(reader);
}

void
tm_test_add_line(void)
{
    tm_test_add_stories("line", stories);
    g_test_add_func("/line/tray", test_tray);
    g_test_add_func("/line/large-trays", test_large_trays);
    g_test_add_func("/line/tray-that-cannot-be-listed", test_tray_that_cannot_be_listed);
    g_test_add_func("/line/yield", test_yield);
    g_test_add_func("/line/busy-and-stopped", test_busy_and_stopped);
    g_test_add_func("/line/unassigned-outputs", test_unassigned_outputs);
    g_test_add_func("/line/input-lamp", test_input_lamp);
    g_test_add_func("/line/polarity", test_polarity);
    g_test_add_func("/line/pulse-length", test_pulse_length);
    g_test_add_func("/line/waits-are-idle", test_waits_are_idle);
}
