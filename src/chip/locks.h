/* Lock states, and the Gen2 Lock payload that sets them. */
#pragma once

#include <glib.h>

/* In the payload's order. */
typedef enum {
    TM_AREA_KILL_PASSWORD,
    TM_AREA_ACCESS_PASSWORD,
    TM_AREA_EPC,
    TM_AREA_TID,
    TM_AREA_USER,
    TM_N_AREAS,
} TmArea;

/* The values are an area's two action bits: lock, then permanent. */
typedef enum {
    TM_LOCK_OPEN,
    TM_LOCK_PERMAOPEN,
    TM_LOCK_LOCKED,
    TM_LOCK_PERMALOCKED,
} TmLockState;

extern const gchar *const tm_area_names[];
extern const gchar *const tm_lock_state_names[];
/* What a recipe says to get each state: unlock, permaunlock, lock, permalock. */
extern const gchar *const tm_lock_verbs[];

/* The payload's two halves of ten bits. All zeros changes nothing. */
typedef struct {
    guint16 mask;
    guint16 action;
} TmLocks;

/* Permalocks everything: the one payload that some chips take. */
#define TM_LOCKS_ALL ((TmLocks){0x3FF, 0x3FF})

gboolean tm_lock_state_is_locked(TmLockState state);
gboolean tm_lock_state_is_permanent(TmLockState state);

void tm_locks_set(TmLocks *locks, TmArea area, TmLockState state);
gboolean tm_locks_has(TmLocks locks, TmArea area);
TmLockState tm_locks_get(TmLocks locks, TmArea area);
gboolean tm_locks_is(TmLocks locks, TmArea area, TmLockState state);
gboolean tm_locks_are_permanent(TmLocks locks);

/* The 20 bits as they go on the air. */
guint32 tm_locks_to_payload(TmLocks locks);
TmLocks tm_locks_from_payload(guint32 payload);
