/* Sets a Gen2 tag's locks, and proves them. Gen2 cannot ask for a lock's state, so the proof is a
 * command that the lock must refuse and that would do no harm if it went through: a read of a
 * password, or a write of the value that a word already holds. */
#include "engine/cycle-gen2.h"

#include "base/bits.h"
#include "base/error.h"

typedef struct {
    TmCycle *cycle;
    /* Some readers call a write done when the word already holds its value. After one such answer
     * from a tag that took the lock, the probe writes something else, which is then put right. */
    gboolean is_bold;
    gboolean is_dirty; /* a probe may have been written */
} Proof;

/* The plan's value for a word, if it has one. */
static gboolean
get_planned_word(const TmPlan *plan, TmBank bank, guint word, guint8 *value)
{
    gsize size = 0;
    const guint8 *user = plan->user != NULL ? g_bytes_get_data(plan->user, &size) : NULL;
    const guint first = plan->user_offset / 2;

    if (bank == TM_BANK_EPC && plan->has_epc)
        tm_word_put(value, 0, tm_word_get(plan->epc.bytes, word - TM_WORD_EPC));
    else if (bank == TM_BANK_USER && word >= first && word - first < size / 2)
        tm_word_put(value, 0, tm_word_get(user, word - first));
    else
        return FALSE;
    return TRUE;
}

static TmStep
probe_word(Proof *proof, guint32 key, TmBank bank, guint word, GError **error)
{
    TmCycle *cycle = proof->cycle;
    const TmTarget target = tm_cycle_get_target(cycle, key);
    guint8 value[2];
    const gboolean is_planned = get_planned_word(cycle->plan, bank, word, value);
    TmStep step = is_planned ? TM_STEP_DONE : tm_gen2_read(cycle, 0, bank, word, value, 1, error);

    if (step != TM_STEP_DONE)
        return step == TM_STEP_ABORTED ? step : TM_STEP_UNSURE;
    /* An EPC that starts with a zero byte is nobody's identity, even for a moment. */
    if (proof->is_bold && is_planned)
        tm_word_put(value, 0, tm_word_get(value, 0) == 0 ? 1 : 0);
    for (guint tries = 0; tries == 0 || (step == TM_STEP_UNSURE && tries <= cycle->retries);
         tries++) {
        step = TM_STEP(cycle, error, tm_reader_write, &target, bank, word, value, 1, 0);
        proof->is_dirty |= step != TM_STEP_LOCKED;
    }
    return step;
}

/* A word that no block lock covers, which would refuse the probe in the area's place. */
static guint
choose_user_word(const TmCycle *cycle)
{
    const guint block_words = cycle->chip->permalock_block_bits / 16;
    const guint words = (guint)tm_chip_get_user_bytes(cycle->chip, cycle->plan->epc.words) / 2;
    guint word = cycle->plan->user_offset / 2;

    while (block_words > 0 && word < words &&
           tm_protection_has_block(&cycle->plan->protection, word / block_words))
        word += block_words;
    return word < words ? word : 0;
}

static TmStep
probe_area(Proof *proof, TmArea area, guint32 key, GError **error)
{
    guint8 password[2 * TM_PASSWORD_WORDS];

    switch (area) {
    case TM_AREA_EPC:
        return probe_word(proof, key, TM_BANK_EPC, TM_WORD_EPC, error);
    case TM_AREA_TID:
        return probe_word(proof, key, TM_BANK_TID, 0, error);
    case TM_AREA_USER:
        return probe_word(proof, key, TM_BANK_USER, choose_user_word(proof->cycle), error);
    default:
        return tm_gen2_read(proof->cycle, key, TM_BANK_RESERVED,
                            area == TM_AREA_KILL_PASSWORD ? TM_WORD_KILL_PASSWORD
                                                          : TM_WORD_ACCESS_PASSWORD,
                            password, TM_PASSWORD_WORDS, error);
    }
}

/* Returns TM_STEP_DONE if the area was seen to be in that state. */
static TmStep
prove_area(Proof *proof, TmArea area, TmLockState state, GError **error)
{
    TmCycle *cycle = proof->cycle;
    const guint32 key = state == TM_LOCK_PERMALOCKED ? cycle->target.password : 0;
    const gboolean was_bold = proof->is_bold;
    TmLocks lock = {0};
    TmStep step = TM_STEP_DONE;

    proof->is_bold &= tm_lock_state_is_locked(state);
    step = probe_area(proof, area, key, error);
    proof->is_bold = was_bold;
    if (step == TM_STEP_ABORTED)
        return step;
    if (step != (tm_lock_state_is_locked(state) ? TM_STEP_LOCKED : TM_STEP_DONE))
        return TM_STEP_UNSURE;
    if (state != TM_LOCK_PERMAOPEN)
        return TM_STEP_DONE;

    /* If this lock takes, the next attempt's payload undoes it. */
    tm_locks_set(&lock, area, TM_LOCK_LOCKED);
    step = TM_STEP(cycle, error, tm_reader_lock, &cycle->target, lock);
    if (step == TM_STEP_LOCKED || step == TM_STEP_REFUSED)
        return TM_STEP_DONE;
    return step == TM_STEP_ABORTED ? step : TM_STEP_UNSURE;
}

static gboolean
clean_up(Proof *proof, GError **error)
{
    const gboolean was_dirty = proof->is_dirty;

    proof->is_dirty = FALSE;
    return !was_dirty || tm_gen2_write_data(proof->cycle, TRUE, error);
}

