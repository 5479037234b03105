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

void
tm_test_add_disk(void)
{
    tm_test_add_stories("disk", stories);
    g_test_add_func("/disk/stopped-output", test_stopped_output);
    g_test_add_data_func("/disk/restore", NULL, test_restore);
    g_test_add_data_func("/disk/restore-plain-copy", "plain", test_restore);
    g_test_add_func("/disk/restore-elsewhere", test_restore_elsewhere);
    g_test_add_func("/disk/restore-with-stale-ledger", test_restore_with_stale_ledger);
}
