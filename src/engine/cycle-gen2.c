/* The Gen2 cycle: data, read back, passwords, read back, locks. */
#include "engine/cycle-gen2.h"

#include "base/error.h"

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

    if (!tm_gen2_find_key(cycle, error) || !tm_gen2_write_data(cycle, cycle->is_resumed, error) ||
        !tm_gen2_write_passwords(cycle, &locks, error) ||
        (needs_second_reading(cycle) && !tm_gen2_write_data(cycle, TRUE, error)))
        return FALSE;
    if (!cycle->is_sealed && tm_plan_seals(cycle->plan, cycle->chip) && !cycle->seal(cycle, error))
        return FALSE;
    return tm_gen2_protect(cycle, locks, error);
}

static gboolean
blank(TmCycle *cycle, GError **error)
{
    guint8 zeros[TM_EPC_MAX_BYTES] = {0};
    const TmPlan *plan = cycle->plan;
    TmGen2Region region = {
        "EPC",       TM_BANK_EPC,
        TM_WORD_EPC, plan->has_epc ? plan->epc.words : cycle->sighting->epc_words,
        zeros,       .is_blanking = TRUE};

    tm_chip_restore_serial(cycle->chip, &cycle->sighting->id, zeros, region.words);
    cycle->is_resumed = TRUE;
    if (!tm_gen2_find_key(cycle, error))
        return FALSE;
    region.key = cycle->target.password;
    return region.words == 0 || tm_gen2_converge(cycle, &region, FALSE, error);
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
    .verify = tm_gen2_verify,
    .blank = blank,
};
