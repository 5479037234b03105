/* One tag at the bench. Looking changes nothing. A change is a batch of one label, with a recipe
 * that is made up for it, so it has every check, consent and record that a batch has.
 *
 * A bench owns its members. */
#pragma once

#include "engine/field.h"
#include "station/launch.h"
#include "store/record.h"

typedef struct {
    TmCatalogue *catalogue;
    TmEndpoint *endpoint;
    gchar *database;
    TmStore *store; /* NULL while there is no database */
    TmUser user;    /* for whom it changes tags; nobody until the caller sets it */
    TmRecipe *any_tag;
    TmField *field;
} TmBench;

/* `database` and `trace_path` may be NULL. */
TmBench *tm_bench_new(const gchar *address, const gchar *database, const gchar *trace_path,
                      GError **error);
/* The same, for a caller that connects the reader itself. */
TmBench *tm_bench_new_unconnected(const gchar *address, const gchar *database,
                                  const gchar *trace_path, GError **error);
void tm_bench_free(TmBench *bench);

/* The tags in the field (of TmFieldTag), until the next look. */
const GArray *tm_bench_look(TmBench *bench, GError **error);
/* The tag with that ID or, if `id` is empty, the only one there. */
gboolean tm_bench_choose(TmBench *bench, const TmTagId *id, TmFieldTag *tag, GError **error);
/* Looks once for a tag whose ID starts with `id` and which, unless that is NULL, has `identity`.
 * *found is NULL if none is heard, and lasts until the next look. */
gboolean tm_bench_locate(TmBench *bench, const TmTagId *id, const gchar *identity,
                         const TmSighting **found, GError **error);
/* The latest record of what became of it, which the caller owns; or NULL. */
gboolean tm_bench_get_history(TmBench *bench, const TmFieldTag *tag, TmRecord **history,
                              GError **error);

/* The columns of a scan. */
typedef enum {
    TM_SCAN_ID,
    TM_SCAN_CHIP,
    TM_SCAN_RSSI,
    TM_SCAN_EPC,
    TM_SCAN_MEANING,
    TM_SCAN_OUTCOME,
    TM_SCAN_BATCH,
} TmScanColumn;

/* A row for each tag, in the order of the look that it takes; and one tag's records. The caller
 * owns the results. */
TmTable *tm_bench_scan(TmBench *bench, GError **error);
TmTable *tm_bench_list_records(TmBench *bench, const TmFieldTag *tag, GError **error);
/* The locks that were proven on it, by its records. Gen2 has no way to ask a tag for them. */
gboolean tm_bench_recall_locks(TmBench *bench, const TmFieldTag *tag, TmProtection *protection,
                               GError **error);

/* What to do to the tag. It borrows its members. */
typedef struct {
    const gchar *name;            /* a word for it, such as "write" */
    const gchar *recipe;          /* the lines that follow the recipe's name */
    const gchar *const *settings; /* NAME=VALUE: users' text goes here, never into the recipe */
    gboolean has_consent;
    gboolean is_rework;
    TmRight right; /* TM_RIGHT_NONE leaves it to the recipe */
} TmBenchJob;

/* The recipe that tm_bench_launch() would run, once it is seen to suit the chip and the reader. The
 * caller owns it. */
TmRecipe *tm_bench_review(TmBench *bench, const TmFieldTag *tag, const TmBenchJob *job,
                          GError **error);
/* The launch uses the bench's reader, and must be freed before the bench. */
TmLaunch *tm_bench_launch(TmBench *bench, const TmFieldTag *tag, const TmBenchJob *job,
                          GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmBench, tm_bench_free)
