/* tagmill line: the saved wiring, the live inputs and the power sweep. */
#include <stdio.h>

#include "base/clock.h"
#include "cli/commands.h"
#include "cli/follow.h"
#include "cli/print-table.h"
#include "cli/sign-in.h"
#include "station/change.h"
#include "station/service.h"
#include "station/sweep.h"

static TmExit
print_wiring(const TmWiring *wiring)
{
    g_autoptr(TmTable) table = tm_wiring_describe(wiring);

    tm_cli_print_table(table);
    return TM_EXIT_DONE;
}

static TmExit
show(const gchar *const *args)
{
    static const TmUsage usage = {"", "Shows the station's saved wiring."};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, NULL);
    g_autoptr(GError) error = NULL;
    TmWiring wiring;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    return tm_wiring_load(&wiring, &error) && tm_wiring_check(&wiring, &error)
               ? print_wiring(&wiring)
               : tm_cli_refuse(error);
}

static TmExit
set(const gchar *const *args)
{
    static const TmUsage usage = {"KEY=VALUE...", "Changes and saves the station's wiring.", NULL,
                                  1, G_MAXUINT};
    const GOptionEntry options[] = {TM_USER_OPTION, G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(GError) error = NULL;
    TmWiring wiring;
    TmUser user;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!tm_wiring_load(&wiring, &error) ||
        !tm_launch_change_wiring(&wiring, (const gchar *const *)rest, &error) ||
        !tm_cli_sign_in_at(NULL, &user, &error))
        return tm_cli_refuse(error);
    return tm_service_save_wiring(NULL, &user, &wiring, &error) ? print_wiring(&wiring)
                                                                : tm_cli_give_up(error);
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
    const TmReaderInfo *info = tm_reader_get_info(reader);
    const gint64 start_us = g_get_monotonic_time();
    const gint64 end = tm_deadline_in(1000 * (gint64)seconds);
    TmReaderEvent event;
    TmPins high = 0;

    if (!tm_reader_check_pins(info, TM_PIN_BIT(1), 0, error) ||
        !tm_service_watch_inputs(reader, &high, error))
        return FALSE;
    for (guint pin = 1; pin <= info->n_inputs; pin++)
        print_input(pin, (high & TM_PIN_BIT(pin)) != 0, 0);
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
    if (tm_cli_read_uint("--seconds", text, 1, 86400, &seconds, &error))
        bench = tm_bench_new(rest[0], NULL, NULL, &error);
    if (bench == NULL)
        return tm_cli_refuse(error);
    return watch_inputs(bench->endpoint->reader, seconds, &error) &&
                   tm_endpoint_close(bench->endpoint, &error)
               ? TM_EXIT_DONE
               : tm_cli_fail(error);
}

static gboolean
advise(const GArray *steps)
{
    const TmSweepAdvice advice = tm_sweep_advise(steps);

    if (advice.finding == TM_SWEEP_WINDOW) {
        printf("\nFrom %d to %d dBm this label is written reliably and no other is heard. Try "
               "power=%d in the address.\n",
               advice.lowest_dbm, advice.highest_dbm, advice.power_dbm);
    } else if (advice.finding == TM_SWEEP_NEVER_WRITES) {
        puts("\nNo power writes this label reliably. Move the antenna closer, or try another "
             "label.");
    } else {
        printf("\nAnother label is heard at every power that writes this one. Shield the antenna");
        if (advice.finding == TM_SWEEP_NEEDS_FLOOR)
            printf(", or try power=%d with rssi-floor = %d", advice.power_dbm, advice.floor_dbm);
        puts(".");
    }
    return advice.finding == TM_SWEEP_WINDOW;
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
    g_auto(GStrv) rest = tm_cli_parse_with_user(args, &usage, &database);
    g_autoptr(GError) error = NULL;
    g_autoptr(TmBench) bench = NULL;
    g_autoptr(TmLaunch) launch = NULL;
    g_autoptr(GArray) steps = NULL;
    g_autoptr(TmTable) table = NULL;
    g_autoptr(TmEvent) verdict = NULL;
    gboolean ok = FALSE;
    TmFieldTag tag;
    TmUser user;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!tm_cli_sign_in_at(database, &user, &error) ||
        (bench = tm_bench_new(rest[0], database, NULL, &error)) == NULL)
        return tm_cli_refuse(error);
    bench->user = user;
    launch = tm_sweep_launch(bench, &tag, &error);
    if (launch == NULL)
        return tm_cli_refuse(error);
    steps = tm_sweep_run(bench, launch, &tag, &(const TmSweepWatch){0}, &error);
    if (steps == NULL)
        return tm_cli_fail(error);
    tm_cli_follow(launch, (TmFollowOptions){.is_quiet = TRUE, .is_one_shot = TRUE}, &verdict);
    table = tm_sweep_tabulate(steps);
    tm_cli_print_table(table);
    ok = advise(steps);
    if (verdict == NULL || !tm_change_is_done(verdict)) {
        tm_cli_message("the label could not be voided; remove it from the web");
        ok = FALSE;
    }
    if (!tm_endpoint_close(bench->endpoint, &error))
        return tm_cli_fail(error);
    return ok ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}

TmExit
tm_cli_line(const gchar *const *args)
{
    static const TmCommand commands[] = {
        {"show", "Show the saved wiring", show},
        {"set", "Change the saved wiring", set},
        {"pins", "Watch the reader's inputs", pins},
        {"sweep", "Find the right transmit power", sweep},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
