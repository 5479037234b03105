/* tagmill tag, line and db. */
#include <stdio.h>

#include "support/station.h"

#define TAG(...) TM_ARGS("tag", sim->address, TM_TEST_DB, __VA_ARGS__)
#define URI "urn:epc:tag:sgtin-96:1.9506000.013435.123"

static void
test_life_of_a_tag(void)
{
    g_autoptr(TmTestSim) sim =
        tm_test_sim_start("nur", "--chip monza-4qt --tags 2 --in-field 2 --seed 1 --advance never");
    g_autoptr(TmEndpoint) twin = tm_test_endpoint_new("sim:nur", "chip=monza-4qt");
    const TmTagId ids[] = {tm_test_tag_id(twin, 0), tm_test_tag_id(twin, 1)};
    g_autofree gchar *id = tm_tag_id_format(&ids[0]);
    g_autofree gchar *other = tm_tag_id_format(&ids[1]);
    g_autofree gchar *shown = NULL;
    g_autoptr(JsonNode) dump = NULL;

    tm_test_expect_text(0, other, TAG("scan"));
    tm_test_expect_text(1, "2 tags are in the field", TAG("write", "--epc", URI));
    tm_test_expect_text(2, "PC word",
                        TAG("write", "--id", id, "--epc", "3000 30364433400D1EC00000007B"));
    tm_test_expect_text(0, "good",
                        TAG("write", "--id", id, "--epc", URI, "--user-text", "{a}\\[lock]",
                            "--kill-password", "55667788"));
    tm_test_expect_text(
        2, "a duplicate",
        TAG("write", "--id", other, "--epc", "30 36 44 33 40 0D 1E C0 00 00 00 7B"));
    tm_test_expect_text(2, "add --rework", TAG("write", "--id", id, "--user-text", "x"));
    tm_test_expect_text(2, "anyone could read the access password",
                        TAG("lock", "--id", id, "epc=lock"));
    tm_test_expect_text(2, "--allow-permanent", TAG("lock", "--id", id, "epc=permalock"));
    tm_test_expect_text(
        0, "good",
        TAG("lock", "--id", id, "epc=lock", "access-password=lock", "--access-password", "random"));
    tm_test_expect_text(0, "dBm",
                        TAG("locate", "--epc", "(01)09506000134352(21)123", "--seconds", "1"));

    shown = tm_test_expect(0, TAG("read", "--id", id));
    tm_assert_contains(shown, "chip\tmonza-4qt");
    tm_assert_contains(shown, "meaning\t(01)09506000134352(21)123\n");
    tm_assert_contains(shown, "user text\t{a}\\[lock]\n");
    tm_assert_contains(shown, "access-password\tlocked\n");
    tm_assert_contains(shown, "\tgood\t\t(01)09506000134352(21)123\n");
    g_assert_null(strstr(shown, "55667788"));

    /* Both need the password that only the database knows. */
    tm_test_expect_text(0, "voided", TAG("void", "--id", id));
    tm_test_expect_text(2, "--allow-permanent", TAG("kill", "--id", id));
    tm_test_expect_text(0, "killed", TAG("kill", "--id", id, "--allow-permanent"));
    tm_test_expect_text(1, "no kill password is known", TAG("kill", "--allow-permanent"));
    dump = tm_test_sim_stop(sim);
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "epc"), ==,
                    "000000000000000000000000");
    g_assert_true(json_object_get_boolean_member(tm_test_json_tag(dump, 0), "killed"));
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 1), "writes"), ==, 0);
    tm_test_expect_text(0, "is sound", TM_ARGS("db", "check", TM_TEST_DB));
}

static void
test_hf_tag(void)
{
    g_autoptr(TmTestSim) sim = tm_test_sim_start("metratec-hf", "--chip icode-slix --tags 1");
    g_autofree gchar *shown = NULL;

    tm_test_expect_text(2, "has no such thing", TAG("write", "--epc", URI));
    tm_test_expect_text(0, "good", TAG("write", "--user-link", "https://example.com/a"));
    tm_test_expect_text(0, "good", TAG("lock", "user-blocks=0-2,5", "--allow-permanent"));
    shown = tm_test_expect(0, TAG("read"));
    tm_assert_contains(shown, "user\tE1400D010312D1010E55046578616D706C652E636F6D2F61FE00");
    tm_assert_contains(shown, "user link\thttps://example.com/a\n");
    tm_assert_contains(shown, "locked blocks\t0-2,5\n");
}

