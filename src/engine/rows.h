/* Which rows of an order still want tags. */
#pragma once

#include "engine/job.h"
#include "store/record.h"

typedef struct TmRows TmRows;

/* Counts what the batch's earlier runs did. Borrows the job's order. */
TmRows *tm_rows_new(const TmJob *job, GError **error);
void tm_rows_free(TmRows *rows);

/* The row for that tag. Fails with TM_REJECT if the list goes by TID and does not want it. */
gboolean tm_rows_choose(TmRows *rows, const TmTagId *tag, guint *row, GError **error);
/* A kill list's row for a tag with that TID or identity. */
gboolean tm_rows_find(const TmRows *rows, const TmTagId *tag, const TmEpcBank *epc, guint *row);

/* Gives the row to a record that has no outcome yet; the second is to be called when it gets one.
 */
void tm_rows_assign(TmRows *rows, guint row, TmRecord *record);
void tm_rows_note_outcome(TmRows *rows, const TmRecord *record);
/* Fails, with the reason, once no tag that is not yet in the batch could be used. */
gboolean tm_rows_check_open(TmRows *rows, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmRows, tm_rows_free)
