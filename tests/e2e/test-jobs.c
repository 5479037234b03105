/* Lists that fix identities, spent serials, piles, enumeration, kill jobs and rework. */
#include "support/station.h"

#define LISTED                                                                                     \
    "[recipe]\nname = Listed\nchips = monza-4qt\n[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = "    \
    "{gtin}\nprefix-length = 7\nserial = {serial}\n"

static const gchar *
text_of(JsonNode *root, guint index, const gchar *member)
{
    return tm_test_json_text(tm_test_json_tag(root, index), member);
}

static void
test_row_goes_on_after_a_reject(void)
{
    g_autofree gchar *recipe = tm_test_write("r", LISTED "[user]\ntext = four\n");
    g_autofree gchar *list = tm_test_write(
        "l.csv",
        "GTIN;Serial\n9506000134352;7\n9506000134352;8\n9506000134352;9\n9506000134352;10\n");
    g_autoptr(JsonNode) dump =
        tm_test_run_batch(0, recipe, "nur?chip=monza-4qt&tags=30&seed=4&bad-user-cell=0.5", "b",
                          TM_ARGS("--data", list));
    g_autoptr(JsonNode) report = tm_test_report("b");
    guint good = 0;

    tm_assert_dump_agrees(report, dump, 4);
    g_assert_cmpint(tm_test_total(report, "rejected"), >, 0);
    for (guint i = 0; i < tm_test_json_count_tags(report); i++) {
        JsonObject *entry = tm_test_json_tag(report, i);

        g_assert_cmpint(json_object_get_int_member(entry, "list_row"), ==, good + 2);
        if (g_str_equal(text_of(report, i, "outcome"), "good")) {
            good++;
            continue;
        }
        g_assert_cmpstr(text_of(dump, i, "epc"), ==, "000000000000000000000000");
        g_assert_false(json_object_get_boolean_member(entry, "may_hold_identity"));
    }
}

static void
test_list_faults_come_together(void)
{
    g_autofree gchar *recipe = tm_test_write("r", LISTED "[user]\ntext = {note}\n");
    g_autofree gchar *first = tm_test_write("first.csv", "gtin,serial,note\n9506000134352,7,\n");
    g_autofree gchar *text = g_strdup_printf(
        "Order "
        "17\ngtin,serial,note,quantity\n9506000134353,1,a,1\n9.5E+12,2,a,1\n9506000134352,3,a,1\n"
        "09506000134352,3,a,1\n9506000134352,7,a,1\n9506000134352,4,%070d,1\n9506000134352,5,a,"
        "2\n9506000134352,,a,1\n"
        "9506000134352,6,a,many\n9506000134352,150,a,1\n",
        0);
    g_autofree gchar *list = tm_test_write("l.csv", text);
    g_autoptr(JsonNode) dump = tm_test_run_batch(0, recipe, "nur?chip=monza-4qt&tags=1", "first",
                                                 TM_ARGS("--data", first));
    g_autofree gchar *spent =
        tm_test_expect(0, TM_ARGS("counter", "spend", "9506000134352", "100-200", TM_TEST_DB));
    g_autofree gchar *faults = tm_test_expect(
        2, TM_ARGS("run", recipe, "--reader", "sim:nur", TM_TEST_DB, "--data", list));
    static const gchar *const expected[] = {
        "l.csv: row 3, column 'gtin': ",
        "check digit",
        "l.csv: row 4, column 'gtin': ",
        "l.csv: row 6: a duplicate: row 5 has the same identity",
        "l.csv: row 7: a duplicate: (01)09506000134352(21)7 is on a tag of the batch 'first'",
        "l.csv: row 8: the user data takes 70 bytes",
        "l.csv: row 9, column 'quantity': the row names one identity",
        "l.csv: row 10, column 'serial': the cell is empty",
        "l.csv: row 11, column 'quantity': ",
        "l.csv: row 12: a duplicate: (01)09506000134352(21)150 was imported as spent",
    };

    g_assert_cmpstr(text_of(dump, 0, "epc"), ==, "30364433400D1EC000000007");
    tm_assert_contains(spent, "serials 100 to 200");
    for (gsize i = 0; i < G_N_ELEMENTS(expected); i++)
        tm_assert_contains(faults, expected[i]);
    g_assert_null(strstr(faults, "row 5:"));
}

