/* What the supervisor's pages ask of the store. */
#include "report/report.h"
#include "store/counters.h"
#include "store/query.h"
#include "store/serials.h"
#include "support/program.h"
#include "support/support.h"

#define GTIN "09506000134352"
#define EPC                                                                                        \
    "[recipe]\nname = Shirts\n[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = {gtin}\n"               \
    "prefix-length = 7\nserial = {serial}\n"
#define COPIES 2000

static TmStore *
run(const gchar *recipe_text, const gchar *list_text)
{
    g_autofree gchar *recipe = tm_test_write("a.recipe", recipe_text);
    g_autofree gchar *list = tm_test_write("a.csv", list_text);
    g_autofree gchar *path = tm_test_path("test.db");
    g_autoptr(TmTestRun) result =
        tm_test_run(TM_ARGS("run", recipe, "--data", list, "--db", path, "--reader",
                            "sim:nur?chip=monza-r6&timing=none"),
                    NULL);

    tm_assert_status(result, 0);
    return tm_store_open(path, TM_STORE_EXISTING, NULL);
}

static void
test_what_counters_have_left(void)
{
    g_autoptr(TmStore) store = run(EPC "[serial]\nlast = 100\n", "gtin,quantity\n" GTIN ",3\n");
    g_autoptr(TmStore) same = run(EPC, "gtin,quantity\n19506000134359,2\n");
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    const TmSerialSpan spans[] = {{4, 10}, {8, 12}, {13, 13}, {50, 59}, {52, 53}, {96, 500}};
    g_autoptr(GPtrArray) counters = NULL;
    const TmCounter *counter = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(spans); i++)
        tm_store_import_range(store, "(01)" GTIN, spans[i].first, spans[i].last, NULL);
    tm_store_import_range(store, "elsewhere", 1, 9, NULL);
    counters = tm_store_get_counters(same, catalogue, NULL);
    g_assert_cmpuint(counters->len, ==, 3);

    counter = counters->pdata[0];
    g_assert_cmpuint(counter->next, ==, 14);
    g_assert_cmpuint(counter->imported->len, ==, 3);
    g_assert_cmpuint(counter->left, ==, 36 + 36);
    counter = counters->pdata[1];
    g_assert_cmpuint(counter->left, ==, (G_GUINT64_CONSTANT(1) << 38) - 3);
    counter = counters->pdata[2];
    g_assert_false(counter->is_used);
    g_assert_null(counter->recipe_name);
}

typedef struct {
    TmProgress progress;
    GCancellable *cancellable;
    gdouble cancel_at;
} Follower;

static gint
follow(guint event, gpointer data, gpointer statement, gpointer unused)
{
    Follower *follower = data;

    if (tm_progress_get_share(&follower->progress) >= follower->cancel_at)
        g_cancellable_cancel(follower->cancellable);
    return 0;
}

/* Cancels it once it has come that far. Returns how far it came. */
static gdouble
export_until(TmStore *store, const gchar *format, const gchar *path, gdouble share, GError **error)
{
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    const TmReportRequest request = {tm_report_format_find(format, NULL), {1}};
    Follower follower = {{0}, cancellable, share};

    sqlite3_trace_v2(store->db, SQLITE_TRACE_ROW | SQLITE_TRACE_PROFILE, follow, &follower);
    tm_store_watch(store, cancellable, &follower.progress);
    tm_report_export(store, &request, path, error);
    tm_store_watch(store, NULL, NULL);
    sqlite3_trace_v2(store->db, 0, NULL, NULL);
    return (gdouble)follower.progress.read / (gdouble)follower.progress.expected;
}

static void
test_cancelled_export(gconstpointer format)
{
    g_autoptr(TmStore) store = run(EPC, "gtin\n" GTIN "\n");
    g_autofree gchar *folder = tm_test_path("out");
    g_autofree gchar *path = tm_test_path("out/report");
    const gdouble moments[] = {0.1, 0.6, 1};
    g_autoptr(GError) error = NULL;

    g_mkdir_with_parents(folder, 0700);
    g_assert_true(g_file_set_contents(path, "earlier", -1, NULL));
    g_assert_true(tm_store_execute(
        store,
        "WITH RECURSIVE n(i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < " G_STRINGIFY(
            COPIES) ") "
                    "INSERT INTO record (batch, sequence, time, outcome, tag, is_anonymous, "
                    "is_decisive, "
                    "from_counter, may_hold, user_offset, protection, is_sealed) "
                    "SELECT 1, i, i, 'good', randomblob(12), 0, 1, 0, 0, 0, '', 0 FROM n",
        NULL));
    for (gsize i = 0; i < G_N_ELEMENTS(moments); i++) {
        const gdouble reached = export_until(store, format, path, moments[i], &error);
        g_autofree gchar *text = tm_test_read(path);
        g_autoptr(GDir) files = g_dir_open(folder, 0, NULL);

        g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
        g_clear_error(&error);
        g_assert_cmpfloat_with_epsilon(reached, moments[i], 0.2);
        g_assert_cmpstr(text, ==, "earlier");
        g_assert_cmpstr(g_dir_read_name(files), ==, "report");
        g_assert_null(g_dir_read_name(files));
    }
    g_assert_cmpfloat(export_until(store, format, path, 2, &error), ==, 1);
    g_assert_no_error(error);
}

int
main(int argc, char **argv)
{
    static const gchar *const formats[] = {"json", "csv", "xlsx", "pdf", "epcis", "pack"};

    tm_test_init(&argc, &argv);
    g_test_add_func("/what-counters-have-left", test_what_counters_have_left);
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_autofree gchar *name = g_strconcat("/cancelled-export/", formats[i], NULL);

        g_test_add_data_func(name, formats[i], test_cancelled_export);
    }
    return g_test_run();
}
