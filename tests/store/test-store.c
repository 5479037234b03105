#include <stdio.h>
#include <sys/stat.h>

#include "base/file.h"
#include "store/batch.h"
#include "store/maintenance.h"
#include "store/migrate.h"
#include "store/record.h"
#include "store/serials.h"
#include "support/support.h"

#define RECIPE                                                                                     \
    "[recipe]\nname = Robert'); DROP TABLE batch;--\n[user]\ntext = {lot}\n[passwords]\naccess = " \
    "{pw}\n"

static TmStore *
open_store(void)
{
    g_autofree gchar *path = tm_test_path("test.db");
    g_autoptr(GError) error = NULL;
    TmStore *store = tm_store_open(path, TM_STORE_CREATE, &error);

    g_assert_no_error(error);
    return store;
}

static TmBatch *
start_batch(TmStore *store, const gchar *name, GError **error)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    g_autoptr(TmRecipe) recipe = tm_recipe_parse(RECIPE, "r", catalogue, NULL);
    g_autoptr(TmOrder) order = tm_order_new(
        recipe, NULL, (const gchar *const[]){"lot=it's", "pw=1234ABCD", NULL}, name, NULL);
    gint64 run_id = 0;

    return tm_store_start_run(
        store, &(const TmRunStart){order, &(const TmListOptions){0}, 5, "sim:nur", "L2"}, &run_id,
        error);
}

static TmRecord *
new_record(const TmBatch *batch, guint8 tag, const gchar *identity)
{
    TmRecord *record = tm_record_new();

    record->batch_id = batch->id;
    record->outcome = TM_OUTCOME_INTERRUPTED;
    record->tag = tm_tag_id_new((const guint8[]){0xE2, 0, 0, tag}, 4);
    record->is_decisive = record->has_job = TRUE;
    record->plan.identity = g_strdup(identity);
    return record;
}

static gint64
ask(TmStore *store, const gchar *sql)
{
    g_auto(TmQuery) query = tm_query(store, sql);
    gint64 value = -1;

    g_assert_true(tm_query_get_int(&query, &value, NULL));
    return value;
}

static void
test_new_database(void)
{
    g_autoptr(TmStore) store = open_store();
    g_autoptr(TmBatch) batch = start_batch(store, "b", NULL);
    struct stat status;

    g_assert_cmpint(stat(tm_store_get_path(store), &status), ==, 0);
    g_assert_cmphex(status.st_mode & 0777, ==, 0600);
    g_assert_cmpint(ask(store, "SELECT journal_mode = 'wal' FROM pragma_journal_mode"), ==, 1);
    g_assert_cmpint(ask(store, "PRAGMA synchronous"), ==, 2);
    g_assert_cmpint(ask(store, "SELECT length(content) FROM file"), ==, strlen(RECIPE));
    g_assert_cmpstr(batch->recipe_name, ==, "Robert'); DROP TABLE batch;--");
    g_assert_cmpstr(g_hash_table_lookup(batch->values, "lot"), ==, "it's");
    g_assert_null(g_hash_table_lookup(batch->values, "pw"));
}

static void
test_one_program_a_batch(void)
{
    g_autoptr(TmStore) first = open_store();
    g_autoptr(TmStore) second = open_store();
    g_autoptr(TmBatch) held = start_batch(first, "b", NULL);
    g_autoptr(TmBatch) other = start_batch(second, "c", NULL);
    g_autoptr(TmBatch) resumed = NULL;
    g_autoptr(GError) error = NULL;

    g_assert_nonnull(other);
    g_assert_null(start_batch(second, "b", &error));
    tm_assert_refused(error, "another program is running the batch 'b'");
    g_clear_pointer(&first, tm_store_free);
    resumed = start_batch(second, "b", NULL);
    g_assert_cmpint(resumed->id, ==, held->id);
}