static void
test_rows_by_tid(void)
{
    g_autofree gchar *recipe = tm_test_write("r", LISTED);
    g_autoptr(TmEndpoint) roll = tm_test_endpoint_new("sim:nur", "chip=monza-4qt&seed=8&tags=4");
    g_autoptr(JsonNode) blank = tm_test_dump(roll);
    g_autofree gchar *text =
        g_strdup_printf("tid,gtin,serial\n%s,9506000134352,30\n%s,9506000134352,10\n",
                        text_of(blank, 2, "id"), text_of(blank, 0, "id"));
    g_autofree gchar *list = tm_test_write("l.csv", text);
    g_autoptr(JsonNode) dump = tm_test_run_batch(0, recipe, "nur?chip=monza-4qt&seed=8&tags=4", "b",
                                                 TM_ARGS("--data", list));
    g_autoptr(JsonNode) report = tm_test_report("b");

    tm_assert_dump_agrees(report, dump, 2);
    g_assert_cmpstr(text_of(dump, 0, "epc"), ==, "30364433400D1EC00000000A");
    g_assert_cmpstr(text_of(dump, 2, "epc"), ==, "30364433400D1EC00000001E");
    g_assert_cmpstr(text_of(report, 1, "reason"), ==, "not-listed");
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 1), "writes"), ==, 0);
}

static void
test_counter_avoids_what_is_spent(void)
{
    g_autofree gchar *recipe = tm_test_write("r", LISTED "[serial]\nlast = 12\n");
    g_autofree gchar *list = tm_test_write("l.csv", "gtin,serial\n9506000134352,2\n");
    g_autofree gchar *used =
        tm_test_write("used.csv", "EPC\n30364433400D1EC000000008\nurn:epc:id:sgtin:950600013.0435."
                                  "9\n(01)09506000134352(21)11\n");
    g_autoptr(JsonNode) listed = tm_test_run_batch(0, recipe, "nur?chip=monza-4qt&tags=1", "listed",
                                                   TM_ARGS("--data", list));
    g_autoptr(JsonNode) dump = NULL;
    g_autoptr(JsonNode) report = NULL;
    g_autofree gchar *faults = NULL;
    static const gchar *const serials[] = {"1", "3", "7", "10", "12"};

    g_assert_cmpstr(text_of(listed, 0, "epc"), ==, "30364433400D1EC000000002");

    tm_test_expect_text(2, "check digit",
                        TM_ARGS("counter", "spend", "9506000134353", "4-6", TM_TEST_DB));
    tm_test_expect_text(0, "(01)09506000134352: serials 4 to 6",
                        TM_ARGS("counter", "spend", "9 506000 134352 ", "4-6", TM_TEST_DB));
    g_free(tm_test_write(
        "dressed.csv", "gtin;serial\n9506000134352;1.0\n9506000134352;1.5\n9506000134352;3,000\n"));
    faults = tm_test_expect(2, TM_ARGS("counter", "import", "dressed.csv", TM_TEST_DB));
    tm_assert_contains(faults, "row 2: the serial '1.0' looks like a formatted number");
    g_assert_null(strstr(faults, "row 3"));
    tm_assert_contains(faults, "row 4: the serial '3,000'");
    tm_test_expect_text(0, "3 identities", TM_ARGS("counter", "import", used, TM_TEST_DB));
    dump = tm_test_run_batch(1, recipe, "nur?chip=monza-4qt&tags=9", "b",
                             TM_ARGS("--set", "gtin=9506000134352", "--count", "9"));
    report = tm_test_report("b");
    tm_assert_dump_agrees(report, dump, G_N_ELEMENTS(serials));
    for (guint i = 0; i < G_N_ELEMENTS(serials); i++)
        g_assert_cmpstr(text_of(report, i, "serial"), ==, serials[i]);
    g_assert_cmpint(json_object_get_int_member(tm_test_json_tag(dump, 5), "writes"), ==, 0);
    tm_test_expect_text(0, "(01)09506000134352\t13\t4-6", TM_ARGS("counter", "list", TM_TEST_DB));
}

static void
test_trays(void)
{
    g_autofree gchar *recipe =
        tm_test_write("r", "[recipe]\nname = Tray\nfield = all\n[epc]\nscheme = gid-96\nmanager = "
                           "1\nclass = 2\nserial = {serial}\n");
    g_autoptr(JsonNode) dump = tm_test_run_batch(
        0, recipe, "metratec-uhf?chip=monza-4qt&tags=15&in-field=6", "b", TM_ARGS("--count", "14"));
    g_autoptr(JsonNode) report = tm_test_report("b");

    tm_assert_dump_agrees(report, dump, 14);
    g_assert_cmpstr(text_of(dump, 11, "signal"), ==, "pass");
    /* The last tray still has a blank tag in it. */
    g_assert_cmpstr(text_of(dump, 12, "signal"), ==, "none");
}

