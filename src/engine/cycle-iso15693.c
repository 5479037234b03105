/* The ISO 15693 cycle: blocks and registers, read back, then their locks. Block locks are proven by
 * the tag's security status, and register locks by a refused write of the same value. */
#include "engine/cycle.h"

#include <string.h>

#include "base/error.h"

/* Assumed of an unlisted chip that does not tell its size: the smallest that is made. */
#define LEAST_USER_BITS 256
#define STATUS_BLOCKS_AT_ONCE 32
/* Some chips give one code both for "locked" and for "too little power". Unless the tag has just
 * confirmed the lock, only this many such refusals in a row rule a weak tag out. */
#define SURE_REFUSALS 10

static TmBlocks
get_blocks(const TmCycle *cycle)
{
    const guint size = cycle->chip->block_bytes;
    const GBytes *user = cycle->plan->user;

    return (TmBlocks){cycle->plan->user_offset / size,
                      user != NULL ? (guint)g_bytes_get_size((GBytes *)user) / size : 0, size};
}

static TmStep
get_system_info(TmCycle *cycle, TmSystemInfo *info, GError **error)
{
    TmStep step = TM_STEP_UNSURE;

    TM_ASK(step, cycle, error, tm_reader_get_system_info, &cycle->target, info);
    return step;
}

/* Several sizes of chip share a prefix. A tag may count blocks that are not user memory, so the
 * smaller figure holds. */
static gboolean
measure(TmCycle *cycle, TmChip *chip, GError **error)
{
    TmSystemInfo info = {0};
    const TmStep step = get_system_info(cycle, &info, error);

    if (step == TM_STEP_DONE && info.n_blocks > 0) {
        chip->block_bytes = info.block_bytes;
        chip->user_bits = MIN(chip->user_bits, 8 * info.n_blocks * info.block_bytes);
    } else if (!chip->is_listed) {
        chip->user_bits = LEAST_USER_BITS;
    }
    return step != TM_STEP_ABORTED;
}

/* As many blocks as both chip and reader take in one command. */
static guint
limit_blocks(guint chip_limit, guint reader_bytes, guint block_bytes)
{
    return CLAMP(reader_bytes / block_bytes, 1, chip_limit);
}

static gboolean
read_blocks(TmCycle *cycle, TmBlocks blocks, guint8 *data, TmReason reason, GError **error)
{
    guint most =
        limit_blocks(cycle->chip->read_blocks, tm_reader_get_info(cycle->reader)->max_read_bytes,
                     blocks.block_bytes);

    for (guint done = 0; done < blocks.count;) {
        const TmBlocks part = {blocks.first + done, MIN(most, blocks.count - done),
                               blocks.block_bytes};
        TmStep step = TM_STEP_UNSURE;

        TM_ASK(step, cycle, error, tm_reader_read_blocks, &cycle->target, part,
               data + done * part.block_bytes);
        if (step == TM_STEP_DONE)
            done += part.count;
        else if (step != TM_STEP_ABORTED && part.count > 1)
            most = 1;
        else
            return tm_cycle_reject(cycle, step, reason, "reading the user memory", error);
    }
    return TRUE;
}

static TmStep
get_locks(TmCycle *cycle, guint first, guint count, gboolean *locked, GError **error)
{
    TmStep step = TM_STEP_DONE;

    for (guint done = 0; done < count && step == TM_STEP_DONE; done += STATUS_BLOCKS_AT_ONCE) {
        const TmBlocks part = {first + done, MIN(STATUS_BLOCKS_AT_ONCE, count - done),
                               cycle->chip->block_bytes};

        TM_ASK(step, cycle, error, tm_reader_get_block_locks, &cycle->target, part, locked + done);
    }
    return step;
}

static gboolean
block_differs(TmBlocks blocks, const guint8 *wanted, const guint8 *held, guint index)
{
    return memcmp(wanted + index * blocks.block_bytes, held + index * blocks.block_bytes,
                  blocks.block_bytes) != 0;
}

/* Stops at the first block that the tag does not confirm. */
static TmStep
write_differences(TmCycle *cycle, TmBlocks blocks, const guint8 *wanted, const guint8 *held,
                  guint most, GError **error)
{
    TmStep step = TM_STEP_DONE;

    cycle->holding = TM_HOLDS_UNKNOWN;
    for (guint i = 0; i < blocks.count && step == TM_STEP_DONE;) {
        TmBlocks part = {blocks.first + i, 0, blocks.block_bytes};

        while (part.count < most && i + part.count < blocks.count &&
               block_differs(blocks, wanted, held, i + part.count))
            part.count++;
        if (part.count > 0)
            step = TM_STEP(cycle, error, tm_reader_write_blocks, &cycle->target, part,
                           wanted + i * blocks.block_bytes);
        i += MAX(part.count, 1);
    }
    return step;
}

