#include "fault/suites.h"
#include "support/support.h"

/* TM_TEST_SEED plays the same cases on other rolls. */
TmTestPlant *
tm_test_setup_new_plant(const TmTestSetup *setup, const gchar *options)
{
    const gchar *seed = g_getenv("TM_TEST_SEED");
    g_autofree gchar *all =
        g_strdup_printf("seed=%s&%s&%s", seed != NULL ? seed : "1", setup->options, options);

    return tm_test_plant_new(setup->family, all);
}

void
tm_test_setup_run(const TmTestSetup *setup, TmTestPlant *plant, TmTestShift shift)
{
    g_autofree gchar *changes =
        g_strjoin(";", "limits.rejects-in-a-row=1000", setup->changes, NULL);

    shift.recipe = setup->recipe;
    shift.changes = changes;
    tm_test_plant_run(plant, shift);
}

guint
tm_test_setup_nurse_roll(const TmTestSetup *setup, TmTestPlant *plant, TmTestShift shift,
                         guint most_stalls)
{
    g_autofree gchar *script =
        g_strdup_printf("label %u, stop", tm_sim_line_get_n_tags(plant->line));

    shift.script = script;
    for (guint stalls = 0;; stalls++) {
        tm_test_setup_run(setup, plant, shift);
        if (plant->status.state == TM_STATE_STOPPED)
            return stalls;

        const guint position = tm_sim_line_get_position(plant->line);

        if (stalls == most_stalls || strstr(plant->messages->str, "no tag was finished") == NULL)
            g_error("the run ended at label %u: %s", position, plant->messages->str);
        tm_sim_line_move_to(plant->line, position + 1);
    }
}

void
tm_test_setup_run_roll(const TmTestSetup *setup, TmTestPlant *plant, TmTestShift shift)
{
    tm_test_setup_nurse_roll(setup, plant, shift, 0);
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    tm_test_add_faults();
    tm_test_add_link();
    tm_test_add_cuts();
    tm_test_add_jobs();
    if (g_test_slow())
        tm_test_add_soak();
    return g_test_run();
}
