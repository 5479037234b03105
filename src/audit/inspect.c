#include "audit/inspect.h"

#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "engine/cycle.h"

#define RETRIES 3
#define STATUS_BLOCKS_AT_ONCE 32

G_DEFINE_QUARK(TmFinding, tm_finding)

typedef struct {
    TmCycle cycle;
    gboolean is_read_only;
    GString *open; /* what was found unlocked */
    gboolean has_written;
} Inspection;

static gboolean
fail_unproven(const TmCycle *cycle, TmStep step, const gchar *what, GError **error)
{
    if (step == TM_STEP_ABORTED)
        return FALSE;
    return tm_fail(error, TM_FINDING, TM_FINDING_UNPROVEN, "its %s could not be checked%s%s", what,
                   cycle->trouble != NULL ? ": " : "",
                   cycle->trouble != NULL ? cycle->trouble->message : "");
}

static void
note_open(const Inspection *self, const gchar *what, const gchar *how)
{
    g_string_append_printf(self->open, "%sits %s %s", self->open->len > 0 ? "; " : "", what, how);
}

/* `step` is the answer to a command that a lock must refuse. */
static gboolean
judge(const Inspection *self, TmStep step, const gchar *what, const gchar *how, GError **error)
{
    if (step == TM_STEP_DONE)
        note_open(self, what, how);
    return step == TM_STEP_DONE || step == TM_STEP_LOCKED ||
           fail_unproven(&self->cycle, step, what, error);
}

static gboolean
check_registers(TmCycle *cycle, GError **error)
{
    const TmProtection *protection = &cycle->plan->protection;

    for (TmRegister which = 0; which < TM_N_REGISTERS; which++) {
        TmSystemInfo info = {0};
        TmStep step = TM_STEP_UNSURE;

        if (!protection->sets_register[which])
            continue;
        TM_ASK(step, cycle, error, tm_reader_get_system_info, &cycle->target, &info);
        if (step != TM_STEP_DONE || !info.has_register[which])
            return fail_unproven(cycle, step, tm_register_names[which], error);
        if (info.registers[which] != protection->registers[which])
            return tm_fail(error, TM_FINDING, TM_FINDING_CHANGED, "its %s is %02X, not %02X",
                           tm_register_names[which], info.registers[which],
                           protection->registers[which]);
    }
    return TRUE;
}

static gboolean
check_data(TmCycle *cycle, GError **error)
{
    const TmPlan *plan = cycle->plan;
    const guint unit = cycle->chip->air == TM_AIR_GEN2 ? 2 : cycle->chip->block_bytes;
    g_autoptr(GError) cause = NULL;

    if (plan->user != NULL &&
        (plan->user_offset % unit != 0 || g_bytes_get_size(plan->user) % unit != 0))
        return tm_fail(error, TM_FINDING, TM_FINDING_UNPROVEN,
                       "the user data to compare with is not in whole units of %u bytes", unit);
    g_clear_error(&cycle->trouble);
    if (tm_procedure_for(cycle->chip->air)->verify(cycle, &cause))
        return check_registers(cycle, error);
    if (cause->domain != TM_REJECT)
        return tm_fail_with(error, &cause);
    return tm_fail(error, TM_FINDING,
                   tm_cycle_fell_silent(cycle) ? TM_FINDING_UNPROVEN : TM_FINDING_CHANGED, "%s",
                   cause->message);
}

static gboolean
test_password(Inspection *self, guint word, const gchar *what, GError **error)
{
    TmCycle *cycle = &self->cycle;
    guint8 value[2 * TM_PASSWORD_WORDS];
    TmStep step = TM_STEP_UNSURE;

    TM_ASK(step, cycle, error, tm_reader_read, &cycle->target, TM_BANK_RESERVED, word, value,
           TM_PASSWORD_WORDS);
    return judge(self, step, what, "can be read with no password", error);
}

/* The value is read twice, because a link with no checksum can garble one reading. The write is not
 * repeated: it may have gone through. */
