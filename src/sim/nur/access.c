#include "sim/nur/access.h"

#define MAX_ACCESS_FAILURES 4
#define MAX_MASK_BITS 496

static NurStatus
take_select(NurSimCall *call, NurSimAccess *access)
{
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    TmSimSelect *select = &access->select;

    select->bank = tm_cursor_u8(&block);
    select->first_bit =
        tm_cursor_uint(&block, access->flags & NUR_ACCESS_WIDE_MASK_ADDRESS ? 8 : 4);
    select->bits = tm_cursor_u16(&block);
    if (block.overrun)
        return nur_sim_refuse(call, NUR_SIM_BAD_SELECT_BLOCK);
    if (select->bank == TM_BANK_RESERVED || select->bank >= TM_N_BANKS)
        return nur_sim_refuse(call, NUR_SIM_BAD_SELECT_BANK);
    if (select->bits == 0 || select->bits > MAX_MASK_BITS || block.left != (select->bits + 7) / 8)
        return nur_sim_refuse(call, NUR_SIM_BAD_SELECT_MASK);
    tm_cursor_copy(&block, select->mask, block.left);
    return NUR_OK;
}

NurStatus
nur_sim_begin_access(TmNurEmulator *self, NurSimCall *call, NurSetupField timeout,
                     NurSimAccess *access)
{
    access->flags = tm_cursor_u8(&call->args);
    access->password = tm_cursor_u32(&call->args);
    access->filter = timeout == NUR_SETUP_READ_TIMEOUT ? NUR_SETUP_READ_RSSI : NUR_SETUP_WRITE_RSSI;
    access->end_us =
        tm_emulator_get_busy_us(TM_EMULATOR(self)) + 1000.0 * nur_sim_get_setup(self, timeout);
    if (call->args.overrun)
        return NUR_BAD_LENGTH;
    return access->flags & NUR_ACCESS_SELECTS ? take_select(call, access) : NUR_OK;
}

gboolean
nur_sim_reach_tag(TmNurEmulator *self, NurSimAccess *access)
{
    const TmSimSelect *select = access->flags & NUR_ACCESS_SELECTS ? &access->select : NULL;

    while (tm_emulator_get_busy_us(TM_EMULATOR(self)) < access->end_us &&
           access->access_failures < MAX_ACCESS_FAILURES) {
        if (tm_sim_air_singulate(&self->air, select) != 1 ||
            !nur_sim_passes_filter(self, access->filter, self->air.tag)) {
            access->failure = NUR_SELECT_FAILED;
        } else if ((access->flags & NUR_ACCESS_SECURED) != 0 &&
                   tm_sim_air_access(&self->air, access->password) != TM_ANSWER_OK) {
            access->failure = NUR_ACCESS_FAILED;
            access->access_failures++;
        } else {
            access->was_reached = TRUE;
            return TRUE;
        }
    }
    return FALSE;
}

NurStatus
nur_sim_report(NurSimCall *call, TmSimAnswer answer, NurStatus silence)
{
    if (answer == TM_ANSWER_OK)
        return NUR_OK;
    if (answer == TM_ANSWER_NONE)
        return silence;
    /* The firmware leaves out a code of 0. */
    if (answer != 0)
        tm_put_u8(call->data, answer);
    return NUR_TAG_ERROR;
}

guint64
nur_sim_take_word_address(TmCursor *block, const NurSimAccess *access)
{
    return tm_cursor_uint(block, access->flags & NUR_ACCESS_WIDE_WORD_ADDRESS ? 8 : 4);
}
