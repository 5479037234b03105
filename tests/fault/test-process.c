/* The real program, in real time, against an emulator that this one serves on loopback. */
#include <signal.h>

#include "fault/oracle.h"
#include "sim/server.h"
#include "support/program.h"
#include "support/rig.h"
#include "support/support.h"

#define MOST_POINTS 40

typedef struct {
    const gchar *name;
    const gchar *chip;
    const gchar *setting; /* may be NULL */
} Recipe;

static const Recipe recipes[] = {
    {"retail-sgtin96", "monza-r6"},
    {"asset-protected", "monza-4qt", "--set=lot=A7"},
};

typedef struct {
    const Recipe *recipe;
    TmEmulator *emulator;
    TmSimServer *server;
    gchar *address;
    gchar *database;

    /* Guarded by the server's lock: the signal is sent so many exchanges into that label's cycle.
     */
    pid_t victim;
    gint signal;
    guint label;
    guint exchanges;
} Host;

static void
on_exchange(Host *host)
{
    if (host->victim == 0 ||
        tm_sim_line_get_position(tm_emulator_get_line(host->emulator)) < host->label ||
        host->exchanges-- > 0)
        return;
    kill(host->victim, host->signal);
    host->victim = 0;
}

static Host *
host_new(const Recipe *recipe, const gchar *options)
{
    Host *host = g_new0(Host, 1);
    g_autofree gchar *all = g_strdup_printf("chip=%s&%s", recipe->chip, options);
    g_autofree gchar *place = NULL;

    host->recipe = recipe;
    host->emulator = tm_test_emulator_new("nur", all);
    g_signal_connect_swapped(host->emulator, "exchange", G_CALLBACK(on_exchange), host);
    host->server = tm_sim_server_new(host->emulator);
    place = tm_sim_server_listen(host->server, "127.0.0.1:0", NULL);
    /* No reply is ever lost here, so a loaded machine must not look like that. */
    host->address = g_strconcat("nur:", place, "?timeout=60000", NULL);
    host->database = tm_test_path("station.db");
    return host;
}

static void
host_free(Host *host)
{
    tm_sim_server_unref(host->server);
    g_object_unref(host->emulator);
    g_free(host->address);
    g_free(host->database);
    g_free(host);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Host, host_free)

static GSubprocess *
start(const Host *host, const gchar *batch, guint count, const gchar *const *env)
{
    g_autofree gchar *name = g_strdup_printf("data/recipes/%s.recipe", host->recipe->name);
    g_autofree gchar *recipe = tm_test_source_path(name);
    g_autofree gchar *number = g_strdup_printf("%u", count);

    return tm_test_spawn(TM_ARGS("run", recipe, "--reader", host->address, "--db", host->database,
                                 "--batch", batch, "--count", number, "--allow-permanent",
                                 "--pass-output=1", "--fail-output=2", "--idle-timeout=120",
                                 host->recipe->setting),
                         env);
}

static gint
finish(GSubprocess *process)
{
    g_autoptr(TmTestRun) run = tm_test_finish(process, NULL);

    g_test_message("status %d: %s", run->status, run->err);
    g_object_unref(process);
    return run->status;
}

/* Returns the line's position. */
static guint
check(Host *host)
{
    TmEmulator *emulator = tm_sim_server_lock(host->server);
    const guint position = tm_sim_line_get_position(tm_emulator_get_line(emulator));

    tm_test_assert_promises(emulator, host->database, g_test_get_path());
    tm_sim_server_unlock(host->server);
    return position;
}

static gint
run_until_signal(Host *host, gint signal, guint label, guint exchanges)
{
    GSubprocess *process = NULL;

    tm_sim_server_lock(host->server);
    process = start(host, "first", 100000, NULL);
    host->victim = (pid_t)g_ascii_strtoll(g_subprocess_get_identifier(process), NULL, 10);
    host->signal = signal;
    host->label = label;
    host->exchanges = exchanges;
    tm_sim_server_unlock(host->server);
    return finish(process);
}

/* Every label so far has passed, and no serial was lost. */
static void
finish_batch(Host *host, guint count)
{
    g_autofree gchar *expected = g_strdup_printf("%u %u", count, count);

    g_assert_cmpint(finish(start(host, "first", count, NULL)), ==, 0);
    g_assert_cmpuint(check(host), ==, count);
    tm_assert_query(
        host->database,
        "SELECT (max(serial) - min(serial) + 1) || ' ' || sum(outcome = 'good') FROM record",
        expected);
}

