/* The real program, in real time, against an emulator that this one serves on loopback. */
#include <glib/gstdio.h>
#include <linux/capability.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "fault/oracle.h"
#include "fault/setups.h"
#include "sim/server.h"
#include "support/program.h"
#include "support/rig.h"
#include "support/support.h"

#define MOST_POINTS 60
#define NUR_PASSWORDS (&tm_test_setups[0])
#define NUR_PERMALOCK (&tm_test_setups[1])

typedef struct {
    const TmTestSetup *setup;
    gchar *recipe;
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
host_new(const TmTestSetup *setup, const gchar *options)
{
    Host *host = g_new0(Host, 1);
    g_autofree gchar *all = g_strjoin("&", setup->options, options, NULL);
    g_autofree gchar *text = tm_test_edit_recipe(
        setup->recipe, tm_family_find(setup->family, NULL)->air, setup->changes);
    g_autofree gchar *place = NULL;

    host->setup = setup;
    host->recipe = tm_test_write("job.recipe", text);
    host->emulator = tm_test_emulator_new(setup->family, all);
    g_signal_connect_swapped(host->emulator, "exchange", G_CALLBACK(on_exchange), host);
    host->server = tm_sim_server_new(host->emulator);
    place = tm_sim_server_listen(host->server, "127.0.0.1:0", NULL);
    /* No reply is ever lost here, so a loaded machine must not look like that. */
    host->address =
        g_strconcat(setup->family, ":", place, "?timeout=60000",
                    g_str_equal(setup->family, "dotr900") ? "&pass-beep=0" : "",
                    g_str_equal(setup->family, "metratec-uhf") ? "&region=eu" : "", NULL);
    host->database = tm_test_path("station.db");
    return host;
}

static void
host_free(Host *host)
{
    tm_sim_server_unref(host->server);
    g_object_unref(host->emulator);
    g_free(host->recipe);
    g_free(host->address);
    g_free(host->database);
    g_free(host);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Host, host_free)

static GSubprocess *
start(const Host *host, const gchar *batch, guint count, const gchar *const *env)
{
    const gboolean beeps = g_str_equal(host->setup->family, "dotr900");
    g_autofree gchar *number = g_strdup_printf("%u", count);

    return tm_test_spawn(
        TM_ARGS("run", host->recipe, "--reader", host->address, "--db", host->database, "--batch",
                batch, "--count", number, "--allow-permanent", beeps ? "--beep" : "--pass-output=1",
                "--idle-timeout=120", host->setup->recipe != NULL ? "--set=lot=A7" : NULL),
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
test_killed_at_exchanges(const TmTestSetup *setup)
{
    g_autoptr(Host) host = host_new(setup, "tags=" G_STRINGIFY(MOST_POINTS));
    guint position = 0;
    guint label = 0;

    do {
        g_assert_cmpuint(++label, <, MOST_POINTS - 2);
        g_assert_cmpint(run_until_signal(host, SIGKILL, label, label - 1), ==, 128 + SIGKILL);
        position = check(host);
    } while (position == label);
    g_assert_cmpuint(label, >, 4);
    finish_batch(host, position + 1);
}

static void
test_killed_at_syncs(const TmTestSetup *setup)
{
    g_autoptr(Host) host = host_new(setup, "tags=" G_STRINGIFY(MOST_POINTS));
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
    g_autoptr(Host) host = host_new(NUR_PASSWORDS, "tags=500&timing=real");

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
    g_autoptr(Host) left = host_new(NUR_PERMALOCK, "tags=60&timing=real&seed=1");
    g_autoptr(Host) right = host_new(NUR_PERMALOCK, "tags=60&timing=real&seed=2");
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

static void
assert_stops(GSubprocess *process, const gchar *message)
{
    g_autoptr(TmTestRun) run = tm_test_finish(process, NULL);

    g_assert_cmpint(run->status, >, 0);
    g_assert_cmpint(run->status, <=, 2);
    tm_assert_contains(run->err, message);
    g_object_unref(process);
}

/* The kernel refuses to let a file grow, at another place in the cycle each time. */
static void
test_full_disk(void)
{
    g_autoptr(Host) host = host_new(NUR_PASSWORDS, "tags=500");
    struct rlimit usual;
    guint position = 0;

    finish_batch(host, 1);
    g_assert_no_errno(getrlimit(RLIMIT_FSIZE, &usual));
    for (rlim_t kib = 200; kib < 280; kib += 16) {
        const guint before = position;
        GSubprocess *process = NULL;

        g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1024 * kib, usual.rlim_max}));
        process = start(host, "first", 500, NULL);
        g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &usual));
        assert_stops(process, "station.db");
        position = check(host);
        g_assert_cmpuint(position, >, before);
    }
    finish_batch(host, position + 2);
}

/* On a thread of its own, whose children lose root's right to ignore file modes. */
static gpointer
run_read_only(gpointer unused)
{
    g_autoptr(Host) host = host_new(NUR_PASSWORDS, "tags=5");

    if (geteuid() == 0 && prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE) != 0) {
        g_test_skip("file modes do not bind this user");
        return NULL;
    }
    finish_batch(host, 1);
    g_assert_no_errno(g_chmod(host->database, 0400));
    assert_stops(start(host, "first", 3, NULL), "read-only");
    g_assert_no_errno(g_chmod(host->database, 0600));
    finish_batch(host, 3);
    return NULL;
}

static void
test_read_only_disk(void)
{
    g_thread_join(g_thread_new("read-only", run_read_only, NULL));
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    tm_test_add_for_setups("killed", "at-exchanges", FALSE, test_killed_at_exchanges);
    tm_test_add_for_setups("killed", "at-syncs", !g_test_slow(), test_killed_at_syncs);
    g_test_add_func("/disk/full", test_full_disk);
    g_test_add_func("/disk/read-only", test_read_only_disk);
    g_test_add_func("/stop-signals", test_stop_signals);
    g_test_add_func("/two-programs", test_two_programs);
    return g_test_run();
}
