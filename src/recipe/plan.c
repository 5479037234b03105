#include "recipe/plan.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/hex.h"
#include "epc/ndef.h"

#define MAX_GEN2_BLOCKS 64

void
tm_plan_copy(const TmPlan *plan, TmPlan *copy)
{
    *copy = *plan;
    copy->user = plan->user != NULL ? g_bytes_ref(plan->user) : NULL;
    copy->identity = g_strdup(plan->identity);
    copy->counter = g_strdup(plan->counter);
}

void
tm_plan_clear(TmPlan *plan)
{
    g_clear_pointer(&plan->user, g_bytes_unref);
    g_free(plan->identity);
    g_free(plan->counter);
    *plan = (TmPlan){0};
}

guint16
tm_plan_get_pc(const TmPlan *plan)
{
    return tm_pc_new(plan->epc.words, plan->epc.is_iso, plan->epc.afi);
}

gchar *
tm_plan_format_epc(const TmPlan *plan)
{
    return plan->has_epc ? tm_hex_encode(plan->epc.bytes, 2 * plan->epc.words) : NULL;
}

gchar *
tm_plan_format_user(const TmPlan *plan)
{
    return plan->user != NULL
               ? tm_hex_encode(g_bytes_get_data(plan->user, NULL), g_bytes_get_size(plan->user))
               : NULL;
}

gboolean
tm_plan_seals(const TmPlan *plan, const TmChip *chip)
{
    TmLocks payload = {0};

    if (chip->air != TM_AIR_GEN2 ||
        !tm_chip_plan_locks(chip, plan->protection.locks, &payload, NULL))
        return FALSE;
    return tm_protection_get_hiding(&plan->protection) != 0 ||
           (plan->has_password[TM_PASSWORD_ACCESS] &&
            tm_locks_is(payload, TM_AREA_ACCESS_PASSWORD, TM_LOCK_PERMALOCKED)) ||
           (plan->has_password[TM_PASSWORD_KILL] &&
            tm_locks_is(payload, TM_AREA_KILL_PASSWORD, TM_LOCK_PERMALOCKED));
}

static GByteArray *
build_link(const TmPlan *plan, const TmChip *chip, gsize size, GError **error)
{
    g_autofree gchar *uri =
        g_strndup(g_bytes_get_data(plan->user, NULL), g_bytes_get_size(plan->user));
    /* Telling phones that it is read-only must be true of all that they could write. */
    const gboolean is_read_only =
        tm_locks_is(plan->protection.locks, TM_AREA_USER, TM_LOCK_PERMALOCKED) ||
        plan->protection.locks_written_blocks;

    return tm_ndef_build(uri, size,
                         (is_read_only ? TM_NDEF_READ_ONLY : 0) |
                             (chip->read_blocks > 1 ? TM_NDEF_READ_MULTIPLE : 0) |
                             (chip->needs_option_flag ? TM_NDEF_OPTION_FLAG : 0),
                         error);
}

static gsize
get_user_bytes(const TmPlan *plan, const TmChip *chip)
{
    return tm_chip_get_user_bytes(chip, plan->has_epc ? plan->epc.words : 0);
}