typedef struct {
    const gchar *reader;
    guint n_tags;
    const gchar *first_serial;
} Pile;

static gboolean
has_serial(JsonNode *report, const gchar *serial)
{
    for (guint i = 0; i < tm_test_json_count_tags(report); i++) {
        if (g_strcmp0(text_of(report, i, "serial"), serial) == 0)
            return TRUE;
    }
    return FALSE;
}

static void
test_enumeration(const Pile *pile)
{
    g_autofree gchar *recipe = tm_test_example("enumeration.recipe");
    g_autofree gchar *reader = g_strdup_printf("%s&chip=monza-4qt&seed=3&tags=%u&in-field=%u",
                                               pile->reader, pile->n_tags, pile->n_tags);
    g_autofree gchar *count = g_strdup_printf("%u", pile->n_tags);
    g_autoptr(JsonNode) dump = tm_test_run_batch(0, recipe, reader, "b", TM_ARGS("--count", count));
    g_autoptr(JsonNode) report = tm_test_report("b");

    tm_assert_dump_agrees(report, dump, pile->n_tags);
    g_assert_true(has_serial(report, pile->first_serial));
    tm_test_expect_text(0, "is sound", TM_ARGS("db", "check", TM_TEST_DB));
}

static gboolean
is_killed(JsonNode *dump, guint index)
{
    return json_object_get_boolean_member(tm_test_json_tag(dump, index), "killed");
}

static void
test_kill_jobs(void)
{
    g_autoptr(TmTestSim) sim =
        tm_test_sim_start("nur", "--chip monza-4qt --tags 5 --in-field 5 --advance never");
    g_autofree gchar *recipe = tm_test_write(
        "r",
        "[recipe]\nname = Box\nfield = all\n[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = {gtin}\n"
        "prefix-length = 7\nserial = {serial}\n[passwords]\nkill = random\n");
    g_autofree gchar *order =
        tm_test_write("order.csv", "gtin,quantity\n9506000134352,2\n9506000134369,3\n");
    g_autofree gchar *by_match = tm_test_example("kill.recipe");
    g_autofree gchar *by_list = tm_test_write(
        "k", "[recipe]\nname = Kill listed\njob = kill\nfield = all\n[passwords]\nkill = stored\n");
    g_autofree gchar *list = tm_test_write("kill.csv", "epc\nurn:epc:id:sgtin:9506000.013436.2\n");
    g_autoptr(JsonNode) dump = NULL;
    g_autoptr(JsonNode) report = NULL;

#define RUN(file, ...) TM_ARGS("run", file, "--reader", sim->address, TM_TEST_DB, __VA_ARGS__)
    tm_test_expect_text(0, "5 good", RUN(recipe, "--data", order));
    tm_test_expect_text(2, "--allow-permanent", RUN(by_match, "--set", "gtin=09506000134352"));
    tm_test_expect_text(2, "needs match in [kill], or a list", RUN(by_list, "--allow-permanent"));
    tm_test_expect_text(0, "2 killed",
                        RUN(by_match, "--set", "gtin=09506000134352", "--allow-permanent",
                            "--count", "2", "--batch", "k"));
    tm_test_expect_text(0, "1 killed", RUN(by_list, "--data", list, "--allow-permanent"));
    dump = tm_test_sim_stop(sim);
    report = tm_test_report("k");
    for (guint i = 0; i < 5; i++) {
        const gchar *epc = text_of(dump, i, "epc");
        const gboolean is_first_product = g_str_has_prefix(epc, "30364433400D1EC0");

        g_assert_cmpint(is_killed(dump, i), ==,
                        is_first_product || g_str_equal(epc, "30364433400D1F0000000002"));
        g_assert_cmpint(tm_test_find_tag(report, text_of(dump, i, "id")) != NULL, ==,
                        is_first_product);
    }
}

static void
test_wrong_kill_password(void)
{
    g_autofree gchar *recipe = tm_test_write(
        "k",
        "[recipe]\nname = Kill\njob = kill\n[kill]\nmatch = 3008*\n[passwords]\nkill = 11111111\n"
        "[limits]\nrejects-in-a-row = 2\n");
    g_autoptr(JsonNode) dump =
        tm_test_run_batch(1, recipe, "nur?chip=monza-4qt&tags=3&kill-password=22222222", "k",
                          TM_ARGS("--allow-permanent"));
    g_autoptr(JsonNode) report = tm_test_report("k");

    g_assert_cmpint(tm_test_total(report, "killed"), ==, 0);
    g_assert_cmpstr(text_of(report, 0, "reason"), ==, "kill-failed");
    g_assert_false(is_killed(dump, 0));
}

