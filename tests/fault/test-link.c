/* Damage on the link, in both directions, on a roll where trusting a wrong reply would show. */
#include "fault/suites.h"
#include "support/support.h"

#define ROLL "bad-cell=0.1&bad-lock=0.1&bad-password-cell=0.05&neighbour=0.1"

static const gdouble damage_rates[TM_N_DAMAGES] = {0.04, 0.04, 1, 0.04, 0.02};

/* A DOTR-900 obeys whatever still reads as a command. test_unchecked_commands() is for that. */
static gboolean
can_change_meaning(const TmTestSetup *setup, TmDirection direction, TmDamage damage)
{
    return g_str_equal(setup->family, "dotr900") && direction == TM_TO_READER &&
           damage != TM_DAMAGE_SPLIT && damage != TM_DAMAGE_DELAY;
}

static void
check_damage(const TmTestSetup *setup, TmDirection direction)
{
    for (TmDamage damage = 0; damage < TM_N_DAMAGES; damage++) {
        g_autoptr(TmTestPlant) plant = tm_test_setup_new_plant(setup, "tags=30&" ROLL);
        TmTestLane *lane = &plant->wire->lanes[direction];

        if (can_change_meaning(setup, direction, damage))
            continue;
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

static guint
count_lines(const gchar *text, const gchar *start)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    guint count = 0;

    for (gsize i = 0; lines[i] != NULL; i++)
        count += g_str_has_prefix(lines[i], start) ? 1 : 0;
    return count;
}

/* With no checksum, a damaged command can spoil a beep, so that the run has to be started again, or
 * can write where nothing is read back. Those two are counted; nothing else may break. The figures
 * in docs/promises.md are from -m slow. */
static void
test_unchecked_commands(gconstpointer recipe)
{
    const guint n_tags = g_test_slow() ? 10000 : 100;
    g_autofree gchar *options = g_strdup_printf("tags=%u&" ROLL, n_tags);
    g_autofree gchar *script = g_strdup_printf("label %u, stop", n_tags);
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("dotr900", options);
    TmTestLane *lane = &plant->wire->lanes[TM_TO_READER];
    g_autofree gchar *broken = NULL;
    guint runs = 0;

    lane->rates[TM_DAMAGE_DROP] = lane->rates[TM_DAMAGE_FLIP] = lane->rates[TM_DAMAGE_DOUBLE] =
        0.02;
    while (tm_sim_line_get_position(plant->line) < n_tags) {
        g_assert_cmpuint(++runs, <, n_tags / 10);
        tm_test_plant_run(plant, (TmTestShift){recipe, "limits.rejects-in-a-row=1000",
                                               .script = script, .may_break_promises = TRUE});
    }
    broken = tm_test_find_broken_promises(plant->emulator, plant->database);

    const guint wrong_beeps = count_lines(broken, "passed with no good record");
    const guint stray_passwords = count_lines(broken, "good, with another password");

    g_test_message(
        "%u labels, %u damaged commands: %u restarts, %u wrong beeps, %u stray passwords\n%s",
        n_tags, lane->n_damaged, runs - 1, wrong_beeps, stray_passwords, broken);
    g_assert_cmpuint(lane->n_damaged, >, n_tags / 2);
    /* An empty line ends the text. */
    g_assert_cmpuint(MAX(count_lines(broken, ""), 1) - 1, ==, wrong_beeps + stray_passwords);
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
    g_test_add_data_func("/link/unchecked-commands/passwords", "asset-protected",
                         test_unchecked_commands);
    g_test_add_data_func("/link/unchecked-commands/permalock", "retail-sgtin96",
                         test_unchecked_commands);
    tm_test_add_for_setups("link", "replies", TRUE, test_replies);
    tm_test_add_for_setups("link", "late-reply", TRUE, test_late_reply);
}
