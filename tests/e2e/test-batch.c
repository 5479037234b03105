/* Whole batches through the built programs, over every link and on every family. */
#include "support/models.h"
#include "support/station.h"

static void
assert_all_passed(JsonNode *dump, guint count)
{
    for (guint i = 0; i < count; i++)
        g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, i), "signal"), ==, "pass");
}

static void
encode_retail(const gchar *sim_options, const gchar *const *env)
{
    g_autoptr(TmTestSim) sim = tm_test_sim_start("nur", sim_options);
    g_autofree gchar *recipe = tm_test_example("retail-sgtin96.recipe");
    g_autoptr(GSubprocess) process =
        tm_test_spawn(TM_ARGS("run", recipe, "--reader", sim->address, TM_TEST_DB, TM_TEST_WIRED,
                              "--batch", "b", "--count", "500", "--allow-permanent"),
                      env);
    g_autoptr(TmTestRun) run = tm_test_finish(process, NULL);
    g_autoptr(JsonNode) dump = tm_test_sim_stop(sim);
    g_autoptr(JsonNode) report = NULL;

    tm_assert_status(run, 0);
    g_assert_cmpstr(run->out, ==, "Batch b: 500 good, 0 rejected; yield 100.0 %\n");
    report = tm_test_report("b");
    tm_assert_dump_agrees(report, dump, 500);
    assert_all_passed(dump, 500);
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "epc"), ==,
                    "30364433400D1EC0000003E8");
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(report, 499), "uri"), ==,
                    "urn:epc:id:sgtin:9506000.013435.1499");
    g_assert_cmpstr(tm_test_json_lock(tm_test_json_tag(dump, 499), "epc"), ==, "permalocked");
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 500), "writes"), ==, 0);
}

static void
test_over_tcp(void)
{
    encode_retail("--tags 501", NULL);
}

static void
test_over_pty(void)
{
    encode_retail("--tags 501 --pty", NULL);
}

static void
test_through_libserialport(void)
{
    g_autofree gchar *log = tm_test_path("modem-lines-were-used");
    g_autofree gchar *log_variable = g_strconcat("TM_TEST_PORT_LOG=", log, NULL);
    g_autofree gchar *preload = g_strconcat("LD_PRELOAD=", g_getenv("TM_TEST_PTY_AS_PORT"), NULL);

    encode_retail("--tags 501 --pty",
                  TM_ARGS(preload, log_variable, "ASAN_OPTIONS=verify_asan_link_order=0"));
    g_assert_true(g_file_test(log, G_FILE_TEST_EXISTS));
}

static void
assert_protected(JsonNode *dump, guint count, const gchar *shown)
{
    g_autoptr(GHashTable) passwords = g_hash_table_new(g_str_hash, g_str_equal);

    for (guint i = 0; i < count; i++) {
        JsonObject *tag = tm_test_json_tag(dump, i);
        const gchar *access = tm_test_json_text(tag, "access_password");

        g_assert_cmpstr(access, !=, "00000000");
        g_assert_cmpstr(tm_test_json_text(tag, "kill_password"), !=, "00000000");
        g_assert_cmpstr(tm_test_json_lock(tag, "access-password"), ==, "locked");
        g_assert_cmpstr(tm_test_json_lock(tag, "kill-password"), ==, "locked");
        g_hash_table_add(passwords, (gpointer)access);
        if (i < 3)
            g_assert_null(strstr(shown, access));
    }
    g_assert_cmpuint(g_hash_table_size(passwords), >=, count - 1);
}

static void
test_protected_assets(void)
{
    g_autoptr(TmTestSim) sim = tm_test_sim_start("nur", "--tags 501 --chip monza-4qt");
    g_autofree gchar *recipe = tm_test_example("asset-protected.recipe");
    g_autofree gchar *out = tm_test_expect(0, TM_ARGS("run", recipe, "--reader", sim->address,
                                                      TM_TEST_DB, TM_TEST_WIRED, "--batch", "b",
                                                      "--count", "500", "--set", "lot=A7"));
    g_autoptr(JsonNode) dump = tm_test_sim_stop(sim);
    g_autoptr(JsonNode) report = tm_test_report("b");
    g_autofree gchar *shown = json_to_string(report, FALSE);

    tm_assert_contains(out, "500 good");
    tm_assert_dump_agrees(report, dump, 500);
    assert_all_passed(dump, 500);
    assert_protected(dump, 500, shown);
    /* "LOT A7 #1", and the untouched last tag as they all began. */
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(report, 0), "user"), ==,
                    "4C4F5420413720233100");
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 500), "epc"), ==,
                    "300833B2DDD9014000000000");
}

