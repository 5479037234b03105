/* Finds the password that a Gen2 tag has, and gives it new ones. */
#include "engine/cycle-gen2.h"

#include "base/bits.h"

/* Given to a reject only so that it can be killed a moment later. */
#define THROWAWAY_KILL_PASSWORD 0xDEADDEAD

static void
add_key(GArray *keys, guint32 key)
{
    for (guint i = 0; i < keys->len; i++) {
        if (g_array_index(keys, guint32, i) == key)
            return;
    }
    if (key != 0)
        g_array_append_val(keys, key);
}

/* It is readable, or else one of those known. */
gboolean
tm_gen2_find_key(TmCycle *cycle, GError **error)
{
    const TmPlan *plan = cycle->plan;
    g_autoptr(GArray) keys = g_array_new(FALSE, FALSE, sizeof(guint32));
    TmStep step = TM_STEP_DONE;
    guint8 held[2 * TM_PASSWORD_WORDS];

    cycle->target.password = 0;
    if (cycle->is_resumed)
        add_key(keys, plan->passwords[TM_PASSWORD_ACCESS]);
    add_key(keys, plan->passwords[TM_PASSWORD_CURRENT]);
    for (guint i = 0; cycle->stored_keys != NULL && i < cycle->stored_keys->len; i++)
        add_key(keys, g_array_index(cycle->stored_keys, guint32, i));
    if (keys->len == 0 || !tm_chip_has_area(cycle->chip, TM_AREA_ACCESS_PASSWORD))
        return TRUE;

    step = tm_gen2_read(cycle, 0, TM_BANK_RESERVED, TM_WORD_ACCESS_PASSWORD, held,
                        TM_PASSWORD_WORDS, error);
    if (step == TM_STEP_DONE) {
        cycle->target.password = (guint32)tm_bits_get(held, 0, 32);
        return TRUE;
    }
    if (step != TM_STEP_LOCKED)
        return tm_cycle_reject(cycle, step, TM_REASON_WRITE_FAILED, "reading the access password",
                               error);
    for (guint i = 0; i < keys->len && step != TM_STEP_ABORTED; i++) {
        cycle->target.password = g_array_index(keys, guint32, i);
        step = tm_gen2_read(cycle, cycle->target.password, TM_BANK_RESERVED,
                            TM_WORD_ACCESS_PASSWORD, held, TM_PASSWORD_WORDS, error);
        /* A tag that answers at all has taken the password. */
        if (step == TM_STEP_DONE || step == TM_STEP_LOCKED)
            return TRUE;
    }
    return tm_cycle_reject(cycle, step, TM_REASON_WRONG_PASSWORD, "no known password opens it",
                           error);
}

/* A password that went wrong under its own lock could never be found again, so a locked one is
 * unlocked first. It is added to `locks`, to be locked again, unless the plan says otherwise. */
