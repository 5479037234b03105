/* tagmill run: encodes a batch. */
#include "base/error.h"
#include "cli/commands.h"
#include "cli/follow.h"
#include "cli/order-flags.h"
#include "cli/sign-in.h"

static const TmUsage usage = {
    .arguments = "RECIPE --reader ADDRESS",
    .summary = "Encodes a batch: until it holds N good tags, its list is done, or it is stopped.\n"
               "The same command again resumes the batch.",
    .details = "Addresses: nur:/dev/ttyACM0, metratec-uhf://192.0.2.7?region=eu, "
               "sim:nur?chip=monza-r6\n" TM_RECIPE_HELP "\n"
               "The line's options override the wiring that 'tagmill line' has saved.",
    .min_arguments = 1,
    .max_arguments = 1,
};

/* The keys of the wiring that have an option of their own. */
static const gchar *const wiring_keys[] = {"trigger", "pass-output", "fail-output"};

typedef struct {
    TmOrderFlags order;
    gchar *address;
    gchar *trace;
    gchar *idle_timeout;
    gchar *roll;
    gchar *wiring[G_N_ELEMENTS(wiring_keys)];
    GStrv line;
    gboolean beeps;
    gboolean has_consent;
    gboolean is_rework;
} Flags;

static void
clear_flags(Flags *flags)
{
    tm_order_flags_clear(&flags->order);
    g_free(flags->address);
    g_free(flags->trace);
    g_free(flags->idle_timeout);
    g_free(flags->roll);
    for (gsize i = 0; i < G_N_ELEMENTS(wiring_keys); i++)
        g_free(flags->wiring[i]);
    g_strfreev(flags->line);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Flags, clear_flags)

static GStrv
parse_flags(const gchar *const *args, Flags *flags)
{
    const GOptionEntry options[] = {
        {"reader", 0, 0, G_OPTION_ARG_FILENAME, &flags->address, "The reader", "ADDRESS"},
        TM_DATABASE_OPTION(&flags->order.database),
        TM_USER_OPTION,
        TM_ORDER_OPTIONS(&flags->order),
        {"roll", 0, 0, G_OPTION_ARG_FILENAME, &flags->roll,
         "The roll that is loaded, for the record", "NAME"},
        {"allow-permanent", 0, 0, G_OPTION_ARG_NONE, &flags->has_consent,
         "Consent to permalock and kill", NULL},
        {"rework", 0, 0, G_OPTION_ARG_NONE, &flags->is_rework,
         "Encode tags of other batches anew, with their stored password", NULL},
        {"trigger", 0, 0, G_OPTION_ARG_FILENAME, &flags->wiring[0], "What starts a cycle",
         "presence|key|input:N"},
        {"pass-output", 0, 0, G_OPTION_ARG_FILENAME, &flags->wiring[1], "The output for a pass",
         "N"},
        {"fail-output", 0, 0, G_OPTION_ARG_FILENAME, &flags->wiring[2], "The output for a fail",
         "N"},
        {"beep", 0, 0, G_OPTION_ARG_NONE, &flags->beeps,
         "Tell pass from fail with the reader's buzzer", NULL},
        {"line", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &flags->line,
         "Any other setting of 'tagmill line'", "KEY=VALUE"},
        {"idle-timeout", 0, 0, G_OPTION_ARG_FILENAME, &flags->idle_timeout,
         "Stop when no tag was finished for this long", "SECONDS"},
        {"trace", 0, 0, G_OPTION_ARG_FILENAME, &flags->trace,
         "Append a wire trace, with passwords hidden", "FILE"},
        G_OPTION_ENTRY_NULL,
    };

    return tm_cli_parse(args, &usage, options);
}

static GStrv
list_wiring(const Flags *flags)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    if (flags->line != NULL)
        g_strv_builder_addv(builder, (const gchar **)flags->line);
    for (gsize i = 0; i < G_N_ELEMENTS(wiring_keys); i++) {
        g_autofree gchar *item = g_strjoin("=", wiring_keys[i], flags->wiring[i], NULL);

        if (flags->wiring[i] != NULL)
            g_strv_builder_add(builder, item);
    }
    if (flags->beeps)
        g_strv_builder_add(builder, "beep=true");
    return g_strv_builder_end(builder);
}

static gboolean
read_request(Flags *flags, const gchar *recipe, TmLaunchRequest *request, GError **error)
{
    request->address = flags->address;
    request->database = flags->order.database;
    request->trace_path = flags->trace;
    request->roll = flags->roll;
    request->has_consent = flags->has_consent;
    request->is_rework = flags->is_rework;
    if (flags->address == NULL)
        return tm_refuse(error,
                         "give the reader with --reader ADDRESS; sim:nur is an emulated one");
    return tm_cli_read_idle_timeout(flags->idle_timeout, &request->idle_timeout_s, error) &&
           tm_order_flags_read(&flags->order, recipe, &request->order, &request->count, error);
}

TmExit
tm_cli_run(const gchar *const *args)
{
    g_auto(Flags) flags = {0};
    g_auto(GStrv) rest = parse_flags(args, &flags);
    g_auto(GStrv) wiring = list_wiring(&flags);
    TmLaunchRequest request = {.wiring = (const gchar *const *)wiring};
    g_autoptr(TmLaunch) launch = NULL;
    g_autoptr(GError) error = NULL;
    TmExit status = TM_EXIT_DONE;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!read_request(&flags, rest[0], &request, &error) ||
        !tm_cli_sign_in_at(flags.order.database, &request.user, &error))
        return tm_cli_refuse(error);
    launch = tm_launch_new(&request, &error);
    if (launch == NULL)
        return tm_cli_refuse(error);
    status = tm_cli_follow(launch, (TmFollowOptions){0}, NULL);
    /* By now the rejects have pushed the warning out of sight. */
    if (status != TM_EXIT_DONE && launch->roll_advice != NULL)
        tm_cli_message("%s", launch->roll_advice);
    return tm_endpoint_close(launch->endpoint, &error) ? status : tm_cli_fail(error);
}