static void
test_resume_and_continue(void)
{
    g_autoptr(TmTestSim) sim = tm_test_sim_start("nur", "--tags 5 --seed 1");
    g_autofree gchar *retail = tm_test_example("retail-sgtin96.recipe");
    g_autofree gchar *other = tm_test_write(
        "other.recipe", "[recipe]\nname = Other\n[epc]\nscheme = sgtin-198\nfilter = 2\n"
                        "gtin = 9506000134352\nprefix-length = 9\nserial = {serial}\n");
    g_autoptr(JsonNode) report = NULL;
    g_autoptr(JsonNode) dump = NULL;
    g_autofree gchar *summary = NULL;

#define RUN_UNNAMED(timeout)                                                                       \
    TM_ARGS("run", retail, "--reader", sim->address, TM_TEST_DB, TM_TEST_WIRED, "--count", "8",    \
            "--allow-permanent", "--idle-timeout", timeout)
    /* The roll runs out; a new one is loaded. */
    tm_test_expect_text(1, "no tag was finished for 2 s", RUN_UNNAMED("2"));
    tm_test_sim_free(g_steal_pointer(&sim));
    sim = tm_test_sim_start(
        "nur", "--tags 9 --seed 2 --chip monza-r6,monza-r6,monza-r6,monza-4e,monza-4e");
    tm_test_expect_text(0, ": 8 good, 0 rejected", RUN_UNNAMED("60"));
    summary = tm_test_expect(0, RUN_UNNAMED("60"));
    tm_assert_contains(summary, ": 8 good, 0 rejected");

    /* Another recipe, filter, prefix length and scheme: the same GTIN, so the same counter. */
    tm_test_expect_text(0, "2 good",
                        TM_ARGS("run", other, "--reader", sim->address, TM_TEST_DB, TM_TEST_WIRED,
                                "--count", "2", "--batch", "second"));
    dump = tm_test_sim_stop(sim);
    report = tm_test_report("second");
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 0), "epc"), ==,
                    "30364433400D1EC0000003ED");
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(report, 0), "identity"), ==,
                    "(01)09506000134352(21)1008");
    g_assert_cmpstr(tm_test_json_text(tm_test_json_tag(dump, 3), "pc"), ==, "6C00");
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 5), "writes"), ==, 0);
}

static void
test_uhf_family(const TmTestModel *model)
{
    g_autofree gchar *reader = g_strconcat(model->address + strlen("sim:"),
                                           strchr(model->address, '?') != NULL ? "&" : "?",
                                           "chip=monza-4qt&tags=30&seed=5&bad-cell=0.15", NULL);
    g_autofree gchar *retail = tm_test_example("retail-sgtin96.recipe");
    g_autofree gchar *asset = tm_test_example("asset-protected.recipe");
    g_autoptr(JsonNode) dump = tm_test_run_batch(0, retail, reader, "retail",
                                                 TM_ARGS("--count", "12", "--allow-permanent"));
    g_autoptr(JsonNode) report = tm_test_report("retail");

    tm_assert_dump_agrees(report, dump, 12);
    g_assert_cmpint(tm_test_total(report, "rejected"), >, 0);
    g_clear_pointer(&dump, json_node_unref);
    g_clear_pointer(&report, json_node_unref);

    *strstr(reader, "&seed") = '\0';
    dump = tm_test_run_batch(0, asset, reader, "asset", TM_ARGS("--count", "12", "--set", "lot=9"));
    report = tm_test_report("asset");
    tm_assert_dump_agrees(report, dump, 12);
    assert_all_passed(dump, 12);
    assert_protected(dump, 12, "");
}

static void
test_hf_family(const TmTestModel *model)
{
    g_autofree gchar *reader = g_strconcat(model->address + strlen("sim:"), "&tags=6", NULL);
    g_autofree gchar *recipe = tm_test_example("hf-link.recipe");
    g_autoptr(JsonNode) dump =
        tm_test_run_batch(0, recipe, reader, "hf", TM_ARGS("--count", "5", "--allow-permanent"));
    g_autoptr(JsonNode) report = tm_test_report("hf");
    JsonObject *first = tm_test_json_tag(dump, 0);

    tm_assert_dump_agrees(report, dump, 5);
    assert_all_passed(dump, 5);
    g_assert_true(g_str_has_prefix(tm_test_json_text(first, "id"), "E00401"));
    /* A read-only container, then one URI record: https://example.com/p/1 */
    g_assert_true(g_str_has_prefix(tm_test_json_text(first, "user"),
                                   "E14327010314D1011055046578616D706C652E636F6D2F702F31FE00"));
    g_assert_cmpuint(json_array_get_length(json_object_get_array_member(first, "locked_blocks")),
                     ==, 79);
}

