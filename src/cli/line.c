/* tagmill line: the saved wiring, the live inputs and the power sweep. */
#include <stdio.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/parse.h"
#include "cli/commands.h"
#include "cli/follow.h"
#include "cli/print-table.h"
#include "station/sweep.h"

static TmExit
show(const gchar *const *args)
{
    const gboolean sets = g_str_equal(args[0], "set");
    const TmUsage usage = {sets ? "KEY=VALUE..." : "",
                           sets ? "Changes and saves the station's wiring."
                                : "Shows the station's saved wiring.",
                           NULL, sets ? 1 : 0, sets ? G_MAXUINT : 0};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, NULL);
    g_autoptr(TmTable) table = NULL;
    g_autoptr(GError) error = NULL;
    TmWiring wiring;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!tm_wiring_load(&wiring, &error) ||
        !tm_launch_change_wiring(&wiring, (const gchar *const *)rest, &error))
        return tm_cli_refuse(error);
    if (sets && !tm_wiring_save(&wiring, &error))
        return tm_cli_fail(error);
    table = tm_wiring_describe(&wiring);
    tm_cli_print_table(table);
    return TM_EXIT_DONE;
}

static void
print_input(guint pin, gboolean level, gint64 time_us)
{
    printf("%.3f s\tinput %u\t%s\n", (gdouble)time_us / G_USEC_PER_SEC, pin,
           level ? "high" : "low");
    fflush(stdout);
}

static gboolean
watch_inputs(TmReader *reader, guint seconds, GError **error)
{
    const guint count = tm_reader_get_info(reader)->n_inputs;
    const gint64 start_us = g_get_monotonic_time();
    const gint64 end = tm_deadline_in(1000 * (gint64)seconds);
    TmReaderEvent event;

    if (!tm_reader_claim_pins(reader, count > 0 ? 2 * TM_PIN_BIT(count) - 1 : TM_PIN_BIT(1), 0, 0,
                              error))
        return FALSE;
    for (guint pin = 1; pin <= count; pin++) {
        gboolean level = FALSE;

        if (!tm_reader_get_input(reader, pin, &level, error))
            return FALSE;
        print_input(pin, level, 0);
    }
    while (!tm_deadline_passed(end)) {
        if (!tm_reader_wait(reader, end, NULL, error))
            return FALSE;
        while (tm_reader_pop_event(reader, &event)) {
            if (event.kind == TM_READER_EVENT_INPUT)
                print_input(event.number, event.level, event.time_us - start_us);
        }
    }
    return TRUE;
}

static TmExit
pins(const gchar *const *args)
{
    static const TmUsage usage = {
        "ADDRESS", "Shows every input of the reader, and then each change. No output is touched.",
        NULL, 1, 1};
    g_autofree gchar *text = NULL;
    const GOptionEntry options[] = {
        {"seconds", 0, 0, G_OPTION_ARG_FILENAME, &text, "How long to watch (60)", "N"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmBench) bench = NULL;
    g_autoptr(GError) error = NULL;
    guint seconds = 60;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (text == NULL || tm_parse_uint(text, 1, 86400, &seconds, &error) ||
        tm_fail_within(&error, "--seconds: "))
        bench = tm_bench_new(rest[0], NULL, NULL, &error);
    if (bench == NULL)
        return tm_cli_refuse(error);
    return watch_inputs(bench->endpoint->reader, seconds, &error) ? TM_EXIT_DONE
                                                                  : tm_cli_fail(error);
}

static gboolean
advise(const GArray *steps)
{
    gint lowest_dbm = 0;
    gint highest_dbm = 0;

    if (tm_sweep_find_window(steps, &lowest_dbm, &highest_dbm)) {
        printf("\nFrom %d to %d dBm this label is written reliably and no other is heard. Try "
               "power=%d in the address.\n",
               lowest_dbm, highest_dbm, (lowest_dbm + highest_dbm + 1) / 2);
        return TRUE;
    }
    for (guint i = 0; i < steps->len; i++) {
        const TmSweepStep *step = &g_array_index(steps, TmSweepStep, i);

        if (step->writes == TM_SWEEP_TRIES) {
            printf(
                "\nAnother label is heard at every power that writes this one. Shield the antenna");
            if (step->rssi_dbm > step->other_rssi_dbm)
                printf(", or try power=%d with rssi-floor = %d", step->dbm,
                       (step->rssi_dbm + step->other_rssi_dbm) / 2);
            puts(".");
            return FALSE;
        }
    }
    puts("\nNo power writes this label reliably. Move the antenna closer, or try another label.");
    return FALSE;
}

static void
print_steps(const GArray *steps)
{
    g_autoptr(TmTable) table = tm_table_new("power (dBm)\treads (%)\twrites (%)\tother tags");

    for (guint i = 0; i < steps->len; i++) {
        const TmSweepStep *step = &g_array_index(steps, TmSweepStep, i);

        tm_table_add(table, "%d\t%u\t%u\t%u", step->dbm, 100 * step->reads / TM_SWEEP_TRIES,
                     100 * step->writes / TM_SWEEP_TRIES, step->others);
    }
    tm_cli_print_table(table);
}

static TmExit
sweep(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "ADDRESS",
        .summary =
            "Finds the power at which a label is written reliably and the next one is not heard.\n"
            "Stop the web with a blank label in position. That label is used up, and recorded as "
            "voided.",
        .min_arguments = 1,
        .max_arguments = 1,
    };
    g_autofree gchar *database = NULL;
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&database), G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(GError) error = NULL;
    g_autoptr(TmBench) bench = rest != NULL ? tm_bench_new(rest[0], database, NULL, &error) : NULL;
    g_autoptr(TmLaunch) launch = NULL;
    g_autoptr(GArray) steps = NULL;
    TmFieldTag tag;

    if (bench != NULL && tm_sweep_choose(bench, &tag, &error))
        launch = tm_bench_launch(bench, &tag, &(const TmBenchJob){"sweep", "job = void"}, &error);
    if (launch == NULL)
        return rest != NULL ? tm_cli_refuse(error) : TM_EXIT_BAD_INPUT;
    steps = tm_sweep_run(bench, launch, &tag, &error);
    if (steps == NULL)
        return tm_cli_fail(error);
    tm_cli_follow(launch, (TmFollowOptions){.is_quiet = TRUE, .is_one_shot = TRUE}, NULL);
    print_steps(steps);
    return advise(steps) ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}

TmExit
tm_cli_line(const gchar *const *args)
{
    static const TmCommand commands[] = {
        {"show", "Show the saved wiring", show},
        {"set", "Change the saved wiring", show},
        {"pins", "Watch the reader's inputs", pins},
        {"sweep", "Find the right transmit power", sweep},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
