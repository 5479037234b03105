/* For 'tools/bench window': how long the main loop is kept from listening while a fast line runs.
 * Prints a tab-separated line that starts with "row" for each case. */
#include <time.h>

#include "base/clock.h"
#include "ui/desk.h"

#define WARM_UP_LABELS 200
#define MEASURED_MS 15000

typedef struct {
    const gchar *name;
    const gchar *width;
    const gchar *height;
    const gchar *pace;
} Case;

/* A turn of the main loop, from one poll to the next. */
static struct {
    GPollFunc poll;
    gdouble woke_ms;
    gdouble woke_cpu_ms;
    gdouble worst_ms;
    gdouble worst_cpu_ms;
} turns;

static gdouble
read_ms(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (gdouble)now.tv_sec * 1e3 + (gdouble)now.tv_nsec / 1e6;
}

static gint
timed_poll(GPollFD *fds, guint n_fds, gint timeout_ms)
{
    gint result = 0;

    if (turns.woke_ms > 0) {
        turns.worst_ms = MAX(turns.worst_ms, read_ms(CLOCK_MONOTONIC) - turns.woke_ms);
        turns.worst_cpu_ms =
            MAX(turns.worst_cpu_ms, read_ms(CLOCK_THREAD_CPUTIME_ID) - turns.woke_cpu_ms);
    }
    result = turns.poll(fds, n_fds, timeout_ms);
    turns.woke_ms = read_ms(CLOCK_MONOTONIC);
    turns.woke_cpu_ms = read_ms(CLOCK_THREAD_CPUTIME_ID);
    return result;
}

static void
measure(gconstpointer data)
{
    const Case *self = data;
    g_autofree gchar *address =
        g_strconcat("sim:nur?timing=none&tags=1000000&bad-cell=0.02", self->pace, NULL);

    tm_desk_open(&(TmTicket){address, TM_EXAMPLE("asset-protected"),
                             .settings = TM_SETTINGS("lot=A1042"), .count = TM_TEXT("900000")});
    tm_desk_input(TM_ARGS(TM_DESK_WINDOW, "windowsize", self->width, self->height));
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_view()->tally.n_marks > WARM_UP_LABELS);

    const guint64 labels_before = tm_desk_view()->tally.n_marks;
    const gdouble cpu_before_ms = read_ms(CLOCK_THREAD_CPUTIME_ID);
    const gint64 end = tm_deadline_in(MEASURED_MS);

    memset(&turns, 0, sizeof turns);
    turns.poll = g_main_context_get_poll_func(NULL);
    g_main_context_set_poll_func(NULL, timed_poll);
    tm_desk_wait(tm_deadline_passed(end));
    g_main_context_set_poll_func(NULL, turns.poll);
    g_assert_cmpint(tm_desk_view()->phase, ==, TM_PHASE_ACTIVE);
    g_print("\nrow\t%sx%s\t%s\t%.0f\t%.0f\t%.0f\t%.0f\n", self->width, self->height, self->name,
            (gdouble)(tm_desk_view()->tally.n_marks - labels_before) * 1000 / MEASURED_MS,
            turns.worst_ms, turns.worst_cpu_ms,
            (read_ms(CLOCK_THREAD_CPUTIME_ID) - cpu_before_ms) * 100 / MEASURED_MS);
    tm_desk_close();
}

int
main(int argc, char **argv)
{
    static const Case cases[] = {
        {"2 ms between labels", "1024", "600", "&gap=2"},
        {"2 ms between labels", "1920", "1080", "&gap=2"},
        {"flat out", "1920", "1080", ""},
    };

    tm_desk_init(&argc, &argv);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *path = g_strdup_printf("/window/%zu", i);

        g_test_add_data_func(path, &cases[i], measure);
    }
    return g_test_run();
}