static gboolean
test_word(Inspection *self, TmBank bank, guint word, const gchar *what, GError **error)
{
    TmCycle *cycle = &self->cycle;
    guint8 values[2][2];
    TmStep step = TM_STEP_DONE;

    if (self->is_read_only)
        return TRUE;
    for (gsize i = 0; i < G_N_ELEMENTS(values) && step == TM_STEP_DONE; i++)
        TM_ASK(step, cycle, error, tm_reader_read, &cycle->target, bank, word, values[i], 1);
    if (step != TM_STEP_DONE || memcmp(values[0], values[1], sizeof values[0]) != 0)
        return fail_unproven(cycle, step, what, error);
    step = TM_STEP(cycle, error, tm_reader_write, &cycle->target, bank, word, values[0], 1, 0);
    self->has_written |= step != TM_STEP_LOCKED;
    return judge(self, step, what, "took a write of its own value with no password", error);
}

/* A word under a block lock would refuse the write in the area's place. */
static gboolean
test_user_area(Inspection *self, GError **error)
{
    const TmCycle *cycle = &self->cycle;
    const guint block_words = cycle->chip->permalock_block_bits / 16;
    const gsize words = tm_chip_get_user_bytes(cycle->chip, cycle->sighting->epc_words) / 2;
    guint word = cycle->plan->user_offset / 2;

    while (block_words > 0 && tm_protection_has_block(&cycle->plan->protection, word / block_words))
        word += block_words;
    return words == 0 ||
           test_word(self, TM_BANK_USER, word < words ? word : 0, "user memory", error);
}

static gboolean
is_locked(const TmCycle *cycle, TmArea area)
{
    const TmLocks locks = cycle->plan->protection.locks;

    return tm_locks_has(locks, area) && tm_lock_state_is_locked(tm_locks_get(locks, area)) &&
           tm_chip_has_area(cycle->chip, area);
}

