/* Runs one batch as `tagmill run` does, and prints what the meter saw as JSON. */
#include <stdlib.h>

#include "base/parse.h"
#include "benchmark/meter.h"
#include "benchmark/plain.h"
#include "engine/engine.h"

enum {
    ARG_WAY = 1,
    ARG_RECIPE,
    ARG_ADDRESS,
    ARG_DATABASE,
    ARG_CYCLES,
    ARG_SETTINGS,
};

static void
on_event(TmStatus *status, const TmEvent *event)
{
    *status = event->status;
    if (event->message != NULL)
        g_printerr("%s\n", event->message);
}

static gboolean
run_flawlessly(const TmLaunch *launch)
{
    g_autoptr(TmEngine) engine = tm_engine_new(&launch->job);
    TmStatus status = {TM_STATE_RUNNING};

    g_signal_connect_swapped(engine, "event", G_CALLBACK(on_event), &status);
    tm_engine_start(engine);
    while (!tm_engine_state_is_final(status.state))
        g_main_context_iteration(NULL, TRUE);
    return status.state == TM_STATE_DONE && status.totals.of[TM_OUTCOME_REJECTED] == 0;
}

int
main(int argc, char **argv)
{
    g_autoptr(TmLaunch) launch = NULL;
    g_autoptr(GError) error = NULL;
    g_autoptr(JsonNode) readings = NULL;
    g_autofree gchar *text = NULL;
    guint cycles = 0;

    if (argc < ARG_SETTINGS || !tm_parse_uint(argv[ARG_CYCLES], 1, G_MAXINT, &cycles, NULL) ||
        !g_str_has_prefix(argv[ARG_ADDRESS], "sim:")) {
        g_printerr("Usage: cycle plain|tuned RECIPE sim:ADDRESS DATABASE CYCLES [NAME=VALUE]...\n");
        return EXIT_FAILURE;
    }
    launch = tm_launch_new(
        &(const TmLaunchRequest){
            .order = {.recipe_path = argv[ARG_RECIPE],
                      .settings = (const gchar *const *)argv + ARG_SETTINGS},
            .address = argv[ARG_ADDRESS],
            .database = argv[ARG_DATABASE],
            .count = cycles + 1,
            .idle_timeout_s = 10,
            .has_consent = TRUE,
        },
        &error);
    if (launch == NULL) {
        g_printerr("%s\n", error->message);
        return EXIT_FAILURE;
    }
    if (g_str_equal(argv[ARG_WAY], "plain"))
        tm_bench_make_plain(launch->job.reader);
    tm_bench_attach_meter(launch);
    if (!run_flawlessly(launch)) {
        g_printerr("not every label was good\n");
        return EXIT_FAILURE;
    }
    readings = tm_bench_read_meter();
    text = json_to_string(readings, FALSE);
    g_print("%s\n", text);
    return EXIT_SUCCESS;
}
