/* A disk that fails, and a database that is put back. */
#include <glib/gstdio.h>

#include "engine/story.h"
#include "store/ledger.h"
#include "store/maintenance.h"
#include "support/support.h"

#define OUTCOMES "SELECT outcome || ':' || serial FROM record"

/* Before the intent, the label stays unwritten, which the oracle checks. After it, no pass. */
/* clang-format off */
static const TmTestStory stories[] = {
    {"full", "nur", "", {
        {{.script = "label 1, fill-disk"}, "good", "P", "the disk is full", OUTCOMES, "good:1000"},
        {{.script = "writes 1, fill-disk"}, "", "P", "the disk is full",
         OUTCOMES, "good:1000 interrupted:1001"},
        {{.script = "fill-disk"}, "", "P", "the disk is full"},
        {{.count = 3}, "good good", "PPP", NULL, OUTCOMES, "good:1000 good:1001 good:1002"}}},
    {"read-only", "nur", "", {
        {{.script = "label 1, protect-disk"}, "good", "P", "it is read-only", OUTCOMES, "good:1000"},
        {{.script = "writes 1, protect-disk"}, "", "P", "it is read-only"},
        {{.count = 2}, "good", "PP", NULL, OUTCOMES, "good:1000 good:1001"}}},
    {"locked", "nur", "", {
        {{.script = "label 1, lock-database"}, "good", "P", "keeps it locked", OUTCOMES, "good:1000"},
        {{.script = "writes 1, lock-database"}, "", "P", "keeps it locked"},
        {{.count = 2}, "good", "PP", NULL, OUTCOMES, "good:1000 good:1001"}}},
    {NULL},
};
/* clang-format on */

static void
test_stopped_output(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("metratec-uhf", "");

    tm_test_plant_run(plant, (TmTestShift){.wiring = "busy-output=3;stopped-output=4",
                                           .script = "label 1, fill-disk"});
    g_assert_cmphex(g_array_index(plant->outputs, TmTestOutputs, plant->outputs->len - 1).pins, ==,
                    TM_PIN_BIT(4));
    g_assert_cmpuint(tm_sim_line_get_tag(plant->line, 1)->writes, ==, 0);
}

static void
copy_file(const TmTestPlant *plant, const gchar *backup)
{
    g_autoptr(GFile) from = g_file_new_for_path(plant->database);
    g_autoptr(GFile) to = g_file_new_for_path(backup);

    g_assert_true(g_file_copy(from, to, G_FILE_COPY_NONE, NULL, NULL, NULL, NULL));
}

static void
back_up(const TmTestPlant *plant, const gchar *backup)
{
    g_autoptr(TmStore) store = tm_store_open(plant->database, TM_STORE_EXISTING, NULL);

    g_assert_true(tm_store_backup(store, backup, NULL));
}

/* Serials 1000 and 1001 are in the copy. It knows nothing of 5000 to 5002, nor of another GTIN. */
static TmTestPlant *
spend_and_restore(void (*copy)(const TmTestPlant *plant, const gchar *backup))
{
    TmTestPlant *plant = tm_test_plant_new("nur", "");
    g_autofree gchar *backup = tm_test_path("backup.db");

    tm_test_plant_run(plant, (TmTestShift){.count = 2});
    copy(plant, backup);
    tm_test_plant_run(plant,
                      (TmTestShift){.changes = "serial.first=5000", .batch = "later", .count = 3});
    tm_test_plant_run(
        plant, (TmTestShift){.changes = "epc.gtin=09506000134369", .batch = "other", .count = 1});
    g_assert_cmpint(g_rename(backup, plant->database), ==, 0);
    return plant;
}

/* The records made since are gone, so the oracle would rightly complain. */
static void
assert_next_serials(TmTestPlant *plant, const gchar *expected)
{
    tm_test_plant_run(plant, (TmTestShift){.changes = "serial.first=5000",
                                           .batch = "later",
                                           .count = 1,
                                           .may_break_promises = TRUE});
    tm_test_plant_run(plant, (TmTestShift){.changes = "epc.gtin=09506000134369",
                                           .batch = "other",
                                           .count = 1,
                                           .may_break_promises = TRUE});
    tm_assert_query(plant->database, "SELECT serial FROM record WHERE batch > 1", expected);
}

static void
test_restore(gconstpointer is_plain_copy)
{
    g_autoptr(TmTestPlant) plant = spend_and_restore(is_plain_copy != NULL ? copy_file : back_up);

    assert_next_serials(plant, "6003 2001");
    tm_assert_query(plant->database, "SELECT count(*) FROM audit WHERE action = 'restore'", "2");
}

static gchar *
get_ledger(const TmTestPlant *plant)
{
    g_autofree gchar *uuid = tm_test_query(plant->database, "SELECT uuid FROM station");

    return g_build_filename(g_get_user_state_dir(), "tagmill", "serials", uuid, NULL);
}

