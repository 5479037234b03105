/* The register of batches: which there are, how each stands, and who ran it on what. */
#pragma once

#include "store/batch.h"
#include "store/history.h"

typedef enum {
    TM_BATCH_RUNNING,
    TM_BATCH_COMPLETE,
    TM_BATCH_STOPPED,
    TM_BATCH_CUT_OFF, /* its latest run never recorded its end */
    TM_N_BATCH_STATES,
} TmBatchState;

extern const gchar *const tm_batch_state_names[];

TmBatchState tm_store_get_batch_state(TmStore *store, const TmBatch *batch);

/* It borrows its members. Each text may be NULL, and its case does not matter. */
typedef struct {
    TmPeriod period;            /* in which it was worked on */
    TmBatchState state;         /* TM_N_BATCH_STATES for any */
    const gchar *operator_name; /* of any of its runs */
    const gchar *recipe;        /* a part of its recipe's name */
    const gchar *text;          /* a part of its name, recipe, list, values or operators */
} TmBatchFilter;

/* The batches (of TmBatch) that match, oldest first. The caller owns the result. */
GPtrArray *tm_store_list_batches(TmStore *store, const TmBatchFilter *filter, GError **error);

/* Who and what ran a scope: each name once, in order of first use. It owns its members. */
typedef struct {
    GPtrArray *operators; /* these three are NULL-terminated arrays of text */
    GPtrArray *readers;
    GPtrArray *recipe_hashes;
    gboolean is_rehearsal; /* at least one run was on a sim: address */
} TmCrew;

gboolean tm_store_get_crew(TmStore *store, const TmScope *scope, TmCrew *crew, GError **error);
void tm_crew_clear(TmCrew *crew);
gboolean tm_address_is_rehearsal(const gchar *address);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmCrew, tm_crew_clear)
