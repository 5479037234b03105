/* Bad input gets one message that names the cause, status 2, and nothing touched. */
#include <sqlite3.h>

#include "support/station.h"

#define SGTIN                                                                                      \
    "[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = 09506000134352\nprefix-length = 7\nserial = "    \
    "{serial}\n"
#define RUN(...) TM_ARGS("run", "good.recipe", TM_TEST_DB, __VA_ARGS__)

static void
assert_refused(const gchar *part, const gchar *const *args)
{
    g_autoptr(TmTestRun) run = tm_test_run(args, NULL);

    tm_assert_status(run, 2);
    tm_assert_contains(run->err, part);
    g_assert_cmpstr(strchr(run->err, '\n'), ==, "\n");
    g_assert_cmpstr(run->out, ==, "");
}

static void
assert_no_database(void)
{
    g_autofree gchar *path = tm_test_path("test.db");

    g_assert_false(g_file_test(path, G_FILE_TEST_EXISTS));
}

static void
write_good_recipe(void)
{
    g_free(tm_test_write("good.recipe", "[recipe]\nname = Good\nchips = monza-r6\n" SGTIN));
}

static void
test_flags_and_addresses(void)
{
    write_good_recipe();
    assert_refused("did you mean 'run'", TM_ARGS("rum"));
    assert_refused("--reader ADDRESS", RUN("--count", "1"));
    assert_refused("--conut", RUN("--reader", "sim:nur", "--conut", "1"));
    assert_refused("--count: '-3'", RUN("--reader", "sim:nur", "--count", "-3"));
    assert_refused("--idle-timeout: 'soon'", RUN("--reader", "sim:nur", "--idle-timeout", "soon"));
    assert_refused("counted from 1", RUN("--reader", "sim:nur", "--trigger", "input:0"));
    assert_refused("no output 9", RUN("--reader", "sim:nur", "--pass-output", "9"));
    assert_refused("both pass and fail",
                   RUN("--reader", "sim:nur", "--pass-output", "1", "--fail-output", "1"));
    assert_refused("'lot' is not NAME=VALUE", RUN("--reader", "sim:nur", "--set", "lot"));
    assert_refused("did you mean 'monza-r6'", RUN("--reader", "sim:nur?chip=monza-r7"));
    assert_refused("did you mean 'power'", RUN("--reader", "sim:nur?powr=20"));
    assert_refused("there is no such port", RUN("--reader", "nur:./no-such-port"));
    assert_refused("it is not a serial port", RUN("--reader", "nur:./good.recipe"));
    assert_refused("must be told its region", RUN("--reader", "metratec-uhf:./no-such-port"));
    assert_refused("is for HF", RUN("--reader", "sim:metratec-hf"));
    assert_refused("cannot write the trace",
                   RUN("--reader", "sim:nur", "--trace", "no/such/trace"));
    g_free(tm_test_write("any.recipe", "[recipe]\nname = Any\n" SGTIN));
    assert_refused("no chip suits",
                   TM_ARGS("recipe", "rehearse", "any.recipe", "--family", "metratec-hf"));
    assert_refused("missing.recipe: No such file", TM_ARGS("preview", "missing.recipe"));
    assert_refused("no such database", TM_ARGS("report", "b", TM_TEST_DB, "--format", "csv"));
    assert_refused("'9' is not a number from 0 to 1",
                   TM_ARGS("sim", "nur", "--pty", "--fault", "dead=9"));
    assert_refused("that is no connection", TM_ARGS("plant", "join", "no connection", TM_TEST_DB));
    assert_no_database();
}

static void
test_order_of_words(void)
{
    assert_refused("'revisons'; did you mean 'revisions'?", TM_ARGS("recipe", "revisons"));
    assert_refused("'a.recipe'; it can be check, rehearse, ",
                   TM_ARGS("recipe", "a.recipe", "check"));
    assert_refused("a command must come before '--db'", TM_ARGS(TM_TEST_DB, "batches"));
    assert_refused("first: tagmill tag sim:nur scan", TM_ARGS("tag", "scan", "sim:nur"));
    assert_refused("say what to write",
                   TM_ARGS("tag", "sim:nur", "write", "--password", "11223344"));
    assert_refused("first: tagmill reader sim:nur info", TM_ARGS("reader", "info", "sim:nur"));
    assert_refused("first: tagmill counter spend 09506000134352 1-250000",
                   TM_ARGS("counter", "spend", "1-250000", "09506000134352", TM_TEST_DB));
    assert_no_database();
    tm_test_expect_text(0, "--allow-permanent", TM_ARGS("help", "run"));
    tm_test_expect_text(0, "--skip=N", TM_ARGS("help", "db", "recover"));
}

