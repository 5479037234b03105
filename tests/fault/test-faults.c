/* The emulator's faults, alone and together. Every run ends with the oracle. */
#include "fault/suites.h"
#include "sim/gen2-tag.h"
#include "support/support.h"

#define TAG_FAULTS                                                                                 \
    "dead=0.03&weak=0.03&bad-cell=0.03&leave=0.03&neighbour=0.03&prelocked=0.03&wrong-chip=0.03&"  \
    "bad-user-cell=0.03&bad-password-cell=0.03&bad-lock=0.03"
#define EXCHANGE_FAULTS "lost-reply=0.03&noise=0.01&reset=0.002"

/* The reason that some label with the fault must get, where the recipe touches what is faulty. */
static const gchar *
expect_reason(const TmTestSetup *setup, TmFault fault)
{
    static const gchar *const reasons[TM_FIRST_EXCHANGE_FAULT] = {
        [TM_FAULT_BAD_CELL] = "verify-failed", [TM_FAULT_LEAVE] = "tag-left",
        [TM_FAULT_NEIGHBOUR] = "several-tags", [TM_FAULT_PRELOCKED] = "locked",
        [TM_FAULT_WRONG_CHIP] = "wrong-chip",  [TM_FAULT_BAD_LOCK] = "lock-failed",
    };
    const gboolean has_passwords = setup->recipe != NULL;

    if (fault == TM_FAULT_BAD_USER_CELL || fault == TM_FAULT_BAD_PASSWORD_CELL)
        return has_passwords ? "verify-failed" : "good";
    return reasons[fault] != NULL ? reasons[fault] : "good";
}

static void
test_tag_faults(const TmTestSetup *setup)
{
    for (TmFault fault = 0; fault < TM_FIRST_EXCHANGE_FAULT; fault++) {
        g_autofree gchar *options = g_strdup_printf("tags=12&%s=0.4", tm_fault_names[fault]);
        g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, options);

        g_test_message("%s", options);
        tm_test_setup_run_roll(setup, plant, (TmTestShift){0});
        tm_assert_contains(plant->verdicts->str, expect_reason(setup, fault));
        g_assert_cmpfloat(tm_test_plant_get_sound_yield(plant), ==, 1);
    }
}

static void
check_yield(const TmTestSetup *setup, const gchar *options, const gchar *wiring, gdouble least)
{
    g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, options);

    tm_test_setup_run_roll(setup, plant, (TmTestShift){.wiring = wiring});
    g_test_message("%.1f %% of sound labels passed", 100 * tm_test_plant_get_sound_yield(plant));
    g_assert_cmpfloat(tm_test_plant_get_sound_yield(plant), >=, least);
}

static void
test_lost_replies(const TmTestSetup *setup)
{
    check_yield(setup, "tags=300&lost-reply=0.05", NULL, 0.99);
}

static void
test_noise(const TmTestSetup *setup)
{
    check_yield(setup, "tags=60&noise=0.05", NULL, 0.9);
}

static void
test_resets(const TmTestSetup *setup)
{
    check_yield(setup, "tags=60&reset=0.01", NULL, 1);
}

static void
test_together(const TmTestSetup *setup)
{
    check_yield(setup, "tags=150&" TAG_FAULTS "&" EXCHANGE_FAULTS, NULL, 0.9);
}

static void
test_together_triggered(const TmTestSetup *setup)
{
    check_yield(setup, "tags=150&gap=30&" TAG_FAULTS "&" EXCHANGE_FAULTS,
                g_str_equal(setup->family, "dotr900") ? "trigger=key" : "trigger=input:1", 0.9);
}

/* An inventory that misses the label must not make its neighbour look alone. */
static void
test_neighbours_and_lost_replies(const TmTestSetup *setup)
{
    check_yield(setup, "tags=100&neighbour=0.6&lost-reply=0.1&noise=0.02", NULL, 0.8);
}

/* The oracle itself: each lie about a sound run is found. */
static void
test_oracle(void)
{
    static const gchar *const lies[] = {
        "good, with other data",  "good, with other locks",   "good, with another password",
        "unknown password",       "one identity on two tags", "passed with no good record",
        "written with no record", "touched as a neighbour",   "permalocked before",
    };
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "chip=monza-4qt&tags=5");
    g_autofree gchar *broken = NULL;
    TmSimGen2Tag *tags[5];

    tm_test_plant_run(plant, (TmTestShift){"asset-protected", .count = 4});
    for (guint i = 0; i < G_N_ELEMENTS(tags); i++)
        tags[i] = (TmSimGen2Tag *)tm_sim_line_get_tag(plant->line, i);
    tags[0]->base.user[0] ^= 1;
    tags[1]->locks[TM_AREA_USER] = TM_LOCK_OPEN;
    tags[2]->reserved[7] ^= 1;
    memcpy(tags[4]->epc, tags[3]->epc, sizeof tags[4]->epc);
    tags[4]->locks[TM_AREA_EPC] = TM_LOCK_PERMALOCKED;
    tags[4]->base.signal = TM_SIGNAL_PASS;
    tags[4]->base.writes = tags[4]->base.stray_writes = 1;
    broken = tm_test_find_broken_promises(plant->emulator, plant->database);
    for (gsize i = 0; i < G_N_ELEMENTS(lies); i++)
        tm_assert_contains(broken, lies[i]);
}

void
tm_test_add_faults(void)
{
    g_test_add_func("/oracle", test_oracle);
    tm_test_add_for_setups("faults", "each-tag-fault", FALSE, test_tag_faults);
    tm_test_add_for_setups("faults", "lost-replies", TRUE, test_lost_replies);
    tm_test_add_for_setups("faults", "noise", TRUE, test_noise);
    tm_test_add_for_setups("faults", "resets", TRUE, test_resets);
    tm_test_add_for_setups("faults", "together", FALSE, test_together);
    tm_test_add_for_setups("faults", "together-triggered", TRUE, test_together_triggered);
    tm_test_add_for_setups("faults", "neighbours-and-lost-replies", TRUE,
                           test_neighbours_and_lost_replies);
}