static gboolean
unlock_password(TmCycle *cycle, TmArea area, TmLocks *locks, GError **error)
{
    const guint word =
        area == TM_AREA_KILL_PASSWORD ? TM_WORD_KILL_PASSWORD : TM_WORD_ACCESS_PASSWORD;
    guint8 held[2 * TM_PASSWORD_WORDS];
    TmLocks open = {0};

    tm_locks_set(&open, area, TM_LOCK_OPEN);
    tm_chip_plan_locks(cycle->chip, open, &open, NULL);
    for (guint tries = 0; tries <= cycle->retries; tries++) {
        const TmStep read =
            tm_gen2_read(cycle, 0, TM_BANK_RESERVED, word, held, TM_PASSWORD_WORDS, error);

        if (read != TM_STEP_LOCKED)
            return read != TM_STEP_ABORTED;
        if (!tm_locks_has(*locks, area) && !(cycle->chip->passwords == TM_PASSWORDS_SHARED &&
                                             tm_locks_has(*locks, TM_AREA_ACCESS_PASSWORD)))
            tm_locks_set(locks, area, TM_LOCK_LOCKED);
        if (TM_STEP(cycle, error, tm_reader_lock, &cycle->target, open) == TM_STEP_ABORTED)
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_gen2_write_passwords(TmCycle *cycle, TmLocks *locks, GError **error)
{
    const TmPlan *plan = cycle->plan;
    const gboolean has_kill = plan->has_password[TM_PASSWORD_KILL];
    const gboolean has_access = plan->has_password[TM_PASSWORD_ACCESS];
    const guint32 key = cycle->target.password;
    const guint word = has_kill ? TM_WORD_KILL_PASSWORD : TM_WORD_ACCESS_PASSWORD;
    guint8 image[2 * TM_RESERVED_WORDS];
    guint8 held[2 * TM_RESERVED_WORDS];
    const TmGen2Region region = {"passwords", TM_BANK_RESERVED, word,
                                 (has_kill ? 2U : 0) + (has_access ? 2U : 0), image + 2 * word};

    if (region.words == 0)
        return TRUE;
    tm_bits_put(image, 16 * TM_WORD_KILL_PASSWORD, 32, plan->passwords[TM_PASSWORD_KILL]);
    tm_bits_put(image, 16 * TM_WORD_ACCESS_PASSWORD, 32, plan->passwords[TM_PASSWORD_ACCESS]);
    if (key != 0 || cycle->is_resumed) {
        const TmStep read =
            tm_gen2_read(cycle, key, TM_BANK_RESERVED, word, held, region.words, error);

        if (read == TM_STEP_DONE ? tm_gen2_count_differences(&region, held) == 0
                                 : read == TM_STEP_LOCKED && cycle->is_sealed)
            return TRUE;
        if (read != TM_STEP_DONE)
            return tm_cycle_reject(
                cycle, read, read == TM_STEP_LOCKED ? TM_REASON_LOCKED : TM_REASON_WRITE_FAILED,
                "reading the passwords", error);
    }
    if (key != 0 &&
        ((has_access && !unlock_password(cycle, TM_AREA_ACCESS_PASSWORD, locks, error)) ||
         (has_kill && !unlock_password(cycle, TM_AREA_KILL_PASSWORD, locks, error))))
        return FALSE;
    /* Open passwords need no Access, so it does not matter which the tag has along the way. */
    if (!tm_gen2_converge(cycle, &region, FALSE, error))
        return FALSE;
    if (has_access)
        cycle->target.password = plan->passwords[TM_PASSWORD_ACCESS];
    return TRUE;
}

gboolean
tm_gen2_arm_kill(TmCycle *cycle, guint32 *password, GError **error)
{
    guint8 held[2 * TM_PASSWORD_WORDS];

    cycle->is_resumed = TRUE;
    if (!tm_gen2_find_key(cycle, error))
        return FALSE;
    for (guint tries = 0; tries <= cycle->retries + 1; tries++) {
        const TmStep read = tm_gen2_read(cycle, cycle->target.password, TM_BANK_RESERVED,
                                         TM_WORD_KILL_PASSWORD, held, TM_PASSWORD_WORDS, error);

        *password = read == TM_STEP_DONE ? (guint32)tm_bits_get(held, 0, 32)
                                         : cycle->plan->passwords[TM_PASSWORD_KILL];
        if (read != TM_STEP_ABORTED && *password != 0)
            return TRUE;
        if (read != TM_STEP_DONE)
            return tm_cycle_reject(cycle, read, TM_REASON_KILL_FAILED, "reading the kill password",
                                   error);
        tm_bits_put(held, 0, 32, THROWAWAY_KILL_PASSWORD);
        if (TM_STEP(cycle, error, tm_reader_write, &cycle->target, TM_BANK_RESERVED,
                    TM_WORD_KILL_PASSWORD, held, TM_PASSWORD_WORDS, 0) == TM_STEP_ABORTED)
            return FALSE;
    }
    return tm_cycle_reject(cycle, TM_STEP_UNSURE, TM_REASON_KILL_FAILED,
                           "it takes no kill password", error);
}
