/* All that can be read of one tag at the bench. A reading owns its members, and holds no password.
 */
#pragma once

#include "station/bench.h"

typedef enum {
    TM_PASSWORD_IS_UNKNOWN,
    TM_PASSWORD_IS_ZERO,
    TM_PASSWORD_IS_READABLE,
    TM_PASSWORD_IS_LOCKED,
} TmPasswordState;

typedef struct {
    TmTable *facts; /* in words; a part that the tag will not give is a row that says why */
    GBytes *id;     /* the whole TID bank, or the UID */
    GBytes *user;   /* NULL if it has none, or will not give it */
    TmPasswordState passwords[TM_AREA_ACCESS_PASSWORD + 1]; /* by TmArea */
    guint block_bytes;                                      /* ISO 15693 */
    TmProtection locked; /* the blocks that an ISO 15693 tag says are locked */
} TmReading;

TmReading *tm_reading_new(TmBench *bench, const TmFieldTag *tag, GError **error);
void tm_reading_free(TmReading *reading);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmReading, tm_reading_free)
