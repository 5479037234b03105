/* Lets another thread follow a store's long reads, such as a report's, and cancel them. */
#pragma once

#include <gio/gio.h>

#include "store/history.h"

/* It belongs to the caller, and starts as all zeros. */
typedef struct {
    gsize expected; /* records, counted once for each pass over them */
    gsize read;
} TmProgress;

/* Once `cancellable` is cancelled, queries soon fail with G_IO_ERROR_CANCELLED. Both are borrowed
 * for as long as the store is used, and either may be NULL. */
void tm_store_watch(TmStore *store, GCancellable *cancellable, TmProgress *progress);
/* Fails if the store's work was cancelled. */
gboolean tm_store_may_go_on(const TmStore *store, GError **error);
/* Says how often the scope's records are about to be gone through. */
gboolean tm_store_expect_passes(TmStore *store, const TmScope *scope, guint passes, GError **error);
/* For the files of the store that go through records. */
void tm_store_note_progress(TmStore *store);

/* From 0 to 1, or -1 while it is not known. It may be called on any thread. */
gdouble tm_progress_get_share(TmProgress *progress);