static gboolean
test_gen2_locks(Inspection *self, GError **error)
{
    const TmCycle *cycle = &self->cycle;
    const TmProtection *protection = &cycle->plan->protection;
    const guint block_words = cycle->chip->permalock_block_bits / 16;

    if ((is_locked(cycle, TM_AREA_KILL_PASSWORD) &&
         !test_password(self, TM_WORD_KILL_PASSWORD, "kill password", error)) ||
        (is_locked(cycle, TM_AREA_ACCESS_PASSWORD) &&
         !test_password(self, TM_WORD_ACCESS_PASSWORD, "access password", error)) ||
        (is_locked(cycle, TM_AREA_EPC) &&
         !test_word(self, TM_BANK_EPC, TM_WORD_EPC, "EPC", error)) ||
        (is_locked(cycle, TM_AREA_USER) && !test_user_area(self, error)))
        return FALSE;
    for (guint block = 0; block < tm_protection_get_block_end(protection); block++) {
        g_autofree gchar *what = NULL;

        if (!tm_protection_has_block(protection, block))
            continue;
        what = g_strdup_printf("user block %u", block);
        if (!test_word(self, TM_BANK_USER, block * block_words, what, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
test_register(Inspection *self, TmRegister which, GError **error)
{
    TmCycle *cycle = &self->cycle;
    const gchar *what = tm_register_names[which];
    TmSystemInfo infos[2] = {0};
    TmStep step = TM_STEP_DONE;

    for (gsize i = 0; i < G_N_ELEMENTS(infos) && step == TM_STEP_DONE; i++)
        TM_ASK(step, cycle, error, tm_reader_get_system_info, &cycle->target, &infos[i]);
    if (step != TM_STEP_DONE || !infos[0].has_register[which] ||
        infos[0].registers[which] != infos[1].registers[which])
        return fail_unproven(cycle, step, what, error);
    step = TM_STEP(cycle, error, tm_reader_write_register, &cycle->target, which,
                   infos[0].registers[which]);
    /* Some chips give one code for every refusal. */
    if (step == TM_STEP_REFUSED)
        step = TM_STEP_LOCKED;
    self->has_written |= step != TM_STEP_LOCKED;
    return judge(self, step, what, "took a write of its own value", error);
}

/* A list may say that the user memory is locked, and name no blocks. */
static TmProtection
spell_out_blocks(const TmCycle *cycle)
{
    const TmChip *chip = cycle->chip;
    TmProtection protection = cycle->plan->protection;

    if (tm_protection_get_block_end(&protection) == 0 &&
        tm_lock_state_is_locked(tm_locks_get(protection.locks, TM_AREA_USER)))
        tm_protection_add_blocks(&protection, 0,
                                 chip->lockable_blocks > 0
                                     ? chip->lockable_blocks
                                     : chip->user_bits / 8 / chip->block_bytes);
    return protection;
}

static gboolean
test_iso15693_locks(Inspection *self, GError **error)
{
    TmCycle *cycle = &self->cycle;
    const TmProtection protection = spell_out_blocks(cycle);
    const guint end = tm_protection_get_block_end(&protection);
    gboolean locked[TM_MAX_BLOCKS] = {FALSE};
    TmProtection open = {0};
    g_autofree gchar *blocks = NULL;

    for (guint first = 0; first < end; first += STATUS_BLOCKS_AT_ONCE) {
        const TmBlocks part = {first, MIN(STATUS_BLOCKS_AT_ONCE, end - first),
                               cycle->chip->block_bytes};
        TmStep step = TM_STEP_UNSURE;

        TM_ASK(step, cycle, error, tm_reader_get_block_locks, &cycle->target, part, locked + first);
        if (step != TM_STEP_DONE)
            return fail_unproven(cycle, step, "block locks", error);
    }
    for (guint block = 0; block < end; block++)
        tm_protection_add_blocks(
            &open, block, tm_protection_has_block(&protection, block) && !locked[block] ? 1 : 0);
    blocks = tm_protection_format_blocks(&open);
    if (*blocks != '\0')
        note_open(self, "open blocks are", blocks);
    cycle->target.option_flag = cycle->chip->needs_option_flag;
    for (TmRegister which = 0; which < TM_N_REGISTERS && !self->is_read_only; which++) {
        if (protection.locks_register[which] && !test_register(self, which, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
check_locks(Inspection *self, GError **error)
{
    TmCycle *cycle = &self->cycle;
    const TmProtection *protection = &cycle->plan->protection;
    g_autoptr(GError) cause = NULL;
    gboolean ok = TRUE;

    if (cycle->chip->air == TM_AIR_GEN2 && tm_reader_get_info(cycle->reader)->hides_tag_errors &&
        (protection->locks.mask != 0 || tm_protection_get_block_end(protection) > 0))
        return self->is_read_only ||
               tm_fail(error, TM_FINDING, TM_FINDING_UNPROVEN,
                       "this reader does not pass on a tag's refusals, so it cannot prove a lock");
    ok = cycle->chip->air == TM_AIR_GEN2 ? test_gen2_locks(self, &cause)
                                         : test_iso15693_locks(self, &cause);
    if (!ok && cause->domain != TM_FINDING)
        return tm_fail_with(error, &cause);
    if (self->has_written && !check_data(cycle, error))
        return tm_fail_within(error, "after a lock test that was not refused, ");
    if (self->open->len > 0)
        return tm_fail(error, TM_FINDING, TM_FINDING_UNLOCKED, "%s", self->open->str);
    return ok || tm_fail_with(error, &cause);
}

gboolean
tm_inspect(TmReader *reader, const TmFieldTag *tag, const TmPlan *plan, TmInspectOptions options,
           GError **error)
{
    const TmProcedure *procedure = tm_procedure_for(tag->chip->air);
    g_autoptr(GString) open = g_string_new(NULL);
    TmChip chip = *tag->chip;
    Inspection self = {{reader, &chip, &tag->sighting, plan, .retries = RETRIES,
                        .deadline = TM_NEVER, .target = {tag->sighting.id}},
                       options.is_read_only,
                       open};
    gboolean ok = FALSE;

    /* Any tag of its kind would answer in its place. Its EPC, by which it was found, is right. */
    if (!tm_chip_has_serial(&chip) && !options.is_alone)
        return (plan->user == NULL && plan->protection.locks.mask == 0) ||
               tm_fail(error, TM_FINDING, TM_FINDING_UNPROVEN,
                       "a tag with no serial in its TID must be alone to be checked");
    ok = (procedure->measure == NULL || procedure->measure(&self.cycle, &chip, error)) &&
         check_data(&self.cycle, error) && check_locks(&self, error);
    tm_cycle_clear(&self.cycle);
    return ok;
}