/* Some chips give one code for every refusal, so the status is asked. */
static gboolean
give_up(TmCycle *cycle, TmStep write, guint block, GError **error)
{
    gboolean is_locked = write == TM_STEP_LOCKED;

    if (write == TM_STEP_DONE)
        return tm_fail(error, TM_REJECT, TM_REASON_VERIFY_FAILED,
                       "block %u read back differently from what was written", block);
    if (!is_locked && get_locks(cycle, block, 1, &is_locked, error) == TM_STEP_ABORTED)
        return FALSE;
    return tm_fail(error, TM_REJECT, is_locked ? TM_REASON_LOCKED : TM_REASON_WRITE_FAILED,
                   is_locked ? "block %u is locked" : "block %u could not be written", block);
}

/* Only the read-back counts. An attempt that gets closer is not counted against the retries. */
static gboolean
converge(TmCycle *cycle, TmBlocks blocks, const guint8 *wanted, gboolean reads_first,
         GError **error)
{
    const gsize size = blocks.count * blocks.block_bytes;
    g_autofree guint8 *held = g_malloc(size);
    guint most =
        limit_blocks(cycle->chip->write_blocks, tm_reader_get_info(cycle->reader)->max_write_bytes,
                     blocks.block_bytes);
    TmStep write = TM_STEP_DONE;
    guint fewest = blocks.count;
    guint failures = 0;

    for (gsize i = 0; i < size; i++)
        held[i] = (guint8)~wanted[i];
    for (gboolean writes = !reads_first; size > 0; writes = TRUE) {
        guint differences = 0;
        guint first_wrong = 0;

        if (writes)
            write = write_differences(cycle, blocks, wanted, held, most, error);
        if (write == TM_STEP_ABORTED ||
            !read_blocks(cycle, blocks, held, TM_REASON_WRITE_FAILED, error))
            return FALSE;
        for (guint i = blocks.count; i > 0; i--) {
            if (block_differs(blocks, wanted, held, i - 1)) {
                differences++;
                first_wrong = blocks.first + i - 1;
            }
        }
        cycle->holding = differences == 0 ? TM_HOLDS_PLAN : TM_HOLDS_OTHER;
        if (differences == 0)
            break;
        if (writes &&
            (write == TM_STEP_LOCKED || (differences >= fewest && failures++ >= cycle->retries) ||
             cycle->retries == 0))
            return give_up(cycle, write, first_wrong, error);
        fewest = MIN(fewest, differences);
        if (write != TM_STEP_DONE)
            most = 1;
        /* An unlisted chip may be one of those that write only with the option flag. */
        if (write != TM_STEP_DONE && !cycle->chip->is_listed && differences == blocks.count)
            cycle->target.option_flag = !cycle->target.option_flag;
    }
    return TRUE;
}

static gboolean
write_register(TmCycle *cycle, TmRegister which, GError **error)
{
    const guint8 wanted = cycle->plan->protection.registers[which];
    g_autofree gchar *what = g_strdup_printf("the %s could not be set", tm_register_names[which]);
    TmStep write = TM_STEP_DONE;

    for (guint tries = 0; tries <= cycle->retries + 1 && write != TM_STEP_ABORTED; tries++) {
        TmSystemInfo info = {0};
        const TmStep read = get_system_info(cycle, &info, error);

        if (read != TM_STEP_DONE || !info.has_register[which])
            return tm_cycle_reject(cycle, read, TM_REASON_WRITE_FAILED, what, error);
        if (info.registers[which] == wanted)
            return TRUE;
        if (tries <= cycle->retries)
            write = TM_STEP(cycle, error, tm_reader_write_register, &cycle->target, which, wanted);
    }
    return tm_cycle_reject(cycle, write,
                           write == TM_STEP_LOCKED ? TM_REASON_LOCKED : TM_REASON_WRITE_FAILED,
                           what, error);
}

static gboolean
lock_register(TmCycle *cycle, TmRegister which, GError **error)
{
    g_autofree gchar *what =
        g_strdup_printf("the %s was not seen to be locked", tm_register_names[which]);

    for (guint failures = 0, refusals = 0; failures <= cycle->retries;) {
        TmSystemInfo info = {0};
        const TmStep lock = TM_STEP(cycle, error, tm_reader_lock_register, &cycle->target, which);
        TmStep step = lock != TM_STEP_ABORTED ? get_system_info(cycle, &info, error) : lock;

        if (step != TM_STEP_DONE || !info.has_register[which])
            return tm_cycle_reject(cycle, step, TM_REASON_LOCK_FAILED, what, error);
        step = TM_STEP(cycle, error, tm_reader_write_register, &cycle->target, which,
                       info.registers[which]);
        if (step == TM_STEP_ABORTED ||
            (cycle->plan->protection.sets_register[which] && !write_register(cycle, which, error)))
            return FALSE;
        if (step == TM_STEP_LOCKED ||
            (step == TM_STEP_REFUSED && (lock == TM_STEP_DONE || ++refusals == SURE_REFUSALS)))
            return TRUE;
        if (step == TM_STEP_DONE)
            refusals = 0;
        failures += step != TM_STEP_REFUSED ? 1 : 0;
    }
    return tm_cycle_reject(cycle, TM_STEP_UNSURE, TM_REASON_LOCK_FAILED, what, error);
}