static void
test_rejects_are_killed(void)
{
    g_autofree gchar *recipe = tm_test_write("r", LISTED "[rejects]\naction = kill\n");
    g_autoptr(JsonNode) dump = tm_test_run_batch(
        0, recipe, "nur?chip=monza-4qt&tags=30&seed=4&bad-cell=0.4", "b",
        TM_ARGS("--set", "gtin=9506000134352", "--count", "4", "--allow-permanent"));
    g_autoptr(JsonNode) report = tm_test_report("b");

    tm_assert_dump_agrees(report, dump, 4);
    g_assert_cmpint(tm_test_total(report, "rejected"), >, 0);
    for (guint i = 0; i < tm_test_json_count_tags(report); i++)
        g_assert_cmpint(is_killed(dump, i), ==,
                        g_str_equal(text_of(report, i, "outcome"), "rejected"));
}

static void
test_rework(void)
{
    g_autoptr(TmTestSim) sim =
        tm_test_sim_start("metratec-uhf", "--chip monza-4qt --tags 1 --advance never");
    g_autofree gchar *recipe = tm_test_example("asset-protected.recipe");
    g_autoptr(JsonNode) dump = NULL;
    g_autoptr(JsonNode) old = NULL;
    g_autoptr(JsonNode) new = NULL;

    tm_test_expect_text(0, "1 good",
                        RUN(recipe, "--set", "lot=old", "--count", "1", "--batch", "old"));
    tm_test_expect_text(
        1, "other-batch",
        RUN(recipe, "--set", "lot=new", "--count", "1", "--batch", "new", "--idle-timeout", "2"));
    tm_test_expect_text(
        0, "1 good", RUN(recipe, "--set", "lot=new", "--count", "1", "--batch", "new", "--rework"));
    dump = tm_test_sim_stop(sim);
    old = tm_test_report("old");
    new = tm_test_report("new");
    tm_assert_dump_agrees(new, dump, 1);
    g_assert_cmpstr(text_of(new, 1, "serial"), ==, "2");
    g_assert_cmpstr(text_of(old, 0, "outcome"), ==, "good");
    g_assert_true(json_object_get_boolean_member(tm_test_json_tag(old, 0), "reworked"));
}

int
main(int argc, char **argv)
{
    /* A reader that enumerates by itself starts at a whole block of serials. */
    static const Pile by_the_reader = {"nur?model=l2", 20, "64"};
    static const Pile past_its_memory = {"nur?model=l2", 90, "300"};
    static const Pile with_lost_replies = {"nur?model=l2&lost-reply=0.05", 20, "70"};
    static const Pile by_tid = {"nur?model=nur2", 20, "1"};
    static const Pile on_a_handheld = {"dotr900?pass-beep=0", 8, "1"};

    tm_test_init(&argc, &argv);
    g_test_add_func("/list/row-goes-on-after-a-reject", test_row_goes_on_after_a_reject);
    g_test_add_func("/list/faults-come-together", test_list_faults_come_together);
    g_test_add_func("/list/rows-by-tid", test_rows_by_tid);
    g_test_add_func("/counter/avoids-what-is-spent", test_counter_avoids_what_is_spent);
    g_test_add_func("/field/trays", test_trays);
    g_test_add_data_func("/enumeration/by-the-reader", &by_the_reader,
                         (GTestDataFunc)test_enumeration);
    g_test_add_data_func("/enumeration/past-its-memory", &past_its_memory,
                         (GTestDataFunc)test_enumeration);
    g_test_add_data_func("/enumeration/with-lost-replies", &with_lost_replies,
                         (GTestDataFunc)test_enumeration);
    g_test_add_data_func("/enumeration/by-tid", &by_tid, (GTestDataFunc)test_enumeration);
    g_test_add_data_func("/enumeration/on-a-handheld", &on_a_handheld,
                         (GTestDataFunc)test_enumeration);
    g_test_add_func("/kill/by-match-and-by-list", test_kill_jobs);
    g_test_add_func("/kill/wrong-password", test_wrong_kill_password);
    g_test_add_func("/kill/rejects", test_rejects_are_killed);
    g_test_add_func("/rework", test_rework);
    return g_test_run();
}
