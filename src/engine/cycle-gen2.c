/* The Gen2 cycle up to its locks: data, read back, passwords, read back. */
#include "engine/cycle-gen2.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"

/* Given to a reject only so that it can be killed a moment later. */
#define THROWAWAY_KILL_PASSWORD 0xDEADDEAD

/* Words that a bank must come to hold. */
typedef struct {
    const gchar *name;
    TmBank bank;
    guint word;
    guint words;
    const guint8 *wanted;
    guint32 key;
    gboolean starts_with_pc;
    gboolean is_blanking;
} Region;

TmStep
tm_gen2_read(TmCycle *cycle, guint32 key, TmBank bank, guint word, guint8 *data, guint words,
             GError **error)
{
    const TmTarget target = tm_cycle_get_target(cycle, key);
    TmStep step = TM_STEP_UNSURE;

    TM_ASK(step, cycle, error, tm_reader_read, &target, bank, word, data, words);
    return step;
}

static gboolean
differs(const Region *region, const guint8 *held, guint index)
{
    const guint16 wanted = tm_word_get(region->wanted, index);

    return region->starts_with_pc && index == 0 ? !tm_pc_equal(wanted, tm_word_get(held, 0))
                                                : wanted != tm_word_get(held, index);
}

static guint
count_differences(const Region *region, const guint8 *held)
{
    guint count = 0;

    for (guint i = 0; i < region->words; i++)
        count += differs(region, held, i) ? 1 : 0;
    return count;
}

static void
note_holding(TmCycle *cycle, const Region *region, const guint8 *held)
{
    const guint skipped = region->starts_with_pc ? 1 : 0;
    const gsize bytes = 2 * (region->words - skipped);
    const guint8 *epc = held + 2 * skipped;

    if (region->bank != TM_BANK_EPC)
        return;
    if (memcmp(epc, cycle->plan->epc.bytes, bytes) == 0 && cycle->plan->has_epc)
        cycle->holding = TM_HOLDS_PLAN;
    else if (!cycle->is_resumed &&
             memcmp(epc, cycle->sighting->epc, MIN(bytes, 2U * cycle->sighting->epc_words)) == 0)
        cycle->holding = TM_HOLDS_ORIGINAL;
    else
        cycle->holding = region->is_blanking ? TM_HOLDS_NOTHING : TM_HOLDS_OTHER;
}

static TmStep
write_pc(TmCycle *cycle, const Region *region, const guint8 *held, GError **error)
{
    const TmTarget target = tm_cycle_get_target(cycle, region->key);
    guint8 pc[2];

    tm_word_put(pc, 0, tm_pc_merge(tm_word_get(held, 0), tm_word_get(region->wanted, 0)));
    return TM_STEP(cycle, error, tm_reader_write, &target, TM_BANK_EPC, TM_WORD_PC, pc, 1, 0);
}

/* From the first word that differs to the last; the PC, which BlockWrite cannot reach, apart. */
static TmStep
write_differences(TmCycle *cycle, const Region *region, const guint8 *held, guint block_words,
                  GError **error)
{
    const TmTarget target = tm_cycle_get_target(cycle, region->key);
    const gboolean changes_pc = region->starts_with_pc && differs(region, held, 0);
    /* Where the banks share a pool, the EPC's words exist only once the PC has claimed them. */
    const gboolean pc_goes_first = changes_pc && cycle->chip->shared_bits > 0;
    guint first = region->starts_with_pc ? 1 : 0;
    guint end = region->words;
    TmStep step = TM_STEP_DONE;

    while (first < end && !differs(region, held, first))
        first++;
    while (end > first && !differs(region, held, end - 1))
        end--;
    if (region->bank == TM_BANK_EPC)
        cycle->holding = TM_HOLDS_UNKNOWN;
    if (pc_goes_first)
        step = write_pc(cycle, region, held, error);
    if (step == TM_STEP_DONE && first < end)
        step = TM_STEP(cycle, error, tm_reader_write, &target, region->bank, region->word + first,
                       region->wanted + 2 * first, end - first, block_words);
    if (step == TM_STEP_DONE && changes_pc && !pc_goes_first)
        step = write_pc(cycle, region, held, error);
    return step;
}

