/* Kill and void jobs, rework and chip switches, under faults and cuts. */
#include "fault/suites.h"
#include "sim/gen2-tag.h"
#include "support/support.h"

#define ASSET "asset-protected"
#define QT "chip=monza-4qt"
#define KILL "kill.match=(01)19506000134359(21)*"
#define VOID "recipe.job=void;epc;serial;user;passwords;lock;iso15693"
#define REWORK "epc.gtin=09506000134369"
#define UNLOCKED "lock"
#define G2IL "recipe.chips=ucode-g2il;user;lock.user=;"
#define N_LABELS 30
#define MOST_POINTS 48

typedef enum {
    END_GOOD,
    END_HIDDEN,
    END_BLANK,
    END_DEAD,
} End;

typedef struct {
    TmTestSetup setup; /* first, so that a case can take it for the job */
    End end;
    /* If not NULL, the changes to the recipe that has encoded the roll before. */
    const gchar *before;
    gboolean is_always_cut; /* else only with -m slow */
} Job;

static const Job jobs[] = {
    {{"nur-kill", "nur", QT, "kill", KILL ";recipe.field=one"}, END_DEAD, "", TRUE},
    {{"nur-kill-trays", "nur", QT "&in-field=3", "kill", KILL}, END_DEAD, "recipe.field=all"},
    {{"metratec-uhf-kill", "metratec-uhf", QT, "kill", KILL ";recipe.field=one"}, END_DEAD, ""},
    {{"dotr900-kill", "dotr900", QT, "kill", KILL ";recipe.field=one"}, END_DEAD, ""},
    {{"nur-void", "nur", QT, ASSET, VOID}, END_BLANK, "", TRUE},
    {{"metratec-uhf-void", "metratec-uhf", QT, ASSET, VOID}, END_BLANK, ""},
    {{"metratec-hf-void", "metratec-hf", "chip=icode-slix2", NULL, VOID}, END_BLANK, UNLOCKED},
    {{"dotr900-void", "dotr900", QT, ASSET, VOID}, END_BLANK, ""},
    {{"nur-rework", "nur", "chip=monza-4qt,higgs-3", ASSET, REWORK}, END_GOOD, "", TRUE},
    {{"metratec-uhf-rework", "metratec-uhf", QT, ASSET, REWORK}, END_GOOD, ""},
    {{"metratec-hf-rework", "metratec-hf", "chip=icode-slix2", NULL,
      "lock.user=;lock.user-blocks=0-1"},
     END_GOOD,
     UNLOCKED},
    {{"dotr900-rework", "dotr900", QT, ASSET, REWORK}, END_GOOD, ""},
    {{"nur-eas", "nur", "chip=ucode-g2il", ASSET, G2IL "chip.eas=on"}, END_GOOD},
    {{"nur-read-protect", "nur", "chip=ucode-g2il", ASSET, G2IL "chip.read-protect=on"},
     END_HIDDEN},
    {{"nur-short-range", "nur", QT, ASSET, "recipe.chips=monza-4qt;chip.short-range=on"}, END_GOOD},
    {{"nur-public", "nur", QT, ASSET, "recipe.chips=monza-4qt;chip.public=on"},
     END_HIDDEN,
     NULL,
     TRUE},
};

/* With the roll as the job finds it, at its start. */
static TmTestPlant *
new_plant(const Job *job, guint n_labels, gboolean is_to_be_cut)
{
    g_autofree gchar *options = g_strdup_printf("tags=%u", n_labels);
    TmTestPlant *plant = tm_test_setup_new_plant(&job->setup, options);

    /* Tracking syncs is slow, so it begins with the last labels. */
    for (guint count = n_labels - 3; job->before != NULL && count <= n_labels; count += 3) {
        plant->disk->tracks_syncs = is_to_be_cut && count == n_labels;
        tm_test_plant_run(plant, (TmTestShift){job->setup.recipe != NULL ? ASSET : NULL,
                                               job->before, .batch = "before", .count = count,
                                               .may_break_promises = TRUE});
        g_assert_cmpint(plant->status.state, ==, TM_STATE_DONE);
    }
    plant->disk->tracks_syncs = is_to_be_cut;
    for (guint i = 0; i < n_labels; i++)
        tm_sim_line_get_tag(plant->line, i)->signal = TM_SIGNAL_NONE;
    tm_sim_line_move_to(plant->line, 0);
    return plant;
}

/* A hidden label may not be heard at all, so it takes a trigger to fail it. */
static TmTestShift
get_shift(const Job *job)
{
    return (TmTestShift){.is_rework = job->before != NULL && job->end == END_GOOD,
                         .wiring = job->end == END_HIDDEN ? "trigger=input:1" : NULL};
}

/* The oracle has seen to it that a signal tells the truth. */
static gboolean
is_done(const Job *job, const TmSimTag *tag)
{
    static const guint8 zeros[12];
    const TmSimGen2Tag *gen2 = (const TmSimGen2Tag *)tag;

    switch (job->end) {
    case END_DEAD:
        return tag->killed;
    case END_BLANK:
        return memcmp(tag->chip->air == TM_AIR_GEN2 ? gen2->epc + 2 * TM_WORD_EPC : tag->user,
                      zeros, sizeof zeros) == 0;
    case END_HIDDEN:
        return gen2->features != 0;
    default:
        return tag->signal == TM_SIGNAL_PASS;
    }
}

