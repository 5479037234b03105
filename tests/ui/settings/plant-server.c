#include "ui/settings/plant-server.h"

#include "support/program.h"
#include "support/support.h"

#define LISTED_RECIPE                                                                              \
    "[recipe]\nname = Listed\n[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = 09506000134352\n"       \
    "prefix-length = 7\nserial = {serial}\n[serial]\nsource = list\n"

static GSubprocess *server;
static gchar *port;

void
tm_test_plant_init(void)
{
    g_auto(GStrv) names = g_listenv();

    for (gsize i = 0; names[i] != NULL; i++) {
        if (g_str_has_prefix(names[i], "PG"))
            g_unsetenv(names[i]);
    }
}

void
tm_test_plant_start(void)
{
    g_autofree gchar *script = tm_test_source_path("tests/plant/serve.py");
    g_autofree gchar *passwords = tm_test_path("pgpass");
    g_autoptr(GDataInputStream) output = NULL;

    server = g_subprocess_new(G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE, NULL,
                              "python3", "-B", script, passwords, NULL);
    g_assert_nonnull(server);
    output = g_data_input_stream_new(g_subprocess_get_stdout_pipe(server));
    port = g_data_input_stream_read_line(output, NULL, NULL, NULL);
    g_assert_nonnull(port);
}

void
tm_test_plant_stop(void)
{
    g_output_stream_close(g_subprocess_get_stdin_pipe(server), NULL, NULL);
    g_assert_true(g_subprocess_wait_check(server, NULL, NULL));
    g_clear_object(&server);
    g_clear_pointer(&port, g_free);
}

gchar *
tm_test_plant_connection(const gchar *role)
{
    g_autofree gchar *passwords = tm_test_path("pgpass");

    return g_strdup_printf(
        "host=127.0.0.1 port=%s dbname=plant user=%s connect_timeout=120 passfile='%s'", port, role,
        passwords);
}

static void
encode(const gchar *database)
{
    g_autofree gchar *recipe = tm_test_write("listed.recipe", LISTED_RECIPE);
    g_autofree gchar *list = tm_test_write("listed.csv", "serial\n1\n2\n");
    g_autoptr(TmTestRun) run =
        tm_test_run(TM_ARGS("run", recipe, "--data", list, "--batch=listed", "--roll=R-204", "--db",
                            database, "--reader=sim:nur?timing=none"),
                    NULL);

    tm_assert_status(run, 0);
}

void
tm_test_plant_encode_elsewhere(void)
{
    g_autofree gchar *connection = tm_test_plant_connection("line2");
    g_autoptr(TmTestRun) run = NULL;

    encode("line2.db");
    run = tm_test_run(TM_ARGS("plant", "join", connection, "--db=line2.db"), NULL);
    tm_assert_contains(run->out, "State: member");
}

void
tm_test_plant_encode_here(void)
{
    encode("station.db");
}
