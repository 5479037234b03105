/* Damage on the link, in both directions, on a roll where trusting a wrong reply would show. */
#include "fault/suites.h"
#include "support/support.h"

#define ROLL "bad-cell=0.1&bad-lock=0.1&bad-password-cell=0.05&neighbour=0.1"

static const gdouble damage_rates[TM_N_DAMAGES] = {0.04, 0.04, 1, 0.04, 0.02};

static void
check_damage(const TmTestSetup *setup, TmDirection direction)
{
    for (TmDamage damage = 0; damage < TM_N_DAMAGES; damage++) {
        g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, "tags=30&" ROLL);
        TmTestLane *lane = &plant->wire->lanes[direction];

        g_test_message("%s", tm_damage_names[damage]);
        lane->rates[damage] = damage_rates[damage];
        tm_test_setup_run_roll(setup, plant, (TmTestShift){0});
        g_assert_cmpuint(lane->n_damaged, >, 0);
        g_assert_cmpfloat(tm_test_plant_get_sound_yield(plant), >=,
                          damage == TM_DAMAGE_SPLIT ? 1 : 0.75);
    }
}

static void
test_commands(const TmTestSetup *setup)
{
    check_damage(setup, TM_TO_READER);
}

static void
test_replies(const TmTestSetup *setup)
{
    check_damage(setup, TM_TO_STATION);
}

/* A DOTR-900 obeys whatever still reads as a command. The figures in docs/promises.md are from this
 * case and the next, with -m slow. */
static void
test_unchecked_commands(const TmTestSetup *setup)
{
    const guint n_tags = g_test_slow() ? 50000 : 100;
    g_autofree gchar *options = g_strdup_printf("tags=%u&" ROLL, n_tags);
    g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, options);
    TmTestLane *lane = &plant->wire->lanes[TM_TO_READER];
    guint n_unbeeped = 0;

    lane->rates[TM_DAMAGE_DROP] = lane->rates[TM_DAMAGE_FLIP] = lane->rates[TM_DAMAGE_DOUBLE] =
        0.02;
    plant->is_quiet = TRUE;
    /* Two damages in a row can silence a beep. */
    n_unbeeped = tm_test_setup_nurse_roll(setup, plant, (TmTestShift){0}, n_tags / 10000);
    g_test_message(
        "%u labels, %u damaged commands, %u missing beeps, %.2f %% of sound labels passed", n_tags,
        lane->n_damaged, n_unbeeped, 100 * tm_test_plant_get_sound_yield(plant));
    g_assert_cmpuint(lane->n_damaged, >, n_tags / 2);
    g_assert_cmpfloat(tm_test_plant_get_sound_yield(plant), >=, 0.95);
}

/* Moves one damage through the commands for a pair of labels, of which the second has a bad lock.
 */
typedef struct {
    TmTestPlant *plant;
    TmTestAim next;
    gsize stride;
    guint n_pairs;
} Sweep;

static void
aim_at_next_pair(Sweep *sweep)
{
    TmTestPlant *plant = sweep->plant;
    TmTestAim *aim = &plant->wire->lanes[TM_TO_READER].aim;

    if (plant->engine == NULL || tm_sim_line_get_position(plant->line) < 2 * sweep->n_pairs)
        return;
    /* The last pair was over before that byte. */
    if (aim->is_set) {
        aim->is_set = FALSE;
        tm_engine_stop(plant->engine, "every byte has had its turn");
        g_signal_handlers_disconnect_by_data(plant->emulator, sweep);
        return;
    }
    tm_emulator_get_options(plant->emulator)->n_tags = 2 * ++sweep->n_pairs + 1;
    tm_sim_line_get_tag(plant->line, 2 * sweep->n_pairs - 1)->fault = TM_FAULT_BAD_LOCK;
    *aim = sweep->next;
    sweep->next.bytes_ahead += sweep->stride;
}

