/* What a label costs, in exchanges, syncs and the simulated time of the plant. */
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "engine/story.h"
#include "sim/gen2-tag.h"
#include "support/support.h"

#define LABELS 10
#define RETAIL_COUNTER "(01)09506000134352"

static guint n_ledger_syncs;

/* In place of the C library's. The ledger's syncs do not go through the plant's disk. */
int
fsync(int fd)
{
    g_autofree gchar *link = g_strdup_printf("/proc/self/fd/%d", fd);
    g_autofree gchar *path = g_file_read_link(link, NULL);

    n_ledger_syncs += path != NULL && strstr(path, "/tagmill/serials/") != NULL ? 1 : 0;
    return (int)syscall(SYS_fsync, fd);
}

typedef struct {
    gint64 time_us;
    gdouble busy_us;
    guint64 exchanges;
    guint64 syncs;
} Reading;

typedef struct {
    TmTestPlant *plant;
    GArray *readings; /* one as each label leaves */
} Gauge;

static void
on_exchange(Gauge *gauge)
{
    const TmTestPlant *plant = gauge->plant;
    const Reading reading = {g_get_monotonic_time(), tm_emulator_get_busy_us(plant->emulator),
                             tm_emulator_get_exchanges(plant->emulator), plant->n_syncs / 2};

    if (tm_sim_line_get_position(plant->line) > gauge->readings->len)
        g_array_append_val(gauge->readings, reading);
}

/* The sum over LABELS labels, after two that let the station settle. */
static Reading
measure(const gchar *family, const gchar *options, TmTestShift shift)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new(family, options);
    g_autoptr(GArray) readings = g_array_new(FALSE, FALSE, sizeof(Reading));
    Gauge gauge = {plant, readings};

    g_signal_connect_swapped(plant->emulator, "exchange", G_CALLBACK(on_exchange), &gauge);
    shift.count = LABELS + 2;
    tm_test_plant_run(plant, shift);
    g_signal_handlers_disconnect_by_data(plant->emulator, &gauge);
    g_assert_cmpuint(plant->status.totals.of[TM_OUTCOME_GOOD], ==, shift.count);
    g_assert_cmpuint(readings->len, ==, shift.count);

    const Reading first = g_array_index(readings, Reading, 1);
    const Reading last = g_array_index(readings, Reading, LABELS + 1);

    return (Reading){last.time_us - first.time_us, last.busy_us - first.busy_us,
                     last.exchanges - first.exchanges, last.syncs - first.syncs};
}

typedef struct {
    const gchar *name;
    const gchar *family;
    const gchar *options;
    TmTestShift shift;
    guint exchanges; /* besides the two that raise and drop the pass output */
    guint busy_ms;   /* rounded up */
} Budget;

static const Budget budgets[] = {
    {"nur-retail", "nur", "chip=monza-r6", {0}, 6, 124},
    {"nur-retail-by-input", "nur", "chip=monza-r6", {.wiring = "trigger=input:1"}, 6, 126},
    {"nur-asset", "nur", "chip=monza-4qt", {"asset-protected"}, 13, 313},
    {"metratec-retail", "metratec-uhf", "chip=monza-r6", {0}, 8, 191},
    {"metratec-retail-by-input",
     "metratec-uhf",
     "chip=monza-r6",
     {.wiring = "trigger=input:1"},
     8,
     194},
    {"metratec-asset", "metratec-uhf", "chip=monza-4qt", {"asset-protected"}, 19, 440},
};

static void
test_budget(gconstpointer data)
{
    const Budget *budget = data;
    const Reading cost = measure(budget->family, budget->options, budget->shift);

    g_test_message("%.1f ms busy", cost.busy_us / 1000 / LABELS);
    g_assert_cmpuint(cost.exchanges, ==, LABELS * (budget->exchanges + 2));
    g_assert_cmpuint(cost.syncs, ==, LABELS * 2);
    g_assert_cmpfloat(cost.busy_us, <=, 1000.0 * LABELS * budget->busy_ms);
}

/* The station's own work takes no simulated time, so whatever the reader is not busy for is a wait.
 */
