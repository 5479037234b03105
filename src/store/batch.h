/* Batches, and the runs that work on them. A batch owns its members. */
#pragma once

#include "recipe/order.h"
#include "store/outcome.h"
#include "store/store.h"

typedef struct {
    gint64 id;
    gchar *name;
    gchar *recipe_name;
    gchar *fingerprint; /* of its order */
    gint64 created_us;
    guint64 target; /* 0 for none */
    TmTotals totals;
    GHashTable *values; /* name -> text, without those that go into a password */

    /* Of its latest run. */
    gint64 started_us;
    gint64 ended_us; /* 0 while it runs, or if it was cut off */
    gchar *operator_name;
    gchar *reader;
    gchar *reader_model;
    gchar *recipe_sha256;
    gchar *list_name;   /* may be NULL */
    gchar *stop_reason; /* may be NULL */
} TmBatch;

typedef enum {
    TM_PURPOSE_PRODUCTION,
    TM_PURPOSE_REWORK, /* or voiding */
    TM_PURPOSE_BENCH,
} TmPurpose;

/* What a run is started with. It borrows its members. */
typedef struct {
    const TmOrder *order;
    const TmListOptions *list_options;
    guint64 target;
    const gchar *reader;
    const gchar *reader_model;
    gboolean has_consent;
    TmPurpose purpose;
} TmRunStart;

/* Fails with TM_STORE_ERROR_NOT_FOUND if there is none. */
TmBatch *tm_store_find_batch(TmStore *store, const gchar *name, GError **error);
TmBatch *tm_store_get_batch(TmStore *store, gint64 id, GError **error);
void tm_batch_free(TmBatch *batch);
gboolean tm_batch_is_complete(const TmBatch *batch);
/* Refuses an order other than the one that the batch was begun with. */
gboolean tm_batch_check_order(const TmBatch *batch, const TmOrder *order, GError **error);

/* Makes the order's batch, or resumes it, and keeps other programs from running it for as long as
 * the store is open. Returns the batch, which the caller owns. */
TmBatch *tm_store_start_run(TmStore *store, const TmRunStart *start, gint64 *run_id,
                            GError **error);
/* `stop_reason` is NULL for a run that was done. */
gboolean tm_store_end_run(TmStore *store, gint64 run_id, const gchar *stop_reason, GError **error);

gboolean tm_store_get_totals(TmStore *store, gint64 batch_id, TmTotals *totals, GError **error);
/* Adds to `done`, for each of the order's rows, its good or killed tags, and to `waiting` its
 * interrupted ones. */
gboolean tm_store_count_rows(TmStore *store, gint64 batch_id, guint n_rows, guint32 *done,
                             guint32 *waiting, GError **error);
/* The position of the batch's latest label on that roll, which may be NULL; 0 if there is none. */
gboolean tm_store_get_position(TmStore *store, gint64 batch_id, const gchar *roll,
                               guint64 *position, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmBatch, tm_batch_free)
