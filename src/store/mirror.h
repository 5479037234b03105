/* A copy of the plant's records in a station's own format, so that whatever lists, finds or reports
 * on a station does so on the plant. It is only ever filled from the server. */
#pragma once

#include "store/store.h"

/* In the order in which they are to be filled. */
typedef enum {
    TM_MIRROR_BATCHES,
    TM_MIRROR_RUNS,
    TM_MIRROR_RECORDS,
    TM_MIRROR_AUDIT_TRAIL,
    TM_MIRROR_ROLL_AUDITS,
    TM_MIRROR_FINDINGS,
    TM_MIRROR_SPENT_RANGES,
    TM_MIRROR_SPENT_IDENTITIES,
    TM_N_MIRROR_PARTS,
} TmMirrorPart;

/* Makes it if need be. The caller owns the result. */
TmStore *tm_mirror_open(const gchar *path, GError **error);

/* The server's `seq` and `n` of the last row that a part has been given. */
typedef struct {
    gint64 seq;
    gint64 n;
} TmMirrorPosition;

gboolean tm_mirror_get_position(TmStore *mirror, TmMirrorPart part, TmMirrorPosition *position,
                                GError **error);
/* These two run within a transaction. `cells` has the server's `n` and then the part's columns, in
 * the order of mirror.c, as text or NULL. */
gboolean tm_mirror_put(TmStore *mirror, TmMirrorPart part, const gchar *const *cells, guint n_cells,
                       GError **error);
gboolean tm_mirror_set_position(TmStore *mirror, TmMirrorPart part, TmMirrorPosition position,
                                GError **error);
/* `batches` is a JSON array of the numbers of those that are running. */
gboolean tm_mirror_set_running(TmStore *mirror, const gchar *batches, GError **error);

/* The name STATION/BATCH of the one batch that `name` means, with or without its station. The
 * caller owns it. */
gchar *tm_mirror_find_batch_name(TmStore *mirror, const gchar *name, GError **error);