static void
test_every_byte(const TmTestSetup *setup)
{
    static const TmTestAim damages[] = {
        {TRUE, 0, TM_DAMAGE_FLIP, 0}, {TRUE, 0, TM_DAMAGE_DROP},    {TRUE, 0, TM_DAMAGE_DOUBLE},
        {TRUE, 0, TM_DAMAGE_FLIP, 1}, {TRUE, 0, TM_DAMAGE_FLIP, 2}, {TRUE, 0, TM_DAMAGE_FLIP, 3},
        {TRUE, 0, TM_DAMAGE_FLIP, 4}, {TRUE, 0, TM_DAMAGE_FLIP, 5}, {TRUE, 0, TM_DAMAGE_FLIP, 6},
        {TRUE, 0, TM_DAMAGE_FLIP, 7},
    };
    guint n_damaged = 0;
    guint n_lost = 0;

    for (gsize i = 0; i < (g_test_slow() ? G_N_ELEMENTS(damages) : 1); i++) {
        g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, "tags=3");
        Sweep sweep = {plant, damages[i], g_test_slow() ? 1 : 37};

        plant->is_quiet = TRUE;
        g_signal_connect_swapped(plant->emulator, "exchange", G_CALLBACK(aim_at_next_pair), &sweep);
        tm_test_setup_run(setup, plant, (TmTestShift){0});
        tm_assert_contains(plant->messages->str, "every byte has had its turn");
        for (guint pair = 0; pair < sweep.n_pairs; pair++) {
            n_lost += tm_sim_line_get_tag(plant->line, 2 * pair)->signal != TM_SIGNAL_PASS ? 1 : 0;
            g_assert_cmpint(tm_sim_line_get_tag(plant->line, 2 * pair + 1)->signal, ==,
                            TM_SIGNAL_FAIL);
        }
        n_damaged += plant->wire->lanes[TM_TO_READER].n_damaged;
    }
    g_test_message("%u damages, %u sound labels failed", n_damaged, n_lost);
    g_assert_cmpuint(n_damaged, >, 20);
    /* One flipped bit makes `lockperm` leave the EPC open for good. */
    g_assert_cmpuint(n_lost, <=, setup->recipe == NULL ? 1 : 0);
}

/* A read's reply comes late by every margin, up to when the link is given up. The next read, of
 * other memory, must get its own data or fail. */
static void
test_late_reply(const TmTestSetup *setup)
{
    g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, "tags=1");
    TmReader *reader = plant->endpoint->reader;
    TmSimTag *tag = tm_sim_line_get_tag(plant->line, 0);
    const TmTarget target = {tag->id};
    guint n_late = 0;

    memcpy(tag->user, "ABCDEFGHIJKL", 12);
    g_assert_true(tm_reader_connect(reader, NULL, NULL));
    for (guint delay_ms = 100; delay_ms < 5000; delay_ms += 70) {
        for (guint block = 0; block < 3; block++) {
            g_autoptr(GError) error = NULL;
            guint8 data[4] = {0};

            /* The first read has set the mask, so that the delay is the second's own. */
            plant->wire->lanes[TM_TO_STATION].delay_next_ms = block == 1 ? delay_ms : 0;
            if (plant->family->air == TM_AIR_GEN2
                    ? tm_reader_read(reader, &target, TM_BANK_USER, 2 * block, data, 2, &error)
                    : tm_reader_read_blocks(reader, &target, (TmBlocks){block, 1, 4}, data,
                                            &error)) {
                g_assert_cmpint(memcmp(data, tag->user + 4 * block, 4), ==, 0);
                continue;
            }
            g_assert_cmpuint(block, ==, 1);
            n_late++;
            if (tm_reader_needs_reconnect(error))
                g_assert_true(tm_reader_connect(reader, NULL, NULL));
        }
    }
    g_assert_cmpuint(n_late, >, 0);
}

void
tm_test_add_link(void)
{
    tm_test_add_for_setups("link", "commands", TRUE, test_commands);
    for (const TmTestSetup *setup = tm_test_setups; setup->name != NULL; setup++) {
        if (!g_str_equal(setup->family, "dotr900"))
            continue;
        tm_test_add_for_setup("unchecked", "random", setup, test_unchecked_commands);
        tm_test_add_for_setup("unchecked", "every-byte", setup, test_every_byte);
    }
    tm_test_add_for_setups("link", "replies", TRUE, test_replies);
    tm_test_add_for_setups("link", "late-reply", TRUE, test_late_reply);
}
