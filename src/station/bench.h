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
    TmEndpoint *endpoint; /* connected */
    gchar *database;
    TmStore *store; /* NULL while there is no database */
    TmUser user;    /* for whom it changes tags; nobody until the caller sets it */
    TmRecipe *any_tag;
    TmField *field;
} TmBench;

/* `database` and `trace_path` may be NULL. */
TmBench *tm_bench_new(const gchar *address, const gchar *database, const gchar *trace_path,
                      GError **error);
void tm_bench_free(TmBench *bench);

/* The tags in the field (of TmFieldTag), until the next look. */
const GArray *tm_bench_look(TmBench *bench, GError **error);
/* The tag with that ID or, if `id` is empty, the only one there. */
gboolean tm_bench_choose(TmBench *bench, const TmTagId *id, TmFieldTag *tag, GError **error);
/* The latest record of what became of it, which the caller owns; or NULL. */
gboolean tm_bench_get_history(TmBench *bench, const TmFieldTag *tag, TmRecord **history,
                              GError **error);

/* A row for each tag; all that can be read of one; and its records. The caller owns the results. */
TmTable *tm_bench_scan(TmBench *bench, GError **error);
TmTable *tm_bench_read(TmBench *bench, const TmFieldTag *tag, GError **error);
TmTable *tm_bench_list_records(TmBench *bench, const TmFieldTag *tag, GError **error);

/* What to do to the tag. It borrows its members. */
typedef struct {
    const gchar *name;            /* a word for it, such as "write" */
    const gchar *recipe;          /* the lines that follow the recipe's name */
    const gchar *const *settings; /* NAME=VALUE: users' text goes here, never into the recipe */
    gboolean has_consent;
    gboolean is_rework;
} TmBenchJob;

/* The launch uses the bench's reader, and must be freed before the bench. */
TmLaunch *tm_bench_launch(TmBench *bench, const TmFieldTag *tag, const TmBenchJob *job,
                          GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmBench, tm_bench_free)