static void
test_new_counter_name(void)
{
    const gchar *const *spend = TM_ARGS("counter", "spend", "2026-27", "5-9", TM_TEST_DB);
    g_autoptr(TmTestRun) first = tm_test_run(spend, NULL);
    g_autoptr(TmTestRun) second = tm_test_run(spend, NULL);

    tm_assert_status(first, 0);
    tm_assert_contains(first->err, "the counter '2026-27' is new here");
    tm_assert_status(second, 0);
    g_assert_cmpstr(second->err, ==, "");
}

static void
test_refusals_leave_tags_alone(void)
{
    g_autoptr(TmTestSim) sim = tm_test_sim_start("dotr900", "--tags 1 --chip monza-r6");
    g_autofree gchar *retail = tm_test_example("retail-sgtin96.recipe");
    g_autoptr(JsonNode) dump = NULL;

    g_free(tm_test_write("r6.recipe", "[recipe]\nname = R6\nchips = monza-r6\n" SGTIN
                                      "[lock]\nepc = permalock\n"));
    g_free(tm_test_write("fixed.recipe",
                         "[recipe]\nname = Fixed\n[epc]\nscheme = hex\nhex = ABCD1234\n"));
    assert_refused("--allow-permanent",
                   TM_ARGS("run", retail, "--reader", sim->address, TM_TEST_DB));
    assert_refused(
        "r6.recipe:3: chips: [lock]: Monza R6 permalocks several areas in one command",
        TM_ARGS("run", "r6.recipe", "--reader", sim->address, TM_TEST_DB, "--allow-permanent"));
    assert_refused("the same identity", TM_ARGS("run", "fixed.recipe", "--reader", sim->address,
                                                TM_TEST_DB, "--count", "2"));
    dump = tm_test_sim_stop(sim);
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 0), "writes"), ==, 0);
    assert_no_database();
}

static void
assert_database_refused(const gchar *part)
{
    g_autofree gchar *path = tm_test_path("test.db");
    g_autofree gchar *before = NULL;
    g_autofree gchar *after = NULL;
    gsize size_before = 0;
    gsize size_after = 0;

    g_assert_true(g_file_get_contents(path, &before, &size_before, NULL));
    assert_refused(part, RUN("--reader", "sim:nur?timing=none", "--count", "1"));
    assert_refused(part, TM_ARGS("report", "b", TM_TEST_DB, "--format", "json"));
    g_assert_true(g_file_get_contents(path, &after, &size_after, NULL));
    g_assert_cmpuint(size_after, ==, size_before);
    g_assert_cmpint(memcmp(before, after, size_before), ==, 0);
}

static void
change_database(const gchar *sql)
{
    g_autofree gchar *path = tm_test_path("test.db");
    sqlite3 *db = NULL;

    g_assert_cmpint(sqlite3_open(path, &db), ==, SQLITE_OK);
    g_assert_cmpint(sqlite3_exec(db, sql, NULL, NULL, NULL), ==, SQLITE_OK);
    sqlite3_close(db);
}

static void
test_not_a_database(void)
{
    write_good_recipe();
    g_free(
        tm_test_write("test.db", "These are somebody's notes, and they must stay as they are.\n"));
    assert_database_refused("test.db: it is not a database");
}

static void
test_foreign_database(void)
{
    write_good_recipe();
    change_database("CREATE TABLE invoices (total)");
    assert_database_refused("another program's database");
}

static void
test_newer_database(void)
{
    write_good_recipe();
    tm_test_expect_text(0, "1 good",
                        RUN("--reader", "sim:nur?timing=none", "--count", "1", "--batch", "b"));
    change_database("PRAGMA user_version = 9999");
    assert_database_refused("newer version of Tagmill");
}

