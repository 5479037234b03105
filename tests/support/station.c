#include "support/station.h"

#include <signal.h>

#define DUMP "dump.json"

TmTestSim *
tm_test_sim_start(const gchar *family, const gchar *options)
{
    g_autofree gchar *line =
        g_strdup_printf("sim %s --timing none --dump " DUMP " %s%s", family, options,
                        strstr(options, "--pty") != NULL ? "" : " --listen 127.0.0.1:0");
    g_auto(GStrv) args = g_strsplit(line, " ", -1);
    TmTestSim *sim = g_new0(TmTestSim, 1);
    g_autoptr(GDataInputStream) out = NULL;

    sim->process = tm_test_spawn((const gchar *const *)args, NULL);
    out = g_data_input_stream_new(g_subprocess_get_stdout_pipe(sim->process));
    g_filter_input_stream_set_close_base_stream(G_FILTER_INPUT_STREAM(out), FALSE);
    sim->address = g_data_input_stream_read_line(out, NULL, NULL, NULL);
    g_assert_nonnull(sim->address);
    return sim;
}

JsonNode *
tm_test_sim_stop(TmTestSim *sim)
{
    g_autoptr(GSubprocess) process = g_steal_pointer(&sim->process);
    g_autoptr(TmTestRun) run = NULL;

    g_subprocess_send_signal(process, SIGTERM);
    run = tm_test_finish(process, NULL);
    tm_assert_status(run, 0);
    return tm_test_read_json(DUMP);
}

void
tm_test_sim_free(TmTestSim *sim)
{
    if (sim->process != NULL)
        json_node_unref(tm_test_sim_stop(sim));
    g_free(sim->address);
    g_free(sim);
}

gchar *
tm_test_expect(gint status, const gchar *const *args)
{
    g_autoptr(TmTestRun) run = tm_test_run(args, NULL);

    tm_assert_status(run, status);
    return g_strdup(status == 0 ? run->out : run->err);
}

void
tm_test_expect_text(gint status, const gchar *part, const gchar *const *args)
{
    g_autofree gchar *text = tm_test_expect(status, args);

    tm_assert_contains(text, part);
}

JsonNode *
tm_test_run_batch(gint status, const gchar *recipe, const gchar *reader, const gchar *batch,
                  const gchar *const *args)
{
    g_autofree gchar *address = g_strconcat("sim:", reader, "&timing=none&dump=" DUMP, NULL);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) all = NULL;

    g_strv_builder_add_many(builder, "run", recipe, "--reader", address, "--batch", batch,
                            TM_TEST_DB, "--idle-timeout", "60", NULL);
    g_strv_builder_addv(builder, (const gchar **)args);
    all = g_strv_builder_end(builder);
    g_free(tm_test_expect(status, (const gchar *const *)all));
    return tm_test_read_json(DUMP);
}

gchar *
tm_test_example(const gchar *name)
{
    g_autofree gchar *relative = g_build_filename("data", "recipes", name, NULL);

    return tm_test_source_path(relative);
}

static JsonNode *
parse(const gchar *text)
{
    g_autoptr(GError) error = NULL;
    JsonNode *root = json_from_string(text, &error);

    g_assert_no_error(error);
    return root;
}

JsonNode *
tm_test_read_json(const gchar *name)
{
    g_autofree gchar *path = tm_test_path(name);
    g_autofree gchar *text = tm_test_read(path);

    return parse(text);
}

JsonNode *
tm_test_report(const gchar *batch)
{
    g_autofree gchar *text =
        tm_test_expect(0, TM_ARGS("report", batch, TM_TEST_DB, "--format", "json"));

    return parse(text);
}

gint64
tm_test_total(JsonNode *report, const gchar *outcome)
{
    return json_object_get_int_member(
        json_object_get_object_member(json_node_get_object(report), "totals"), outcome);
}

JsonObject *
tm_test_find_tag(JsonNode *root, const gchar *id)
{
    for (guint i = tm_test_json_count_tags(root); i > 0; i--) {
        if (g_strcmp0(tm_test_json_text(tm_test_json_tag(root, i - 1), "id"), id) == 0)
            return tm_test_json_tag(root, i - 1);
    }
    return NULL;
}

static void
assert_tag_agrees(JsonObject *entry, JsonObject *tag)
{
    const gchar *epc = tm_test_json_text(entry, "epc");
    const gchar *user = tm_test_json_text(entry, "user");
    g_autoptr(GList) areas = json_object_get_members(json_object_get_object_member(entry, "locks"));

    g_assert_cmpstr(tm_test_json_text(entry, "chip"), ==, tm_test_json_text(tag, "chip"));
    if (epc != NULL)
        g_assert_cmpstr(epc, ==, tm_test_json_text(tag, "epc"));
    if (user != NULL)
        g_assert_true(g_str_has_prefix(tm_test_json_text(tag, "user") +
                                           2 * json_object_get_int_member(entry, "user_offset"),
                                       user));
    for (const GList *area = areas; area != NULL; area = area->next)
        g_assert_cmpstr(tm_test_json_lock(entry, area->data), ==,
                        tm_test_json_lock(tag, area->data));
}

void
tm_assert_dump_agrees(JsonNode *report, JsonNode *dump, guint good)
{
    g_autoptr(GHashTable) tags = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) epcs = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GList) others = NULL;
    guint found = 0;

    for (guint i = 0; i < tm_test_json_count_tags(dump); i++)
        g_hash_table_insert(tags, (gpointer)tm_test_json_text(tm_test_json_tag(dump, i), "id"),
                            tm_test_json_tag(dump, i));
    for (guint i = 0; i < tm_test_json_count_tags(report); i++) {
        JsonObject *entry = tm_test_json_tag(report, i);
        const gchar *epc = tm_test_json_text(entry, "epc");
        JsonObject *tag = NULL;

        if (!g_str_equal(tm_test_json_text(entry, "outcome"), "good"))
            continue;
        found++;
        g_assert_true(g_hash_table_steal_extended(tags, tm_test_json_text(entry, "id"), NULL,
                                                  (gpointer *)&tag));
        g_assert_true(epc == NULL || g_hash_table_add(epcs, (gpointer)epc));
        g_assert_cmpstr(tm_test_json_text(tag, "signal"), !=, "fail");
        assert_tag_agrees(entry, tag);
    }
    g_assert_cmpuint(found, ==, good);
    g_assert_cmpint(tm_test_total(report, "good"), ==, good);
    others = g_hash_table_get_values(tags);
    for (const GList *tag = others; tag != NULL; tag = tag->next) {
        const gchar *epc = tm_test_json_text(tag->data, "epc");

        g_assert_cmpstr(tm_test_json_text(tag->data, "signal"), !=, "pass");
        g_assert_true(epc == NULL || !g_hash_table_contains(epcs, epc));
    }
}