/* A model with no pins gets a line that runs by itself, and one that cannot prove a lock gets a
 * recipe without. */
static void
test_other_model(const TmTestModel *model)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect(model->address, "");
    const TmReaderInfo *info = tm_reader_get_info(endpoint->reader);
    const gboolean is_uhf = model->air == TM_AIR_GEN2;
    g_autofree gchar *reader =
        g_strconcat(model->address + strlen("sim:"), "&tags=200", is_uhf ? "&chip=monza-4qt" : "",
                    info->n_outputs < 2 ? "&advance=400" : "", NULL);
    g_autofree gchar *recipe = tm_test_example(!is_uhf                  ? "hf-link.recipe"
                                               : info->hides_tag_errors ? "logistics-sscc.recipe"
                                                                        : "asset-protected.recipe");
    g_autoptr(JsonNode) dump = tm_test_run_batch(
        0, recipe, reader, "b", TM_ARGS("--count", "3", "--set", "lot=1", "--allow-permanent"));
    g_autoptr(JsonNode) report = tm_test_report("b");
    g_autofree gchar *retail = tm_test_example("retail-sgtin96.recipe");

    tm_assert_dump_agrees(report, dump, 3);
    if (info->hides_tag_errors)
        tm_test_expect_text(
            2, "cannot prove a lock",
            TM_ARGS("run", retail, "--reader", model->address, "--allow-permanent"));
}

static void
test_csv_report(void)
{
    g_autofree gchar *recipe = tm_test_example("logistics-sscc.recipe");
    g_autoptr(JsonNode) dump = tm_test_run_batch(0, recipe, "nur?tags=3", "b",
                                                 TM_ARGS("--count", "2", "--roll", "=1,\"x\""));
    g_autofree gchar *csv =
        tm_test_expect(0, TM_ARGS("report", "b", TM_TEST_DB, "--format", "csv"));
    g_auto(GStrv) lines = g_strsplit(csv, "\r\n", -1);

    g_assert_cmpuint(g_strv_length(lines), ==, 4);
    tm_assert_contains(lines[0],
                       "sequence,time,outcome,reason,id,chip,epc,uri,user,locks,cycle_ms,");
    tm_assert_contains(lines[2], tm_test_json_text(tm_test_json_tag(dump, 1), "id"));
    tm_assert_contains(lines[2], ",urn:epc:id:sscc:9506000.3000000002,");
    tm_assert_contains(lines[2], ",\"'=1,\"\"x\"\"\",2,");
}

static void
test_mixed_lines(void)
{
    g_autofree gchar *recipe = tm_test_example("retail-sgtin96.recipe");
    g_autoptr(TmTestSim) sim = tm_test_sim_start("nur", "--timing none --seed 1");
    g_autoptr(TmTestRun) real =
        tm_test_run(TM_ARGS("run", recipe, "--reader", sim->address, TM_TEST_DB, TM_TEST_WIRED,
                            "--count", "1", "--allow-permanent"),
                    NULL);
    g_autoptr(TmTestRun) emulated =
        tm_test_run(TM_ARGS("run", recipe, "--reader", "sim:nur?timing=none&seed=2", TM_TEST_DB,
                            "--count", "2", "--allow-permanent"),
                    NULL);

    tm_assert_status(real, 0);
    g_assert_null(strstr(real->err, "emulated tags"));
    tm_assert_contains(emulated->err, "will count both real and emulated tags");
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/retail/over-tcp", test_over_tcp);
    g_test_add_func("/retail/over-a-pty", test_over_pty);
    g_test_add_func("/retail/through-libserialport", test_through_libserialport);
    g_test_add_func("/asset/tags-that-share-an-epc", test_protected_assets);
    g_test_add_func("/batch/resume-and-continue", test_resume_and_continue);
    g_test_add_func("/batch/mixed-lines", test_mixed_lines);
    g_test_add_func("/batch/csv-report", test_csv_report);
    tm_test_add_for_models(TM_AIR_GEN2, TRUE, "batches", test_uhf_family);
    tm_test_add_for_models(TM_AIR_ISO15693, TRUE, "batch", test_hf_family);
    for (const TmTestModel *model = tm_test_models; model->name != NULL; model++) {
        g_autofree gchar *path = g_strdup_printf("/%s/batch", model->name);

        if (!model->is_default)
            g_test_add_data_func(path, model, (GTestDataFunc)test_other_model);
    }
    return g_test_run();
}