static void
test_database_enforces_the_promises(void)
{
    g_autoptr(TmStore) store = open_store();
    g_autoptr(TmBatch) batch = start_batch(store, "b", NULL);
    g_autoptr(TmRecord) first = new_record(batch, 1, "X");
    g_autoptr(TmRecord) second = new_record(batch, 2, "X");
    g_autoptr(GError) error = NULL;
    TmTotals totals;

    g_assert_true(tm_store_add_record(store, first, NULL));
    g_assert_false(tm_store_add_record(store, second, &error));
    g_assert_error(error, TM_STORE_ERROR, TM_STORE_ERROR_CONFLICT);

    /* Only a reject can pass its identity on. */
    first->is_released = TRUE;
    first->outcome = TM_OUTCOME_GOOD;
    g_assert_false(tm_store_update_record(store, first, NULL));
    first->outcome = TM_OUTCOME_REJECTED;
    g_assert_true(tm_store_update_record(store, first, NULL));
    g_assert_true(tm_store_add_record(store, second, NULL));

    g_assert_true(tm_store_spend_serial(store, "c", 9, NULL));
    g_assert_false(tm_store_execute(store, "UPDATE counter SET next = 1", NULL));
    g_assert_false(
        tm_store_execute(store, "UPDATE record SET outcome = 'good', released = 0", NULL));
    g_assert_false(tm_store_execute(store, "DELETE FROM record", NULL));
    g_assert_true(tm_store_audit(store, "test", "a line", NULL));
    g_assert_false(tm_store_execute(store, "DELETE FROM audit", NULL));
    g_assert_true(tm_store_get_totals(store, batch->id, &totals, NULL));
    g_assert_cmpuint(totals.of[TM_OUTCOME_REJECTED], ==, 1);
    g_assert_cmpuint(totals.of[TM_OUTCOME_INTERRUPTED], ==, 1);
}

/* Between reading a counter and spending its serial, no other program may do the same. */
static void
test_transaction_keeps_others_out(void)
{
    g_autoptr(TmStore) store = open_store();
    g_autoptr(TmStore) other = open_store();
    g_auto(TmTransaction) transaction = {0};

    g_assert_true(tm_store_execute(other, "PRAGMA busy_timeout = 0", NULL));
    g_assert_true(tm_store_begin(store, &transaction, NULL));
    g_assert_false(tm_store_spend_serial(other, "c", 1, NULL));
    g_assert_true(tm_transaction_commit(&transaction, NULL));
    g_assert_true(tm_store_spend_serial(other, "c", 1, NULL));
}

static void
test_check_finds_damage(void)
{
    g_autoptr(TmStore) store = open_store();
    g_autoptr(TmBatch) batch = start_batch(store, "b", NULL);
    g_autoptr(GPtrArray) faults = NULL;
    g_autofree gchar *all = NULL;

    for (guint8 i = 1; i <= 2; i++) {
        g_autoptr(TmRecord) record = new_record(batch, i, i == 1 ? "X" : "Y");

        g_assert_true(tm_store_add_record(store, record, NULL));
    }
    faults = tm_store_check(store, NULL);
    g_assert_cmpuint(faults->len, ==, 0);
    g_ptr_array_unref(faults);

    g_assert_true(tm_store_execute(
        store,
        "DROP INDEX no_identity_twice; UPDATE batch SET good = 7;"
        "UPDATE record SET identity = 'X', counter = 'c', serial = 5, from_counter = 1, "
        "protection = 'lock.epc=lock'",
        NULL));
    faults = tm_store_check(store, NULL);
    g_ptr_array_add(faults, NULL);
    all = g_strjoinv("\n", (GStrv)faults->pdata);
    tm_assert_contains(all, "the index no_identity_twice is missing");
    tm_assert_contains(all, "2 tags hold the identity X");
    tm_assert_contains(all, "the counter c is behind its serial 5");
    tm_assert_contains(all, "locks a tag and holds no password");
    tm_assert_contains(all, "the totals of the batch b differ");
}

static guint
count_backups(void)
{
    g_autofree gchar *path = tm_test_path(".");
    g_autoptr(GDir) directory = g_dir_open(path, 0, NULL);
    guint count = 0;

    for (const gchar *name = NULL; (name = g_dir_read_name(directory)) != NULL;)
        count += g_str_has_suffix(name, ".backup") ? 1 : 0;
    return count;
}

static void
test_migration_is_all_or_nothing(void)
{
    g_autoptr(TmStore) store = open_store();
    g_autoptr(TmBatch) batch = start_batch(store, "b", NULL);
    const gint64 version = ask(store, "PRAGMA user_version");
    g_autofree const gchar **scripts = g_new0(const gchar *, (gsize)version + 3);

    for (gint64 i = 0; i < version; i++)
        scripts[i] = "this one has run, and must not run again";
    scripts[version] = "CREATE TABLE later (x)";
    scripts[version + 1] = "this one fails";
    g_assert_false(tm_store_apply_migrations(store, scripts, NULL));
    g_assert_cmpint(ask(store, "PRAGMA user_version"), ==, version);
    g_assert_cmpint(ask(store, "SELECT count(*) FROM sqlite_schema WHERE name = 'later'"), ==, 0);

    scripts[version + 1] = "INSERT INTO later SELECT id FROM batch";
    g_assert_true(tm_store_apply_migrations(store, scripts, NULL));
    g_assert_cmpint(ask(store, "PRAGMA user_version"), ==, version + 2);
    g_assert_cmpint(ask(store, "SELECT x FROM later"), ==, batch->id);
    g_assert_cmpuint(count_backups(), ==, 2);
}