static void
test_restore_elsewhere(void)
{
    g_autoptr(TmTestPlant) plant = spend_and_restore(back_up);
    g_autofree gchar *ledger = get_ledger(plant);
    g_autofree gchar *lost = tm_test_path("lost-ledger");
    g_autoptr(TmStore) store = NULL;

    g_assert_cmpint(g_rename(ledger, lost), ==, 0);
    tm_test_plant_run(plant, (TmTestShift){.count = 3, .may_break_promises = TRUE});
    tm_assert_contains(plant->messages->str, "tagmill db recover");
    g_assert_cmpstr(plant->verdicts->str, ==, "");

    store = tm_store_open(plant->database, TM_STORE_EXISTING, NULL);
    g_assert_true(tm_ledger_recover(store, 100, NULL));
    assert_next_serials(plant, "5100 1100");
}

/* A damaged note moves no counter, and vouches for no backup. */
static void
test_restore_with_damaged_ledger(void)
{
    g_autoptr(TmTestPlant) plant = spend_and_restore(back_up);
    g_autofree gchar *ledger = get_ledger(plant);
    g_autofree gchar *note = g_build_filename(ledger, "damaged", NULL);
    g_autoptr(TmStore) store = NULL;

    g_assert_true(g_file_set_contents(note, "-0000000000000005003 (01)09506000134369", -1, NULL));
    tm_test_plant_run(plant, (TmTestShift){.count = 3, .may_break_promises = TRUE});
    tm_assert_contains(plant->messages->str, "is damaged; run 'tagmill db recover");

    store = tm_store_open(plant->database, TM_STORE_EXISTING, NULL);
    g_assert_true(tm_ledger_recover(store, 1, NULL));
    assert_next_serials(plant, "6003 2001");
    tm_assert_contains(plant->messages->str, "is damaged");
}

/* A power cut has left the ledger behind even the backup. */
static void
test_restore_with_stale_ledger(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "");
    g_autofree gchar *backup = tm_test_path("backup.db");
    g_autofree gchar *counter = NULL;
    TmStore *store = NULL;

    tm_test_plant_run(plant, (TmTestShift){.count = 2});
    back_up(plant, backup);
    tm_test_plant_run(plant, (TmTestShift){.count = 4});
    counter = tm_test_query(plant->database, "SELECT name FROM counter");
    store = tm_store_open(plant->database, TM_STORE_EXISTING, NULL);
    g_assert_true(tm_ledger_note(store, counter, 1001, NULL));
    tm_store_free(store);

    g_assert_cmpint(g_rename(backup, plant->database), ==, 0);
    tm_test_plant_run(plant, (TmTestShift){.count = 3, .may_break_promises = TRUE});
    tm_assert_query(plant->database, "SELECT serial FROM record", "1000 1001 2001");
}

typedef struct {
    TmTestPlant *plant;
    TmStore *store;
    TmTransaction transaction;
    gboolean has_claimed;
} Rival;

/* Claims the second label as it comes, and commits only once the station waits for the lock: by
 * then the station has found that the tag has no history. */
static gint64
claim_first(gpointer data)
{
    Rival *rival = data;
    TmSimLine *line = rival->plant->line;

    if (!rival->has_claimed && tm_sim_line_get_position(line) == 1) {
        g_autoptr(TmRecord) record = tm_record_new();

        rival->has_claimed = TRUE;
        record->batch_id = 1;
        record->tag = tm_sim_line_get_tag(line, 1)->id;
        record->is_decisive = TRUE;
        tm_record_set_outcome(record, TM_OUTCOME_INTERRUPTED, TM_REASON_CUT_SHORT, NULL);
        rival->store = tm_store_open(rival->plant->database, TM_STORE_EXISTING, NULL);
        g_assert_true(tm_store_begin(rival->store, &rival->transaction, NULL));
        g_assert_true(tm_store_add_record(rival->store, record, NULL));
    } else if (rival->store != NULL && rival->plant->disk->n_sleeps > 0) {
        TmStore *store = g_steal_pointer(&rival->store);

        g_assert_true(tm_transaction_commit(&rival->transaction, NULL));
        tm_store_free(store);
    }
    return G_MAXINT64;
}

static void
test_two_programs_one_tag(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "");
    Rival rival = {plant};

    plant->wire->on_time = claim_first;
    plant->wire->data = &rival;
    tm_test_plant_run(plant, (TmTestShift){.count = 2});
    tm_assert_contains(plant->messages->str, "another program has begun this tag");
    g_assert_cmpuint(tm_sim_line_get_tag(plant->line, 1)->writes, ==, 0);
    tm_assert_query(plant->database, "SELECT next FROM counter", "1001");
}

void
tm_test_add_disk(void)
{
    tm_test_add_stories("disk", stories);
    g_test_add_func("/disk/two-programs-one-tag", test_two_programs_one_tag);
    g_test_add_func("/disk/stopped-output", test_stopped_output);
    g_test_add_data_func("/disk/restore", NULL, test_restore);
    g_test_add_data_func("/disk/restore-plain-copy", "plain", test_restore);
    g_test_add_func("/disk/restore-elsewhere", test_restore_elsewhere);
    g_test_add_func("/disk/restore-with-damaged-ledger", test_restore_with_damaged_ledger);
    g_test_add_func("/disk/restore-with-stale-ledger", test_restore_with_stale_ledger);
}