static void
test_power_sweep(void)
{
    g_autoptr(TmTestSim) sim = tm_test_sim_start("nur", "--tags 2 --fault neighbour=1");
    g_autoptr(JsonNode) dump = NULL;

    tm_test_expect_text(0, "From 13 to 19 dBm", TM_ARGS("line", "sweep", sim->address, TM_TEST_DB));
    tm_test_expect_text(0, "rejected\tbench-", TAG("scan"));
    dump = tm_test_sim_stop(sim);
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "epc"), ==,
                    "000000000000000000000000");
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 1), "writes"), ==, 0);
}

static void
test_sweep_of_a_locked_label(void)
{
    g_autoptr(JsonNode) dump = NULL;

    tm_test_expect_text(
        1, "the label could not be voided",
        TM_ARGS("line", "sweep", "sim:nur?timing=none&tags=1&prelocked=1&dump=dump.json"));
    dump = tm_test_read_json("dump.json");
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "epc"), !=,
                    "000000000000000000000000");
}

static void
test_saved_wiring(void)
{
    g_autoptr(TmTestSim) sim = tm_test_sim_start("nur", "--tags 3");
    g_autofree gchar *recipe = tm_test_example("logistics-sscc.recipe");
    g_autoptr(JsonNode) dump = NULL;

    tm_test_expect_text(2, "did you mean 'pass-output'", TM_ARGS("line", "set", "pas-output=1"));
    tm_test_expect_text(0, "trigger\tinput:1",
                        TM_ARGS("line", "set", "trigger=input:1", "pass-output=1"));
    tm_test_expect_text(2, "both pass and fail", TM_ARGS("line", "set", "fail-output=1"));
    tm_test_expect_text(0, "pass-output\t1", TM_ARGS("line", "show"));
    tm_test_expect_text(0, "input 1\thigh",
                        TM_ARGS("line", "pins", sim->address, "--seconds", "1"));
    tm_test_expect_text(
        0, "2 good", TM_ARGS("run", recipe, "--reader", sim->address, TM_TEST_DB, "--count", "2"));
    dump = tm_test_sim_stop(sim);
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 1), "signal"), ==, "pass");
}

static gchar *
run_one(const gchar *database, const gchar *batch)
{
    g_autofree gchar *recipe = tm_test_example("logistics-sscc.recipe");

    g_free(tm_test_expect(0, TM_ARGS("run", recipe, "--reader", "sim:nur?timing=none", "--db",
                                     database, "--count", "1", "--batch", batch)));
    return tm_test_expect(0, TM_ARGS("counter", "list", "--db", database));
}

static void
test_backup_on_another_machine(void)
{
    g_autofree gchar *recipe = tm_test_example("logistics-sscc.recipe");
    g_autofree gchar *state = tm_test_path(".local/state");
    g_autofree gchar *elsewhere = tm_test_path("the-old-machine");
    g_autofree gchar *counters = run_one("test.db", "first");

    g_free(tm_test_write("notes", "mine"));
    tm_test_expect_text(2, "not an earlier backup", TM_ARGS("db", "backup", "notes", TM_TEST_DB));
    tm_test_expect_text(2, "not an earlier backup", TM_ARGS("db", "backup", "test.db", TM_TEST_DB));
    g_free(tm_test_expect(0, TM_ARGS("db", "backup", "copy.db", TM_TEST_DB)));
    g_free(tm_test_expect(0, TM_ARGS("db", "backup", "copy.db", TM_TEST_DB)));
    tm_test_expect_text(0, "is sound", TM_ARGS("db", "check", "--db", "copy.db"));

    g_assert_cmpint(rename(state, elsewhere), ==, 0);
    tm_test_expect_text(2, "tagmill db recover",
                        TM_ARGS("run", recipe, "--reader", "sim:nur", "--db", "copy.db"));
    g_free(tm_test_expect(0, TM_ARGS("db", "recover", "--skip", "5000", "--db", "copy.db")));
    g_free(counters);
    counters = run_one("copy.db", "second");
    tm_assert_contains(counters, "(00)39506000\t5003\t");
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/tag/life-of-a-tag", test_life_of_a_tag);
    g_test_add_func("/tag/hf", test_hf_tag);
    g_test_add_func("/line/power-sweep", test_power_sweep);
    g_test_add_func("/line/sweep-of-a-locked-label", test_sweep_of_a_locked_label);
    g_test_add_func("/line/saved-wiring", test_saved_wiring);
    g_test_add_func("/db/backup-on-another-machine", test_backup_on_another_machine);
    return g_test_run();
}