/* The kept file has the batches 1 to 4, and the record 13 is of the third. */
static void
test_upgrade_finds_purposes(void)
{
    g_autofree gchar *kept = tm_test_source_path("tests/compat/format-5/s.db");
    g_autofree gchar *path = tm_test_path("test.db");
    g_autoptr(GBytes) content = tm_file_read(kept, G_MAXINT, NULL);
    g_autoptr(TmStore) store = NULL;
    sqlite3 *db = NULL;

    g_assert_true(g_file_set_contents(path, g_bytes_get_data(content, NULL),
                                      (gssize)g_bytes_get_size(content), NULL));
    g_assert_cmpint(sqlite3_open(path, &db), ==, SQLITE_OK);
    g_assert_cmpint(
        sqlite3_exec(db,
                     "UPDATE batch SET name = 'rework-7' WHERE id = 1;"
                     "UPDATE batch SET name = 'rework-20260105-080000.000001' WHERE id = 2;"
                     "UPDATE record SET replaced_by = 13 WHERE id = 1;"
                     "UPDATE batch SET name = 'bench-20260105-080000.000001' WHERE id = 4",
                     NULL, NULL, NULL),
        ==, SQLITE_OK);
    sqlite3_close(db);

    store = open_store();
    g_assert_cmpint(ask(store, "SELECT count(*) FROM run WHERE (batch, purpose) IN (VALUES "
                               "(1, 'production'), (2, 'rework'), (3, 'rework'), (4, 'bench'))"),
                    ==, 4);
}

static void
test_imported_ranges(void)
{
    static const struct {
        const gchar *identity;
        gboolean is_spent;
    } cases[] = {
        {"(01)09506000134352(21)10", TRUE},  {"(01)09506000134352(21)31", FALSE},
        {"(01)09506000134352(21)1A", FALSE}, {"(01)09506000134369(21)10", FALSE},
        {"(00)395060000000000429", TRUE},    {"(00)395060000000000436", FALSE},
    };
    g_autoptr(TmStore) store = open_store();
    guint64 serial = 0;

    tm_store_import_range(store, "(01)09506000134352", 10, 20, NULL);
    tm_store_import_range(store, "(01)09506000134352", 21, 30, NULL);
    tm_store_import_range(store, "(00)39506000", 42, 42, NULL);
    g_assert_true(tm_store_peek_serial(store, "(01)09506000134352", 10, &serial, NULL));
    g_assert_cmpuint(serial, ==, 31);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        TmIdentityUse use;

        g_assert_true(tm_store_get_use(
            store, &(const TmPlan){.identity = (gchar *)cases[i].identity}, &use, NULL));
        g_assert_cmpint(use.is_spent, ==, cases[i].is_spent);
    }
}

static gboolean
survives_unmaking(TmStore *store)
{
    g_autofree gchar *folder = tm_test_path(".");
    g_autoptr(GDir) files = NULL;

    tm_store_unmake(store);
    tm_store_free(store);
    files = g_dir_open(folder, 0, NULL);
    return g_dir_read_name(files) != NULL;
}

static void
test_only_a_blank_database_is_unmade(void)
{
    g_autofree gchar *path = tm_test_path("test.db");
    TmStore *maker = NULL;
    TmStore *other = NULL;

    g_assert_false(survives_unmaking(open_store()));

    maker = open_store();
    other = open_store();
    g_assert_true(survives_unmaking(maker));
    g_assert_true(survives_unmaking(other));
    g_assert_cmpint(remove(path), ==, 0);

    maker = open_store();
    other = open_store();
    g_assert_true(tm_store_import_range(other, "crates", 1, 9, NULL));
    tm_store_free(other);
    g_assert_true(survives_unmaking(maker));
    g_assert_true(g_file_test(path, G_FILE_TEST_EXISTS));
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/new-database", test_new_database);
    g_test_add_func("/only-a-blank-database-is-unmade", test_only_a_blank_database_is_unmade);
    g_test_add_func("/one-program-a-batch", test_one_program_a_batch);
    g_test_add_func("/enforces-the-promises", test_database_enforces_the_promises);
    g_test_add_func("/transaction-keeps-others-out", test_transaction_keeps_others_out);
    g_test_add_func("/check-finds-damage", test_check_finds_damage);
    g_test_add_func("/migration-is-all-or-nothing", test_migration_is_all_or_nothing);
    g_test_add_func("/upgrade-finds-purposes", test_upgrade_finds_purposes);
    g_test_add_func("/imported-ranges", test_imported_ranges);
    return g_test_run();
}
