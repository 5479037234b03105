#include "chip/locks.h"

#define LOCK_BIT 2U
#define PERMANENT_BIT 1U
#define BOTH_BITS 3U
#define ALL_PERMANENT_BITS 0x155U

const gchar *const tm_area_names[] = {
    "kill-password", "access-password", "epc", "tid", "user", NULL,
};
const gchar *const tm_lock_state_names[] = {"open", "permaopen", "locked", "permalocked", NULL};
const gchar *const tm_lock_verbs[] = {"unlock", "permaunlock", "lock", "permalock", NULL};

static guint
shift_of(TmArea area)
{
    return 2 * (TM_AREA_USER - area);
}

gboolean
tm_lock_state_is_locked(TmLockState state)
{
    return (state & LOCK_BIT) != 0;
}

gboolean
tm_lock_state_is_permanent(TmLockState state)
{
    return (state & PERMANENT_BIT) != 0;
}

void
tm_locks_set(TmLocks *locks, TmArea area, TmLockState state)
{
    const guint shift = shift_of(area);
    const guint others = ~(BOTH_BITS << shift);
    /* A reversible state leaves the permanent bit unmasked: M700 chips take no other form. */
    const guint mask = tm_lock_state_is_permanent(state) ? BOTH_BITS : LOCK_BIT;

    locks->mask = (guint16)((locks->mask & others) | mask << shift);
    locks->action = (guint16)((locks->action & others) | (guint)state << shift);
}

gboolean
tm_locks_has(TmLocks locks, TmArea area)
{
    return ((guint)locks.mask >> shift_of(area) & BOTH_BITS) != 0;
}

TmLockState
tm_locks_get(TmLocks locks, TmArea area)
{
    return (TmLockState)((guint)(locks.action & locks.mask) >> shift_of(area) & BOTH_BITS);
}

gboolean
tm_locks_is(TmLocks locks, TmArea area, TmLockState state)
{
    return tm_locks_has(locks, area) && tm_locks_get(locks, area) == state;
}

gboolean
tm_locks_are_permanent(TmLocks locks)
{
    return (locks.mask & locks.action & ALL_PERMANENT_BITS) != 0;
}

guint32
tm_locks_to_payload(TmLocks locks)
{
    return (guint32)locks.mask << 10 | locks.action;
}

TmLocks
tm_locks_from_payload(guint32 payload)
{
    return (TmLocks){.mask = payload >> 10 & 0x3FF, .action = payload & 0x3FF};
}