/* Two blank tags with no serial look like one, until a write makes them differ. */
static gboolean
check_alone(TmCycle *cycle, GError **error)
{
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    TmStep step = TM_STEP_UNSURE;

    for (guint tries = 0; sightings->len == 0 && tries <= cycle->retries; tries++) {
        step = TM_STEP(cycle, error, tm_reader_inventory, cycle->target.id.length / 2, sightings);
        if (step == TM_STEP_ABORTED)
            return FALSE;
    }
    if (sightings->len == 1)
        return TRUE;
    return tm_fail(error, TM_REJECT,
                   sightings->len > 1 ? TM_REASON_SEVERAL_TAGS : TM_REASON_WRITE_FAILED,
                   "a tag with no serial in its TID must be seen to be alone");
}

/* What to take an unread tag to hold: all wrong, but for the PC that it has just sent. */
static void
assume_blank(const TmCycle *cycle, const Region *region, guint8 *held)
{
    const TmSighting *sighting = cycle->sighting;

    for (guint i = 0; i < 2 * region->words; i++)
        held[i] = (guint8)~region->wanted[i];
    if (region->starts_with_pc)
        tm_word_put(held, 0,
                    sighting->has_pc && (sighting->pc & TM_PC_XPC) == 0
                        ? sighting->pc
                        : tm_word_get(region->wanted, 0));
}

static gboolean
give_up(const Region *region, TmStep write, const GError *trouble, GError **error)
{
    if (write == TM_STEP_DONE)
        return tm_fail(error, TM_REJECT, TM_REASON_VERIFY_FAILED,
                       "the %s read back differently from what was written", region->name);
    return tm_fail(error, TM_REJECT,
                   write == TM_STEP_LOCKED ? TM_REASON_LOCKED : TM_REASON_WRITE_FAILED,
                   "writing the %s: %s", region->name, trouble->message);
}

/* Only the read-back counts: a write can fail and have worked, or work and have stored rubbish. An
 * attempt that gets closer than any before it is not counted against the retries. */
static gboolean
converge(TmCycle *cycle, const Region *region, gboolean reads_first, GError **error)
{
    g_autofree guint8 *held = g_malloc(2 * region->words);
    g_autofree gchar *reading = g_strconcat("reading the ", region->name, NULL);
    g_autoptr(GError) write_trouble = NULL;
    guint block_words = cycle->chip->block_write_words;
    TmStep write = TM_STEP_DONE;
    guint fewest = region->words;
    guint failures = 0;

    assume_blank(cycle, region, held);
    for (gboolean writes = !reads_first;; writes = TRUE) {
        if (writes) {
            write = write_differences(cycle, region, held, block_words, error);
            g_clear_error(&write_trouble);
            write_trouble = cycle->trouble != NULL ? g_error_copy(cycle->trouble) : NULL;
            if (write == TM_STEP_ABORTED ||
                (!tm_chip_has_serial(cycle->chip) && !check_alone(cycle, error)))
                return FALSE;
            /* A chip without BlockWrite says nothing, so any failure may mean that. */
            if (write != TM_STEP_DONE)
                block_words = 0;
        }

        const TmStep read = tm_gen2_read(cycle, region->key, region->bank, region->word, held,
                                         region->words, error);

        if (read != TM_STEP_DONE)
            return tm_cycle_reject(
                cycle, read, read == TM_STEP_LOCKED ? TM_REASON_LOCKED : TM_REASON_WRITE_FAILED,
                reading, error);
        note_holding(cycle, region, held);

        const guint differences = count_differences(region, held);

        if (differences == 0)
            return TRUE;
        if (writes &&
            (write == TM_STEP_LOCKED || (differences >= fewest && failures++ >= cycle->retries) ||
             cycle->retries == 0))
            return give_up(region, write, write_trouble, error);
        fewest = MIN(fewest, differences);
    }
}