static void
test_faults(const TmTestSetup *setup)
{
    const Job *job = (const Job *)setup;
    const guint n_labels = g_test_slow() ? 3000 : N_LABELS;
    g_autoptr(TmTestPlant) plant = new_plant(job, n_labels, FALSE);
    gdouble *rates = tm_emulator_get_options(plant->emulator)->fault_rates;
    guint n_done = 0;
    guint n_stalls = 0;

    /* Every third label has a fault, of each kind in turn. */
    for (guint i = 0; i < n_labels; i += 3) {
        const TmFault fault = i / 3 % TM_FIRST_EXCHANGE_FAULT;

        if (fault != TM_FAULT_PRELOCKED && fault != TM_FAULT_WRONG_CHIP)
            tm_sim_line_get_tag(plant->line, i)->fault = fault;
    }
    rates[TM_FAULT_LOST_REPLY] = 0.03;
    rates[TM_FAULT_NOISE] = 0.01;
    rates[TM_FAULT_RESET] = 0.002;
    /* A pass that is held up waits for its tag to be heard, which a hidden one never is. */
    n_stalls = tm_test_setup_nurse_roll(setup, plant, get_shift(job),
                                        job->end == END_HIDDEN ? 1 + n_labels / 100 : 0);
    for (guint i = 0; i < n_labels; i++)
        n_done += i % 3 != 0 && is_done(job, tm_sim_line_get_tag(plant->line, i)) ? 1 : 0;
    g_test_message("%u of %u sound labels were done, with %u stalls", n_done, 2 * n_labels / 3,
                   n_stalls);
    g_assert_cmpfloat(n_done, >=, 0.9 * 2 * n_labels / 3);
}

/* As in test-cuts.c. A run that is cut after its label's cycle is the last. */
static void
cut_everywhere(const Job *job, const gchar *moments, guint most_points)
{
    const guint n_labels = most_points * (strstr(job->setup.options, "in-field") != NULL ? 3 : 1);
    g_autoptr(TmTestPlant) plant = new_plant(job, n_labels, TRUE);
    TmSimOptions *options = tm_emulator_get_options(plant->emulator);
    TmTestShift shift = get_shift(job);
    guint point = 0;
    guint label = 0;

    do {
        g_autofree gchar *script = NULL;

        label = tm_sim_line_get_position(plant->line) + options->in_field;
        g_assert_cmpuint(label + 2 * options->in_field, <=, n_labels);
        shift.script = script =
            g_strdup_printf("label %u, %s %u, cut-power", label, moments, point++);
        tm_test_setup_run(&job->setup, plant, shift);
        if (tm_sim_line_get_position(plant->line) < label)
            g_error("the run ended before '%s': %s", script, plant->messages->str);
    } while (tm_sim_line_get_position(plant->line) == label);
    g_test_message("%u points", point);
    g_assert_cmpuint(point, >, 3);
    for (guint i = 0; i < label; i++)
        g_assert_true(is_done(job, tm_sim_line_get_tag(plant->line, i)));
}

static void
test_cuts(const TmTestSetup *setup)
{
    cut_everywhere((const Job *)setup, "exchanges", MOST_POINTS);
    cut_everywhere((const Job *)setup, "syncs", 20);
}

/* Hidden tags look alike. One that a reset cuts short after hiding still gets its verdict. */
static void
test_reset_after_hiding(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "chip=ucode-g2il&tags=100");
    g_autoptr(GString) script = g_string_new(NULL);

    for (guint point = 0; point < 34; point++)
        g_string_append_printf(script, "label %u, exchanges %u, reset-reader, ", 1 + 2 * point,
                               point);
    g_string_append(script, "stop");
    tm_test_plant_run(plant,
                      (TmTestShift){ASSET, G2IL "chip.read-protect=on", .script = script->str});
    g_assert_cmpuint(tm_sim_line_get_position(plant->line), >=, 67);
    tm_assert_query(plant->database,
                    "SELECT count(*) > 0 FROM record WHERE outcome = 'interrupted'", "1");
}

/* The oracle itself. */
static void
test_oracle(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", QT "&tags=4");
    g_autofree gchar *broken = NULL;
    TmSimGen2Tag *tags[4];

    tm_test_plant_run(plant, (TmTestShift){ASSET, "chip.short-range=on", .count = 4});
    tm_test_plant_run(plant,
                      (TmTestShift){ASSET, VOID, .batch = "void", .count = 1, .script = "move 0"});
    tm_test_plant_run(plant, (TmTestShift){"kill", KILL, .batch = "kill", .count = 1});
    for (guint i = 0; i < G_N_ELEMENTS(tags); i++)
        tags[i] = (TmSimGen2Tag *)tm_sim_line_get_tag(plant->line, i);
    tags[0]->epc[2 * TM_WORD_EPC] = 1;
    tags[1]->base.killed = FALSE;
    tags[2]->base.killed = TRUE;
    tags[3]->features = 0;
    broken = tm_test_find_broken_promises(plant->emulator, plant->database);
    tm_assert_contains(broken, "voided, and not blank");
    tm_assert_contains(broken, "alive, with a record of its death");
    tm_assert_contains(broken, "killed with no record");
    tm_assert_contains(broken, "good, with other switches");
}

void
tm_test_add_jobs(void)
{
    g_test_add_func("/jobs/oracle", test_oracle);
    g_test_add_func("/jobs/reset-after-hiding", test_reset_after_hiding);
    for (gsize i = 0; i < G_N_ELEMENTS(jobs); i++) {
        tm_test_add_for_setup("jobs", "faults", &jobs[i].setup, test_faults);
        if (jobs[i].is_always_cut || g_test_slow())
            tm_test_add_for_setup("jobs", "cuts", &jobs[i].setup, test_cuts);
    }
}