static void
test_batch_keeps_its_order(void)
{
    write_good_recipe();
    tm_test_expect_text(0, "1 good",
                        RUN("--reader", "sim:nur?timing=none", "--count", "1", "--batch", "b"));
    g_free(tm_test_write("good.recipe",
                         "# A note\r\n[recipe]\r\nname=Good\r\nchips=monza-r6\r\n" SGTIN
                         "[limits]\nretries = 5\n"));
    tm_test_expect_text(0, "2 good",
                        RUN("--reader", "sim:nur?timing=none", "--count", "2", "--batch", "b"));
    g_free(tm_test_write("good.recipe", "[recipe]\nname = Good\nchips = monza-r6\n" SGTIN
                                        "[serial]\nfirst = 70\n"));
    assert_refused("begun with another recipe",
                   RUN("--reader", "sim:nur?timing=none", "--count", "3", "--batch", "b"));
    assert_refused("no batch 'c'", TM_ARGS("report", "c", TM_TEST_DB, "--format", "json"));
    assert_refused("is the database itself",
                   TM_ARGS("report", "b", TM_TEST_DB, "--format", "json", "-o", "./test.db"));
}

static void
test_rehearsals_have_their_own_database(void)
{
    g_autofree gchar *production = tm_test_path(".local/share/tagmill/station.db");
    g_autofree gchar *rehearsals = tm_test_path(".local/share/tagmill/rehearsal.db");
    g_autoptr(TmTestRun) history = NULL;

    write_good_recipe();
    assert_refused("the first batch makes it", TM_ARGS("counter", "list"));
    tm_test_expect_text(0, "2 good",
                        TM_ARGS("run", "good.recipe", "--reader", " SIM:nur?timing=none", "--count",
                                "2", "--batch", "b"));
    g_assert_true(g_file_test(rehearsals, G_FILE_TEST_EXISTS));
    g_assert_false(g_file_test(production, G_FILE_TEST_EXISTS));
    tm_test_expect_text(0, "\"rehearsal\": true,\n \"totals\": {\"good\": 2",
                        TM_ARGS("report", "b", "--format", "json"));
    assert_refused(rehearsals, TM_ARGS("counter", "list"));
    history = tm_test_run(TM_ARGS("audit", "--history"), NULL);
    tm_assert_status(history, 0);
    tm_assert_contains(history->err, "rehearsal.db has no audits");
}

static void
test_release_as_recipe(void)
{
    write_good_recipe();
    g_free(tm_test_write("open.recipe", "[recipe]\nname = Open\nchips = monza-4qt\n" SGTIN
                                        "[user]\ntext = {lot}\n"));
    g_free(tm_test_expect(0, TM_ARGS("recipe", "release", "good.recipe", TM_TEST_DB)));
    g_free(tm_test_expect(0, TM_ARGS("recipe", "release", "open.recipe", TM_TEST_DB)));
    tm_test_expect_text(0, "30364433400D1EC000000001",
                        TM_ARGS("preview", "released:Good", TM_TEST_DB));
    tm_test_expect_text(0, "monza-r6\tgood",
                        TM_ARGS("recipe", "rehearse", "released:Good", TM_TEST_DB));
    tm_test_expect_text(0, "Monza R6", TM_ARGS("recipe", "check", "released:Good", TM_TEST_DB));
    tm_test_expect_text(0, "Monza 4QT", TM_ARGS("recipe", "check", "released:Open", TM_TEST_DB));
    assert_refused("no revision of the recipe 'Bad'",
                   TM_ARGS("recipe", "check", "released:Bad", TM_TEST_DB));
    assert_refused("other.db: there is no such database",
                   TM_ARGS("recipe", "check", "released:Good", "--db", "other.db"));
    assert_refused("unknown recipe 'Goods'; did you mean 'Good'?",
                   TM_ARGS("recipe", "revisions", "Goods", TM_TEST_DB));
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/flags-and-addresses", test_flags_and_addresses);
    g_test_add_func("/order-of-words", test_order_of_words);
    g_test_add_func("/new-counter-name", test_new_counter_name);
    g_test_add_func("/release-as-recipe", test_release_as_recipe);
    g_test_add_func("/refusals-leave-tags-alone", test_refusals_leave_tags_alone);
    g_test_add_func("/database/not-one", test_not_a_database);
    g_test_add_func("/database/foreign", test_foreign_database);
    g_test_add_func("/database/newer", test_newer_database);
    g_test_add_func("/database/of-rehearsals", test_rehearsals_have_their_own_database);
    g_test_add_func("/batch-keeps-its-order", test_batch_keeps_its_order);
    return g_test_run();
}
