/* What it takes to go on with a batch, besides its stored order. */
#pragma once

#include "store/batch.h"

/* The batches (of TmBatch) that were stopped or cut off, the most lately run first and at most
 * `limit`. Those whose latest run was not for production are left out. The caller owns it. */
GPtrArray *tm_store_list_unfinished(TmStore *store, guint limit, GError **error);

/* How a batch was left. It owns its members, and each may be NULL. */
typedef struct {
    gchar *list_encoding; /* as they were given for its latest run */
    gchar *list_sheet;
    gchar *roll; /* of its latest label */
} TmBookmark;

gboolean tm_store_get_bookmark(TmStore *store, gint64 batch_id, TmBookmark *bookmark,
                               GError **error);
void tm_bookmark_clear(TmBookmark *bookmark);

/* Adds the batch's rejects to `counts`, which has TM_N_REASONS members. */
gboolean tm_store_count_rejects(TmStore *store, gint64 batch_id, guint64 *counts, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmBookmark, tm_bookmark_clear)