static gboolean
fit_user(TmPlan *plan, const TmRecipe *recipe, const TmChip *chip, GError **error)
{
    const guint unit = chip->air == TM_AIR_GEN2 ? 2 : chip->block_bytes;
    const gsize size = get_user_bytes(plan, chip);
    const guint lock_unit = chip->air == TM_AIR_GEN2 ? chip->permalock_block_bits / 8 : unit;
    const guint offset = recipe->user_offset;
    g_autoptr(GByteArray) content = NULL;
    g_autoptr(GByteArray) memory = g_byte_array_new();

    if (plan->user == NULL && !recipe->erases_user)
        return TRUE;
    if (size == 0)
        return tm_refuse(error, "%s has no user memory", chip->name);
    if (offset % unit != 0)
        return tm_refuse(error, "on %s the offset must be a multiple of %u bytes", chip->name,
                         unit);
    if (recipe->user_kind == TM_USER_NDEF_URI)
        content = build_link(plan, chip, size, error);
    else
        content = plan->user != NULL ? g_bytes_unref_to_array(g_bytes_ref(plan->user))
                                     : g_byte_array_new();
    if (content == NULL)
        return tm_fail_within(error, "on %s, ", chip->name);
    if (offset + content->len > size)
        return tm_refuse(error, "the user data takes %u bytes and %s holds %" G_GSIZE_FORMAT,
                         offset + content->len, chip->name, size);

    plan->user_offset = recipe->erases_user ? 0 : offset;
    tm_pad_to(memory, offset - plan->user_offset);
    tm_put_bytes(memory, content->data, content->len);
    tm_pad_to(memory, recipe->erases_user ? size : (memory->len + unit - 1) / unit * unit);
    if (plan->protection.locks_written_blocks && lock_unit > 0 && content->len > 0)
        tm_protection_add_blocks(&plan->protection, offset / lock_unit,
                                 (offset + content->len - 1) / lock_unit - offset / lock_unit + 1);
    g_clear_pointer(&plan->user, g_bytes_unref);
    if (memory->len > 0)
        plan->user = g_byte_array_free_to_bytes(g_steal_pointer(&memory));
    return TRUE;
}

static gboolean
share_password(TmPlan *plan, const TmRecipe *recipe, const TmChip *chip, GError **error)
{
    const TmPasswordSource source = recipe->password_sources[TM_PASSWORD_ACCESS];
    const TmPasswordRole from =
        plan->has_password[TM_PASSWORD_ACCESS] ? TM_PASSWORD_ACCESS : TM_PASSWORD_KILL;
    const gboolean are_both_made =
        source != TM_PASSWORD_GIVEN && source == recipe->password_sources[TM_PASSWORD_KILL];

    if (!plan->has_password[from])
        return TRUE;
    if (plan->has_password[TM_PASSWORD_KILL] && !are_both_made &&
        plan->passwords[TM_PASSWORD_KILL] != plan->passwords[from])
        return tm_refuse(error, "%s has one password for access and kill, so they cannot differ",
                         chip->name);
    plan->passwords[TM_PASSWORD_ACCESS] = plan->passwords[TM_PASSWORD_KILL] = plan->passwords[from];
    plan->has_password[TM_PASSWORD_ACCESS] = plan->has_password[TM_PASSWORD_KILL] = TRUE;
    return TRUE;
}

static gboolean
fit_passwords(TmPlan *plan, const TmRecipe *recipe, const TmChip *chip, GError **error)
{
    const gboolean needs_access =
        plan->has_password[TM_PASSWORD_ACCESS] || plan->passwords[TM_PASSWORD_CURRENT] != 0;

    if (needs_access && !tm_chip_has_area(chip, TM_AREA_ACCESS_PASSWORD))
        return tm_refuse(error, "%s has no access password", chip->name);
    if (plan->has_password[TM_PASSWORD_KILL] && !tm_chip_has_area(chip, TM_AREA_KILL_PASSWORD))
        return tm_refuse(error, "%s has no kill password", chip->name);
    if (recipe->rejects == TM_REJECTS_KILL && !tm_chip_has_area(chip, TM_AREA_KILL_PASSWORD))
        return tm_refuse(error, "%s cannot be killed, as [rejects] asks", chip->name);
    return chip->passwords != TM_PASSWORDS_SHARED || share_password(plan, recipe, chip, error);
}

