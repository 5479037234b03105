#include "fault/suites.h"
#include "support/support.h"

/* The first of each family has the longest cycle. */
static const TmTestSetup setups[] = {
    {"nur-passwords", "nur", "chip=monza-4qt,higgs-3", "asset-protected"},
    {"nur-permalock", "nur", "chip=monza-r6,m730,ucode-9"},
    {"metratec-uhf-passwords", "metratec-uhf", "chip=monza-4qt,higgs-3", "asset-protected"},
    {"metratec-uhf-permalock", "metratec-uhf", "chip=monza-4qt,m730"},
    {"metratec-hf-permalock", "metratec-hf", "chip=icode-slix2", NULL,
     "lock.user=;lock.user-blocks=0-2;lock.afi=permalock;iso15693.afi=07"},
    {"dotr900-passwords", "dotr900", "chip=monza-4qt,higgs-3", "asset-protected"},
    {"dotr900-permalock", "dotr900", "chip=monza-4qt"},
};

void
tm_test_add_for_setups(const gchar *group, const gchar *name, gboolean one_a_family,
                       void (*test)(const TmTestSetup *setup))
{
    for (gsize i = 0; i < G_N_ELEMENTS(setups); i++) {
        g_autofree gchar *path = g_strdup_printf("/%s/%s/%s", group, setups[i].name, name);

        if (!one_a_family || i == 0 || !g_str_equal(setups[i].family, setups[i - 1].family))
            g_test_add_data_func(path, &setups[i], (GTestDataFunc)test);
    }
}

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

void
tm_test_setup_run_roll(const TmTestSetup *setup, TmTestPlant *plant, TmTestShift shift)
{
    g_autofree gchar *script =
        g_strdup_printf("label %u, stop", tm_sim_line_get_n_tags(plant->line));

    shift.script = script;
    tm_test_setup_run(setup, plant, shift);
    if (plant->status.state != TM_STATE_STOPPED)
        g_error("the run ended at label %u: %s", tm_sim_line_get_position(plant->line),
                plant->messages->str);
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    tm_test_add_faults();
    tm_test_add_link();
    tm_test_add_cuts();
    if (g_test_slow())
        tm_test_add_soak();
    return g_test_run();
}