/* `image` receives the PC and the EPC. */
static Region
get_epc_region(const TmCycle *cycle, guint8 image[2 + TM_EPC_MAX_BYTES])
{
    const TmEpcBank *epc = &cycle->plan->epc;

    tm_word_put(image, 0, tm_plan_get_pc(cycle->plan));
    memcpy(image + 2, epc->bytes, 2 * epc->words);
    return (Region){"EPC",      TM_BANK_EPC,
                    TM_WORD_PC, cycle->plan->has_epc ? 1U + epc->words : 0,
                    image,      cycle->target.password,
                    TRUE};
}

static Region
get_user_region(const TmCycle *cycle)
{
    gsize size = 0;
    const guint8 *data =
        cycle->plan->user != NULL ? g_bytes_get_data(cycle->plan->user, &size) : NULL;

    return (Region){"user memory",   TM_BANK_USER, cycle->plan->user_offset / 2,
                    (guint)size / 2, data,         cycle->target.password};
}

static gboolean
write_data(TmCycle *cycle, gboolean reads_first, GError **error)
{
    guint8 image[2 + TM_EPC_MAX_BYTES];
    const Region regions[] = {get_epc_region(cycle, image), get_user_region(cycle)};

    for (gsize i = 0; i < G_N_ELEMENTS(regions); i++) {
        if (regions[i].words > 0 && !converge(cycle, &regions[i], reads_first, error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_gen2_restore_data(TmCycle *cycle, GError **error)
{
    return write_data(cycle, TRUE, error);
}

static gboolean
verify(TmCycle *cycle, GError **error)
{
    guint8 image[2 + TM_EPC_MAX_BYTES];
    const Region regions[] = {get_epc_region(cycle, image), get_user_region(cycle)};

    for (gsize i = 0; i < G_N_ELEMENTS(regions); i++) {
        const Region *region = &regions[i];
        g_autofree guint8 *held = g_malloc(2 * region->words);
        gboolean is_equal = region->words == 0;

        /* On a link with no checksum, one bad read must not condemn a good tag. */
        for (guint tries = 0; !is_equal && tries < 2; tries++) {
            const TmStep read =
                tm_gen2_read(cycle, 0, region->bank, region->word, held, region->words, error);

            if (read != TM_STEP_DONE)
                return tm_cycle_reject(cycle, read, TM_REASON_CHANGED, "it cannot be read back",
                                       error);
            is_equal = count_differences(region, held) == 0;
        }
        if (!is_equal)
            return tm_fail(error, TM_REJECT, TM_REASON_CHANGED, "its %s differs from the record",
                           region->name);
    }
    return TRUE;
}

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

/* Learns the access password that the tag has now: it is readable, or else one of those known. */
static gboolean
find_key(TmCycle *cycle, GError **error)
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
        if (!tm_locks_has(*locks, TM_AREA_ACCESS_PASSWORD) ||
            cycle->chip->passwords != TM_PASSWORDS_SHARED) {
            if (!tm_locks_has(*locks, area))
                tm_locks_set(locks, area, TM_LOCK_LOCKED);
        }
        if (TM_STEP(cycle, error, tm_reader_lock, &cycle->target, open) == TM_STEP_ABORTED)
            return FALSE;
    }
    return TRUE;
}

static gboolean
write_passwords(TmCycle *cycle, TmLocks *locks, GError **error)
{
    const TmPlan *plan = cycle->plan;
    const gboolean has_kill = plan->has_password[TM_PASSWORD_KILL];
    const gboolean has_access = plan->has_password[TM_PASSWORD_ACCESS];
    const guint32 key = cycle->target.password;
    const guint word = has_kill ? TM_WORD_KILL_PASSWORD : TM_WORD_ACCESS_PASSWORD;
    guint8 image[2 * TM_RESERVED_WORDS];
    guint8 held[2 * TM_RESERVED_WORDS];
    const Region region = {"passwords", TM_BANK_RESERVED, word,
                           (has_kill ? 2U : 0) + (has_access ? 2U : 0), image + 2 * word};

    if (region.words == 0)
        return TRUE;
    tm_bits_put(image, 16 * TM_WORD_KILL_PASSWORD, 32, plan->passwords[TM_PASSWORD_KILL]);
    tm_bits_put(image, 16 * TM_WORD_ACCESS_PASSWORD, 32, plan->passwords[TM_PASSWORD_ACCESS]);
    if (key != 0 || cycle->is_resumed) {
        const TmStep read =
            tm_gen2_read(cycle, key, TM_BANK_RESERVED, word, held, region.words, error);

        if (read == TM_STEP_DONE ? count_differences(&region, held) == 0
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
    if (!converge(cycle, &region, FALSE, error))
        return FALSE;
    if (has_access)
        cycle->target.password = plan->passwords[TM_PASSWORD_ACCESS];
    return TRUE;
}

/* Whether a damaged write could have spoilt data that was read back before it. */
static gboolean
needs_second_reading(const TmCycle *cycle)
{
    const TmPlan *plan = cycle->plan;

    return tm_reader_get_info(cycle->reader)->lacks_checksum &&
           ((plan->has_epc && plan->user != NULL) || plan->has_password[TM_PASSWORD_ACCESS] ||
            plan->has_password[TM_PASSWORD_KILL]);
}

static gboolean
encode(TmCycle *cycle, GError **error)
{
    TmLocks locks = cycle->plan->protection.locks;

    if (!find_key(cycle, error) || !write_data(cycle, cycle->is_resumed, error) ||
        !write_passwords(cycle, &locks, error) ||
        (needs_second_reading(cycle) && !tm_gen2_restore_data(cycle, error)))
        return FALSE;
    if (!cycle->is_sealed && tm_plan_seals(cycle->plan, cycle->chip) && !cycle->seal(cycle, error))
        return FALSE;
    return tm_gen2_protect(cycle, locks, error);
}

static gboolean
blank(TmCycle *cycle, GError **error)
{
    static const guint8 zeros[TM_EPC_MAX_BYTES];
    const TmPlan *plan = cycle->plan;
    Region region = {"EPC",       TM_BANK_EPC,
                     TM_WORD_EPC, plan->has_epc ? plan->epc.words : cycle->sighting->epc_words,
                     zeros,       .is_blanking = TRUE};

    cycle->is_resumed = TRUE;
    if (!find_key(cycle, error))
        return FALSE;
    region.key = cycle->target.password;
    return region.words == 0 || converge(cycle, &region, FALSE, error);
}

gboolean
tm_gen2_arm_kill(TmCycle *cycle, guint32 *password, GError **error)
{
    guint8 held[2 * TM_PASSWORD_WORDS];

    cycle->is_resumed = TRUE;
    if (!find_key(cycle, error))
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

static gboolean
check_reader(const TmPlan *plan, const TmChip *chip, const TmReaderInfo *reader, GError **error)
{
    const TmProtection *protection = &plan->protection;
    TmLocks payload = {0};

    if (!tm_chip_plan_locks(chip, protection->locks, &payload, error))
        return FALSE;

    const gboolean needs_one_payload =
        (chip->locks_all_only && payload.mask != 0) ||
        (chip->passwords == TM_PASSWORDS_SHARED &&
         tm_locks_is(payload, TM_AREA_ACCESS_PASSWORD, TM_LOCK_PERMALOCKED));

    if (reader->hides_tag_errors &&
        (payload.mask != 0 || tm_protection_get_block_end(protection) > 0))
        return tm_refuse(
            error,
            "[lock]: this reader does not pass on a tag's refusals, so it cannot prove a lock");
    if (needs_one_payload && (reader->caps & TM_READER_CAN_LOCK_ALL) == 0)
        return tm_refuse(error,
                         "[lock]: %s permalocks several areas in one command, which this "
                         "reader cannot send",
                         chip->name);
    if (tm_protection_get_block_end(protection) > 0 &&
        (reader->caps & TM_READER_CAN_BLOCK_PERMALOCK) == 0)
        return tm_refuse(error, "[lock] user-blocks: this reader cannot permalock single blocks");
    for (TmFeature feature = 0; feature < TM_N_FEATURES; feature++) {
        if (protection->features & ~reader->features & TM_FEATURE_BIT(feature))
            return tm_refuse(error, "[chip] %s: this reader cannot set it",
                             tm_feature_names[feature]);
    }
    return TRUE;
}

const TmProcedure tm_gen2_procedure = {
    .check_reader = check_reader,
    .encode = encode,
    .verify = verify,
    .blank = blank,
};
