/* The built programs against each other: `tagmill sim` in one process and `tagmill` in others, all
 * in the running case's directory. The caller owns every result. */
#pragma once

#include "support/program.h"
#include "support/rig.h"
#include "support/support.h"

#define TM_TEST_DB "--db", "test.db"
#define TM_TEST_WIRED "--pass-output", "1", "--fail-output", "2"

typedef struct {
    GSubprocess *process;
    gchar *address;
} TmTestSim;

/* `options` are separated by spaces. Unless they ask for a pty, it listens on loopback. */
TmTestSim *tm_test_sim_start(const gchar *family, const gchar *options);
/* Ends it, and returns its dump. */
JsonNode *tm_test_sim_stop(TmTestSim *sim);
void tm_test_sim_free(TmTestSim *sim);

/* Runs `tagmill`, which must end with that status; returns its standard output or, for any status
 * but 0, its standard error. */
gchar *tm_test_expect(gint status, const gchar *const *args);
/* The same, asserting that the text contains `part`. */
void tm_test_expect_text(gint status, const gchar *part, const gchar *const *args);

/* Runs a recipe to its end on an emulator in the same process, in test.db, and returns the dump.
 * `reader` is FAMILY?OPTIONS. */
JsonNode *tm_test_run_batch(gint status, const gchar *recipe, const gchar *reader,
                            const gchar *batch, const gchar *const *args);

gchar *tm_test_example(const gchar *name);
JsonNode *tm_test_read_json(const gchar *name);
/* The JSON report of a batch in test.db. */
JsonNode *tm_test_report(const gchar *batch);
gint64 tm_test_total(JsonNode *report, const gchar *outcome);
/* The last entry with that ID in a report or a dump, which it belongs to; or NULL. */
JsonObject *tm_test_find_tag(JsonNode *root, const gchar *id);

/* That the report has so many good tags, that each is in the dump just as reported, that no two
 * share an EPC, and that no other tag was passed. */
void tm_assert_dump_agrees(JsonNode *report, JsonNode *dump, guint good);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmTestSim, tm_test_sim_free)
