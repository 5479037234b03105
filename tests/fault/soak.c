/* Long runs, for tools/soak. */
#include "fault/suites.h"

#include <unistd.h>

#include "support/support.h"

#define N_TAGS 100000
/* 5 % of the labels, and 5 % of the exchanges. */
#define FAULTS                                                                                     \
    "dead=0.005&weak=0.005&bad-cell=0.005&leave=0.005&neighbour=0.005&prelocked=0.005&"            \
    "wrong-chip=0.005&bad-user-cell=0.005&bad-password-cell=0.005&bad-lock=0.005&"                 \
    "lost-reply=0.04&noise=0.009&reset=0.001"
/* By then SQLite's page cache is full. */
#define WARM_TAGS (N_TAGS / 5)
/* A leak of one allocation for each label would be more than twice this. */
#define MOST_GROWTH_KIB 1024

typedef struct {
    TmSimLine *line;
    guint64 warm_kib;
    guint64 last_kib;
} Memory;

static guint64
measure_kib(void)
{
    g_autofree gchar *text = tm_test_read("/proc/self/statm");

    return g_ascii_strtoull(strchr(text, ' '), NULL, 10) * (guint64)getpagesize() / 1024;
}

static void
sample(Memory *memory)
{
    const guint position = tm_sim_line_get_position(memory->line);

    if (memory->warm_kib == 0 && position >= WARM_TAGS)
        memory->warm_kib = measure_kib();
    if (memory->last_kib == 0 && position == N_TAGS)
        memory->last_kib = measure_kib();
}

static void
test_soak(const TmTestSetup *setup)
{
    g_autoptr(TmTestPlant) plant =
        tm_test_setup_new_plant(setup, "tags=" G_STRINGIFY(N_TAGS) "&" FAULTS);
    const guint64 *totals = plant->status.totals.of;
    const gint64 start_us = g_get_monotonic_time();
    Memory memory = {plant->line};

    /* With the whole roll made beforehand, whatever grows is the station. */
    tm_sim_line_get_tag(plant->line, N_TAGS - 1);
    plant->is_quiet = TRUE;
    g_signal_connect_swapped(plant->emulator, "exchange", G_CALLBACK(sample), &memory);
    tm_test_setup_run_roll(setup, plant, (TmTestShift){0});
    g_signal_handlers_disconnect_by_data(plant->emulator, &memory);

    g_test_message("%" G_GUINT64_FORMAT " good, %" G_GUINT64_FORMAT " rejected, %" G_GUINT64_FORMAT
                   " interrupted in %.1f simulated hours; %.2f %% of sound labels passed",
                   totals[TM_OUTCOME_GOOD], totals[TM_OUTCOME_REJECTED],
                   totals[TM_OUTCOME_INTERRUPTED],
                   (gdouble)(g_get_monotonic_time() - start_us) / G_TIME_SPAN_HOUR,
                   100 * tm_test_plant_get_sound_yield(plant));
    g_test_message("resident: %" G_GUINT64_FORMAT " KiB at label %d, %" G_GUINT64_FORMAT
                   " KiB at the last",
                   memory.warm_kib, WARM_TAGS, memory.last_kib);
    g_assert_cmpfloat(tm_test_plant_get_sound_yield(plant), >=, 0.99);
    g_assert_cmpuint(memory.last_kib, <=, memory.warm_kib + MOST_GROWTH_KIB);
}

void
tm_test_add_soak(void)
{
    tm_test_add_for_setups("soak", "roll", FALSE, test_soak);
}
