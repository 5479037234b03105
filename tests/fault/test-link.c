/* Damage on the link, in both directions, on a roll where trusting a wrong reply would show. */
#include "fault/suites.h"
#include "support/support.h"

#define ROLL "bad-cell=0.1&bad-lock=0.1&bad-password-cell=0.05&neighbour=0.1"
#define DAMAGE_RATE 0.04

static void
check_damage(const TmTestSetup *setup, TmDirection direction)
{
    for (TmDamage damage = 0; damage < TM_N_DAMAGES; damage++) {
        g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, "tags=30&" ROLL);
        TmTestLane *lane = &plant->wire->lanes[direction];

        g_test_message("%s", tm_damage_names[damage]);
        lane->rates[damage] = damage == TM_DAMAGE_SPLIT ? 1 : DAMAGE_RATE;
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
    tm_test_add_for_setups("link", "replies", TRUE, test_replies);
    tm_test_add_for_setups("link", "late-reply", TRUE, test_late_reply);
}