static gboolean
lock_blocks(TmCycle *cycle, GError **error)
{
    const TmProtection *protection = &cycle->plan->protection;
    const guint end = tm_protection_get_block_end(protection);
    gboolean locked[TM_MAX_BLOCKS] = {FALSE};
    guint fewest = end + 1;
    guint failures = 0;

    for (gboolean locks = !cycle->is_resumed; end > 0; locks = TRUE) {
        TmStep step = TM_STEP_DONE;
        guint open = 0;

        /* Two silences in a row are a tag that has left, not worth a try for every block. */
        for (guint block = 0, silences = 0; locks && block < end && silences < 2; block++) {
            if (!tm_protection_has_block(protection, block) || locked[block])
                continue;
            step = TM_STEP(cycle, error, tm_reader_lock_block, &cycle->target, block);
            if (step == TM_STEP_ABORTED)
                return FALSE;
            silences = step == TM_STEP_UNSURE ? silences + 1 : 0;
        }
        step = get_locks(cycle, 0, end, locked, error);
        if (step != TM_STEP_DONE)
            return tm_cycle_reject(cycle, step, TM_REASON_LOCK_FAILED,
                                   "reading the security status", error);
        for (guint block = 0; block < end; block++)
            open += tm_protection_has_block(protection, block) && !locked[block] ? 1 : 0;
        if (open == 0)
            break;
        if (open >= fewest && failures++ >= cycle->retries)
            return tm_fail(error, TM_REJECT, TM_REASON_LOCK_FAILED,
                           "blocks that are still open: %u", open);
        fewest = MIN(fewest, open);
    }
    return TRUE;
}

static const guint8 *
get_user(const TmCycle *cycle)
{
    return cycle->plan->user != NULL ? g_bytes_get_data(cycle->plan->user, NULL) : NULL;
}

static gboolean
encode(TmCycle *cycle, GError **error)
{
    const TmProtection *protection = &cycle->plan->protection;

    cycle->target.option_flag = cycle->chip->needs_option_flag;
    if (!converge(cycle, get_blocks(cycle), get_user(cycle), cycle->is_resumed, error))
        return FALSE;
    for (TmRegister which = 0; which < TM_N_REGISTERS; which++) {
        if (protection->sets_register[which] && !write_register(cycle, which, error))
            return FALSE;
    }
    for (TmRegister which = 0; which < TM_N_REGISTERS; which++) {
        if (protection->locks_register[which] && !lock_register(cycle, which, error))
            return FALSE;
    }
    return lock_blocks(cycle, error);
}

static gboolean
verify(TmCycle *cycle, GError **error)
{
    const TmBlocks blocks = get_blocks(cycle);
    const gsize size = blocks.count * blocks.block_bytes;
    g_autofree guint8 *held = g_malloc(size);

    return read_blocks(cycle, blocks, held, TM_REASON_CHANGED, error) &&
           (size == 0 || memcmp(held, get_user(cycle), size) == 0 ||
            tm_fail(error, TM_REJECT, TM_REASON_CHANGED,
                    "its user memory differs from the record"));
}

static gboolean
blank(TmCycle *cycle, GError **error)
{
    const guint size = cycle->chip->block_bytes;
    const TmBlocks blocks = cycle->plan->user != NULL
                                ? get_blocks(cycle)
                                : (TmBlocks){0, cycle->chip->user_bits / 8 / size, size};
    g_autofree guint8 *zeros = g_malloc0(blocks.count * size);

    cycle->target.option_flag |= cycle->chip->needs_option_flag;

    const gboolean is_blank = converge(cycle, blocks, zeros, TRUE, error);

    /* Short of all zeros, the part that told it apart may be what is left. */
    cycle->holding = is_blank ? TM_HOLDS_NOTHING : TM_HOLDS_UNKNOWN;
    return is_blank;
}

static gboolean
check_reader(const TmPlan *plan, const TmChip *chip, const TmReaderInfo *reader, GError **error)
{
    return chip->block_bytes <= reader->max_write_bytes ||
           tm_refuse(error, "this reader cannot write the %u-byte blocks of %s", chip->block_bytes,
                     chip->name);
}

const TmProcedure tm_iso15693_procedure = {
    .check_reader = check_reader,
    .measure = measure,
    .encode = encode,
    .verify = verify,
    .blank = blank,
};