static gboolean
lock_areas(TmCycle *cycle, TmLocks wanted, GError **error)
{
    Proof proof = {cycle};
    g_autofree gchar *what = NULL;
    TmLocks payload = {0};
    TmArea failed = TM_AREA_EPC;
    /* Only a secured tag answers Lock. Without that, a probe could be refused for want of a
     * password that we do not have, and be taken for a permalock. */
    gboolean was_secured = FALSE;

    if (wanted.mask == 0)
        return TRUE;
    if (!tm_chip_plan_locks(cycle->chip, wanted, &payload, error))
        return FALSE;
    for (guint tries = 0; tries <= cycle->retries; tries++) {
        TmStep step = TM_STEP(cycle, error, tm_reader_lock, &cycle->target, payload);

        if (step == TM_STEP_ABORTED)
            return FALSE;
        was_secured |= step != TM_STEP_UNSURE;
        if (!was_secured)
            continue;
        step = TM_STEP_DONE;
        for (TmArea area = 0; area < TM_N_AREAS && step == TM_STEP_DONE; area++) {
            if (tm_locks_has(wanted, area))
                step = prove_area(&proof, area, tm_locks_get(wanted, area), error);
            failed = area;
        }
        /* Nothing is locked again, and no tag is called good, with a probe's doing unread. */
        if (step == TM_STEP_ABORTED || !clean_up(&proof, error))
            return FALSE;
        if (step == TM_STEP_DONE)
            return TRUE;
        proof.is_bold = TRUE;
    }
    what = was_secured ? g_strdup_printf("the %s area was not seen to be %s", tm_area_names[failed],
                                         tm_lock_state_names[tm_locks_get(wanted, failed)])
                       : g_strdup("the tag did not answer the lock, as with an unknown password");
    return tm_cycle_reject(cycle, TM_STEP_UNSURE, TM_REASON_LOCK_FAILED, what, error);
}

/* Readers differ in the order of the mask's bits, so the mask alone is not believed. */
static TmStep
prove_blocks(Proof *proof, guint64 blocks, guint n_blocks, GError **error)
{
    TmCycle *cycle = proof->cycle;
    guint64 locked = 0;
    TmStep step = TM_STEP_UNSURE;

    TM_ASK(step, cycle, error, tm_reader_get_permalocked_blocks, &cycle->target, &locked, n_blocks);
    if (step != TM_STEP_DONE || (locked & blocks) != blocks)
        return step == TM_STEP_ABORTED ? step : TM_STEP_UNSURE;
    for (guint block = 0; block < n_blocks; block++) {
        if ((blocks >> block & 1) == 0)
            continue;
        step = probe_word(proof, cycle->target.password, TM_BANK_USER,
                          block * cycle->chip->permalock_block_bits / 16, error);
        if (step != TM_STEP_LOCKED)
            return step == TM_STEP_ABORTED ? step : TM_STEP_UNSURE;
    }
    return TM_STEP_DONE;
}

static gboolean
lock_blocks(TmCycle *cycle, GError **error)
{
    const TmChip *chip = cycle->chip;
    const guint end = tm_protection_get_block_end(&cycle->plan->protection);
    Proof proof = {cycle};
    guint64 blocks = 0;

    if (end == 0)
        return TRUE;
    for (guint block = 0; block < end; block++)
        blocks |= (guint64)tm_protection_has_block(&cycle->plan->protection, block) << block;

    const guint n_blocks =
        MIN((chip->user_bits + chip->permalock_block_bits - 1) / chip->permalock_block_bits, 64);

    for (guint tries = 0; tries <= cycle->retries; tries++) {
        TmStep step =
            TM_STEP(cycle, error, tm_reader_permalock_blocks, &cycle->target, blocks, n_blocks);

        if (step != TM_STEP_ABORTED)
            step = prove_blocks(&proof, blocks, n_blocks, error);
        if (step == TM_STEP_ABORTED || !clean_up(&proof, error))
            return FALSE;
        if (step == TM_STEP_DONE)
            return TRUE;
        proof.is_bold = TRUE;
    }
    return tm_cycle_reject(cycle, TM_STEP_UNSURE, TM_REASON_LOCK_FAILED,
                           "the user blocks were not seen to be permalocked", error);
}

static gboolean
set_features(TmCycle *cycle, TmFeatures which, GError **error)
{
    const TmFeatures wanted = cycle->plan->protection.features_on & which;

    for (guint tries = 0; which != 0 && tries <= cycle->retries; tries++) {
        TmFeatures on = 0;
        TmStep step = TM_STEP(cycle, error, tm_reader_set_features, &cycle->target, which, wanted);

        if (step != TM_STEP_ABORTED)
            TM_ASK(step, cycle, error, tm_reader_get_features, &cycle->target, which, &on);
        if (step == TM_STEP_ABORTED)
            return FALSE;
        if (step == TM_STEP_DONE && (on & which) == wanted)
            return TRUE;
    }
    return which == 0 || tm_cycle_reject(cycle, TM_STEP_UNSURE, TM_REASON_LOCK_FAILED,
                                         "the chip's switches were not seen to be set", error);
}

gboolean
tm_gen2_protect(TmCycle *cycle, TmLocks locks, GError **error)
{
    const TmProtection *protection = &cycle->plan->protection;
    const TmFeatures hiding = tm_protection_get_hiding(protection);

    /* Blocks go first, while the area's own lock cannot answer in their place; and what hides the
     * tag goes last. */
    return lock_blocks(cycle, error) &&
           set_features(cycle, protection->features & (TmFeatures)~hiding, error) &&
           lock_areas(cycle, locks, error) && set_features(cycle, hiding, error);
}
