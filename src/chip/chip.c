#include "chip/chip.h"

#include "base/bits.h"
#include "base/error.h"

#define SERIALISED_EPC_BITS 96

const gchar *const tm_air_band_names[] = {"UHF", "HF", NULL};
const gchar *const tm_passwords_names[] = {"none", "kill", "both", "shared", NULL};

gboolean
tm_chip_matches(const TmChip *chip, const TmTagId *id)
{
    const guint32 leading = (guint32)tm_bits_get(id->bytes, 0, 32);

    for (guint i = 0; i < chip->n_prefixes; i++) {
        if ((leading & chip->prefixes[i].mask) == chip->prefixes[i].value)
            return TRUE;
    }
    return FALSE;
}

gboolean
tm_chip_has_serial(const TmChip *chip)
{
    return chip->id_bits > 32;
}

gboolean
tm_chip_has_area(const TmChip *chip, TmArea area)
{
    switch (area) {
    case TM_AREA_KILL_PASSWORD:
        return chip->passwords != TM_PASSWORDS_NONE;
    case TM_AREA_ACCESS_PASSWORD:
        return chip->passwords == TM_PASSWORDS_BOTH || chip->passwords == TM_PASSWORDS_SHARED;
    case TM_AREA_USER:
        return chip->user_bits > 0;
    default:
        return chip->air == TM_AIR_GEN2;
    }
}

gsize
tm_chip_get_user_bytes(const TmChip *chip, guint epc_words)
{
    const guint epc_bits = MIN(16 * epc_words, chip->shared_bits);

    if (chip->shared_bits == 0)
        return chip->user_bits / 8;
    return MIN(chip->user_bits, chip->shared_bits - epc_bits) / 8;
}

gboolean
tm_chip_check_pc(const TmChip *chip, guint16 pc, GError **error)
{
    const guint bits = 16 * tm_pc_get_words(pc);

    if (bits > chip->epc_bits)
        return tm_refuse(error, "the EPC takes %u bits and %s holds %u", bits, chip->name,
                         chip->epc_bits);
    if (bits % chip->epc_step_bits != 0)
        return tm_refuse(error, "the EPC takes %u bits and %s holds only multiples of %u", bits,
                         chip->name, chip->epc_step_bits);
    if ((pc & TM_PC_TOGGLE) != 0 && !chip->takes_iso)
        return tm_refuse(error,
                         "%s cannot carry an ISO identifier: its toggle bit and AFI are fixed",
                         chip->name);
    return TRUE;
}

static gboolean
plan_shared_password(const TmChip *chip, TmLocks *locks, GError **error)
{
    const gboolean has_access = tm_locks_has(*locks, TM_AREA_ACCESS_PASSWORD);
    const gboolean has_kill = tm_locks_has(*locks, TM_AREA_KILL_PASSWORD);
    const TmLockState state =
        tm_locks_get(*locks, has_access ? TM_AREA_ACCESS_PASSWORD : TM_AREA_KILL_PASSWORD);

    if (!has_access && !has_kill)
        return TRUE;
    if (has_kill && tm_locks_get(*locks, TM_AREA_KILL_PASSWORD) != state)
        return tm_refuse(error, "%s has one password for access and kill; lock both alike",
                         chip->name);
    if (state == TM_LOCK_PERMAOPEN)
        return tm_refuse(error, "%s cannot permanently unlock its password", chip->name);
    tm_locks_set(locks, TM_AREA_ACCESS_PASSWORD, state);
    tm_locks_set(locks, TM_AREA_KILL_PASSWORD, state);
    return TRUE;
}

gboolean
tm_chip_plan_locks(const TmChip *chip, TmLocks wanted, TmLocks *payload, GError **error)
{
    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        if (!tm_locks_has(wanted, area))
            continue;
        if (!tm_chip_has_area(chip, area))
            return tm_refuse(error, "%s has no %s%s to lock", chip->name, tm_area_names[area],
                             area == TM_AREA_USER ? " memory" : "");
        if (chip->locks_all_only && tm_locks_get(wanted, area) != TM_LOCK_PERMALOCKED)
            return tm_refuse(error, "%s cannot %s its %s: it can only permalock all its memory",
                             chip->name, tm_lock_verbs[tm_locks_get(wanted, area)],
                             tm_area_names[area]);
    }
    *payload = chip->locks_all_only && wanted.mask != 0 ? TM_LOCKS_ALL : wanted;
    return chip->passwords != TM_PASSWORDS_SHARED || plan_shared_password(chip, payload, error);
}

guint64
tm_chip_get_serial(const TmChip *chip, const TmTagId *tid)
{
    const gboolean is_series_0 =
        chip->series_0_serial.length > 0 && tm_bit_formula_evaluate(&chip->series, tid) == 0;

    return tm_bit_formula_evaluate(is_series_0 ? &chip->series_0_serial : &chip->serial, tid);
}

void
tm_chip_restore_serial(const TmChip *chip, const TmTagId *tid, guint8 *epc, guint words)
{
    const guint bits = chip->serial.length;
    const guint first_bit = SERIALISED_EPC_BITS - bits;

    if (bits > 0 && 16 * words == SERIALISED_EPC_BITS &&
        tm_bits_get(tid->bytes, 0, 32) == chip->restoring_prefix &&
        tm_bits_get(epc, first_bit, bits) == 0)
        tm_bits_put(epc, first_bit, bits, tm_chip_get_serial(chip, tid));
}