/* Each run finishes the label before, and dies one exchange later in the next one's cycle. */
static void
test_killed_at_exchanges(gconstpointer recipe)
{
    g_autoptr(Host) host = host_new(recipe, "tags=" G_STRINGIFY(MOST_POINTS));
    guint position = 0;
    guint label = 0;

    do {
        g_assert_cmpuint(++label, <, MOST_POINTS - 2);
        g_assert_cmpint(run_until_signal(host, SIGKILL, label, label - 1), ==, 128 + SIGKILL);
        position = check(host);
    } while (position == label);
    g_assert_cmpuint(label, >, 5);
    finish_batch(host, position + 1);
}

static void
test_killed_at_syncs(gconstpointer recipe)
{
    g_autoptr(Host) host = host_new(recipe, "tags=" G_STRINGIFY(MOST_POINTS));
    g_autofree gchar *preload = g_strconcat("LD_PRELOAD=", g_getenv("TM_TEST_KILL_AT_SYNC"), NULL);
    guint point = 1;

    finish_batch(host, 1);
    for (;; point++) {
        g_autofree gchar *fatal = g_strdup_printf("TM_TEST_FATAL_SYNC=%u", point);
        const gint status =
            finish(start(host, "first", 2 * point,
                         TM_ARGS(preload, fatal, "ASAN_OPTIONS=verify_asan_link_order=0")));

        check(host);
        if (status == 0)
            break;
        g_assert_cmpint(status, ==, 128 + SIGKILL);
        finish_batch(host, 2 * point + 1);
    }
    /* The run's start, the intent, the ledger, the outcome and the run's end. */
    g_assert_cmpuint(point, >, 5);
}

/* However late the signal takes effect, no label is left half done or without its pass. */
static void
test_stop_signals(void)
{
    static const gint signals[] = {SIGINT, SIGTERM};
    g_autoptr(Host) host = host_new(&recipes[1], "tags=500&timing=real");

    for (guint i = 0, position = 0; i < G_N_ELEMENTS(signals); i++) {
        const guint label = position + 1;
        g_autofree gchar *expected = NULL;

        g_assert_cmpint(run_until_signal(host, signals[i], label, 5), ==, 1);
        position = check(host);
        g_assert_cmpuint(position, >, label);
        expected = g_strdup_printf("good %u", position);
        tm_assert_query(host->database,
                        "SELECT outcome || ' ' || count(*) FROM record GROUP BY outcome", expected);
    }
}

static void
test_two_programs(void)
{
    g_autoptr(Host) left = host_new(&recipes[0], "tags=60&timing=real&seed=1");
    g_autoptr(Host) right = host_new(&recipes[0], "tags=60&timing=real&seed=2");
    GSubprocess *processes[] = {start(left, "left", 60, NULL), start(right, "right", 60, NULL)};
    g_autoptr(GHashTable) epcs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(processes); i++) {
        TmEndpoint endpoint = {.server = i == 0 ? left->server : right->server};
        g_autoptr(JsonNode) dump = NULL;

        g_assert_cmpint(finish(processes[i]), ==, 0);
        dump = tm_test_dump(&endpoint);
        for (guint tag = 0; tag < 60; tag++)
            g_hash_table_add(epcs, g_strdup(tm_test_json_text(tm_test_json_tag(dump, tag), "epc")));
    }
    g_assert_cmpuint(g_hash_table_size(epcs), ==, 120);
    tm_assert_query(
        left->database,
        "SELECT count(DISTINCT serial) || ' to ' || max(serial) FROM record WHERE outcome = 'good'",
        "120 to 1119");
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    for (gsize i = 0; i < G_N_ELEMENTS(recipes); i++) {
        g_autofree gchar *exchanges = g_strconcat("/killed-at-exchanges/", recipes[i].name, NULL);
        g_autofree gchar *syncs = g_strconcat("/killed-at-syncs/", recipes[i].name, NULL);

        g_test_add_data_func(exchanges, &recipes[i], test_killed_at_exchanges);
        g_test_add_data_func(syncs, &recipes[i], test_killed_at_syncs);
    }
    g_test_add_func("/stop-signals", test_stop_signals);
    g_test_add_func("/two-programs", test_two_programs);
    return g_test_run();
}