static gboolean
fit_gen2_protection(const TmPlan *plan, const TmRecipe *recipe, const TmChip *chip, GError **error)
{
    const TmProtection *protection = &plan->protection;
    const guint end = tm_protection_get_block_end(protection);
    const guint size = chip->permalock_block_bits;
    const TmPasswordRole role =
        plan->has_password[TM_PASSWORD_ACCESS] ? TM_PASSWORD_ACCESS : TM_PASSWORD_CURRENT;
    /* A stored password is known only once the tag is. */
    const gboolean has_key = plan->has_password[role]
                                 ? plan->passwords[role] != 0
                                 : recipe->password_sources[role] == TM_PASSWORD_STORED;
    TmLocks payload = {0};

    if ((end > 0 || protection->locks_written_blocks) && size == 0)
        return tm_refuse(error, "%s cannot permalock single blocks", chip->name);
    if (end > MAX_GEN2_BLOCKS || (end > 0 && (end - 1) * size >= 8 * get_user_bytes(plan, chip)))
        return tm_refuse(error, "%s has no user block %u; its blocks are %u bits", chip->name,
                         end - 1, size);
    for (TmFeature feature = 0; feature < TM_N_FEATURES; feature++) {
        if (protection->features & ~chip->features & TM_FEATURE_BIT(feature))
            return tm_refuse(error, "%s has no %s switch", chip->name, tm_feature_names[feature]);
    }
    if (!tm_chip_plan_locks(chip, protection->locks, &payload, error))
        return FALSE;
    for (TmArea area = 0; area < TM_N_AREAS && !has_key; area++) {
        if (tm_locks_is(protection->locks, area, TM_LOCK_LOCKED))
            return tm_refuse(error, "the access password is zero, so anyone could undo the lock");
    }
    return has_key ||
           (protection->features &
            (TM_FEATURE_BIT(TM_FEATURE_EAS) | TM_FEATURE_BIT(TM_FEATURE_READ_PROTECT))) == 0 ||
           tm_refuse(error, "%s takes its switches only with an access password", chip->name);
}

static gboolean
fit_iso15693_protection(TmPlan *plan, const TmChip *chip, GError **error)
{
    TmProtection *protection = &plan->protection;
    const guint n_blocks = chip->user_bits / 8 / chip->block_bytes;
    const guint lockable =
        chip->lockable_blocks > 0 ? chip->lockable_blocks : MIN(n_blocks, TM_MAX_BLOCKS);
    const gboolean locks_all = tm_locks_is(protection->locks, TM_AREA_USER, TM_LOCK_PERMALOCKED);

    if (locks_all)
        tm_protection_add_blocks(protection, 0, n_blocks);
    else if (protection->locks.mask != 0)
        return tm_refuse(error, "%s has only permanent locks", chip->name);
    return MAX(tm_protection_get_block_end(protection), locks_all ? n_blocks : 0) <= lockable ||
           tm_refuse(error, "%s can lock only blocks 0 to %u", chip->name, lockable - 1);
}

gboolean
tm_plan_fit(TmPlan *plan, const TmRecipe *recipe, const TmChip *chip, GError **error)
{
    if (recipe->job == TM_JOB_KILL)
        return tm_chip_has_area(chip, TM_AREA_KILL_PASSWORD) ||
               tm_refuse(error, "%s cannot be killed", chip->name);
    if (recipe->serial_source == TM_SERIAL_CHIP && chip->serial.length == 0)
        return tm_refuse(error, "no formula for a chip-based serial is known for %s", chip->name);
    if (!tm_chip_has_serial(chip) && (!plan->has_epc || recipe->takes_all))
        return tm_refuse(error, "tags of %s cannot be told apart, except one at a time by an EPC",
                         chip->name);
    if (plan->has_epc && !tm_chip_check_pc(chip, tm_plan_get_pc(plan), error))
        return FALSE;
    if (!fit_user(plan, recipe, chip, error) || !fit_passwords(plan, recipe, chip, error))
        return FALSE;
    return chip->air == TM_AIR_GEN2 ? fit_gen2_protection(plan, recipe, chip, error)
                                    : fit_iso15693_protection(plan, chip, error);
}