static void
test_never_waits_on_a_moving_line(void)
{
    static const gchar *const lines[][3] = {
        {"nur", "gap=35"},
        {"metratec-uhf", "gap=35"},
        {"metratec-uhf", "gap=35&model=pulsar-mx-2.1", "trigger=input:1"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(lines); i++) {
        const Reading cost =
            measure(lines[i][0], lines[i][1], (TmTestShift){.wiring = lines[i][2]});

        g_assert_cmpfloat((gdouble)cost.time_us, <, 1.001 * cost.busy_us);
    }
}

/* Both are finished in turn, and a mask of the serial alone would have them collide. */
static void
test_other_model_with_the_same_serial(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "chip=monza-r6,m730&tags=2&in-field=2");
    const TmSimGen2Tag *first = (TmSimGen2Tag *)tm_sim_line_get_tag(plant->line, 0);
    TmSimGen2Tag *twin = (TmSimGen2Tag *)tm_sim_line_get_tag(plant->line, 1);

    memcpy(twin->tid + 4, first->tid + 4, TM_TAG_ID_MAX_BYTES - 4);
    twin->base.id = tm_tag_id_new(twin->tid, TM_TAG_ID_MAX_BYTES);
    tm_test_plant_run(plant, (TmTestShift){.changes = "recipe.field=all", .count = 2});
    g_assert_cmpstr(plant->verdicts->str, ==, "good good");
}

static void
test_steps_over_used_identities_first(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "");

    tm_store_free(tm_store_open(plant->database, TM_STORE_CREATE, NULL));
    tm_assert_query(
        plant->database,
        "WITH RECURSIVE used (n) AS (SELECT 1001 UNION SELECT n + 1 FROM used WHERE n < "
        "5500) INSERT INTO spent_identity SELECT '" RETAIL_COUNTER "(21)' || n FROM used",
        "");
    tm_test_plant_run(plant, (TmTestShift){.count = 3});
    tm_assert_query(plant->database, "SELECT outcome || ':' || serial FROM record",
                    "good:1000 good:5501 good:5502");
    g_assert_cmpstr(plant->messages->str, ==,
                    "the counter " RETAIL_COUNTER " is stepping over identities that are in use; "
                    "no label is handled until it is through\n");
}

static void
test_steps_singly_after_a_restore(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "");

    tm_store_free(tm_store_open(plant->database, TM_STORE_CREATE, NULL));
    tm_assert_query(plant->database,
                    "UPDATE station SET skip = 500; "
                    "INSERT INTO spent_identity VALUES ('" RETAIL_COUNTER "(21)1501')",
                    "");
    tm_test_plant_run(plant, (TmTestShift){.count = 3});
    tm_assert_query(plant->database, "SELECT serial FROM record", "1500 1502 1503");
}

static void
test_ledger_syncs_once_a_product(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "");
    g_autoptr(GString) list = g_string_new("gtin\n");

    for (guint i = 0; i < LABELS / 2; i++)
        g_string_append(list, "09506000134352\n09506000134369\n");
    n_ledger_syncs = 0;
    tm_test_plant_run(plant, (TmTestShift){.changes = "epc.gtin={gtin}", .list = list->str});
    g_assert_cmpuint(plant->status.totals.of[TM_OUTCOME_GOOD], ==, LABELS);
    g_assert_cmpuint(n_ledger_syncs, ==, 2);
}

void
tm_test_add_pace(void)
{
    for (gsize i = 0; i < G_N_ELEMENTS(budgets); i++) {
        g_autofree gchar *path = g_strconcat("/pace/", budgets[i].name, NULL);

        g_test_add_data_func(path, &budgets[i], test_budget);
    }
    g_test_add_func("/pace/moving-line", test_never_waits_on_a_moving_line);
    g_test_add_func("/pace/same-serial", test_other_model_with_the_same_serial);
    g_test_add_func("/pace/used-identities", test_steps_over_used_identities_first);
    g_test_add_func("/pace/used-identity-after-restore", test_steps_singly_after_a_restore);
    g_test_add_func("/pace/ledger", test_ledger_syncs_once_a_product);
}
