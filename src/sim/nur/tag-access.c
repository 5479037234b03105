/* The Gen2 commands for one tag, and the makers' own. */
#include "sim/nur/access.h"

NurStatus
nur_sim_read(TmNurEmulator *self, NurSimCall *call, NurSimAccess *access, TmBank bank, guint64 word,
             guint words)
{
    TmSimAnswer answer = TM_ANSWER_NONE;
    guint8 data[2 * G_MAXUINT8];
    guint count = words;

    while (answer == TM_ANSWER_NONE && nur_sim_reach_tag(self, access)) {
        const guint size = tm_sim_gen2_get_bank_words(self->air.tag, bank);

        /* No words means the rest of the bank. */
        if (words == 0)
            count = word < size ? (guint)MIN(size - word, G_MAXUINT8) : 1;
        answer = tm_sim_air_read(&self->air, bank, word, data, count);
    }
    if (answer == TM_ANSWER_OK)
        tm_put_bytes(call->data, data, 2 * count);
    return nur_sim_report(call, answer, access->was_reached ? NUR_READ_FAILED : access->failure);
}

static NurStatus
erase(TmNurEmulator *self, NurSimCall *call, NurSimAccess *access, TmBank bank, guint64 word,
      guint words)
{
    TmSimAnswer answer = TM_ANSWER_NONE;

    while (answer == TM_ANSWER_NONE && nur_sim_reach_tag(self, access))
        answer = tm_sim_air_erase(&self->air, bank, word, words);
    if (answer == TM_ANSWER_OK)
        tm_put_u8(call->data, words);
    return nur_sim_report(call, answer, access->was_reached ? NUR_WRITE_FAILED : access->failure);
}

static NurStatus
read_or_erase(TmNurEmulator *self, NurSimCall *call)
{
    const gboolean is_read = call->command == NUR_READ;
    NurSimAccess access = {0};
    const NurStatus status = nur_sim_begin_access(
        self, call, is_read ? NUR_SETUP_READ_TIMEOUT : NUR_SETUP_WRITE_TIMEOUT, &access);
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const TmBank bank = tm_cursor_u8(&block);
    const guint64 word = nur_sim_take_word_address(&block, &access);
    const guint words = tm_cursor_u8(&block);

    if (status != NUR_OK)
        return status;
    if (!tm_cursor_is_done(&block) || !tm_cursor_is_done(&call->args))
        return nur_sim_refuse(call, NUR_SIM_BAD_READ_BLOCK);
    if (bank >= TM_N_BANKS)
        return nur_sim_refuse(call, NUR_SIM_BAD_BANK);
    if (words == 0 && !(is_read && self->model->type == NUR_MODULE_NUR2_1W))
        return nur_sim_refuse(call, NUR_SIM_BAD_READ_LENGTH);
    return (is_read ? nur_sim_read : erase)(self, call, &access, bank, word, words);
}

static NurStatus
report_write(NurSimCall *call, const NurSimAccess *access, TmSimAnswer answer, guint written)
{
    /* A write that runs past the end of a bank is reported as partial. */
    const gboolean is_partial =
        written > 0 && (answer == TM_ANSWER_NONE || answer == (TmSimAnswer)TM_GEN2_ERROR_OVERRUN);

    if (answer == TM_ANSWER_NONE && !is_partial)
        return access->was_reached ? NUR_WRITE_FAILED : access->failure;
    if (answer != TM_ANSWER_OK && !is_partial)
        tm_put_u8(call->data, answer);
    tm_put_u8(call->data, written);
    return answer == TM_ANSWER_OK ? NUR_OK : is_partial ? NUR_WRITE_PARTIAL : NUR_TAG_ERROR;
}

NurStatus
nur_sim_write(TmNurEmulator *self, NurSimCall *call, NurSimAccess *access, TmBank bank,
              guint64 word, TmCursor data, guint block_words)
{
    TmSimAnswer answer = TM_ANSWER_NONE;
    guint written = 0;

    while (answer == TM_ANSWER_NONE && nur_sim_reach_tag(self, access)) {
        /* Only the sized form starts over. */
        const guint done = call->command == NUR_BLOCK_WRITE_SIZED ? 0 : written;

        answer = tm_sim_air_write(&self->air, bank, word + done, data.data + 2 * done,
                                  (guint)data.left / 2 - done, block_words, &written);
        written += done;
    }
    return report_write(call, access, answer, written);
}

static NurStatus
write_tag(TmNurEmulator *self, NurSimCall *call)
{
    NurSimAccess access = {0};
    const NurStatus status = nur_sim_begin_access(self, call, NUR_SETUP_WRITE_TIMEOUT, &access);
    const gboolean is_sized = call->command == NUR_BLOCK_WRITE_SIZED;
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const TmBank bank = tm_cursor_u8(&block);
    const guint64 word = nur_sim_take_word_address(&block, &access);
    const guint words = tm_cursor_u8(&block);
    const guint size = is_sized ? tm_cursor_u8(&block) : 0;
    const guint block_words = call->command == NUR_WRITE ? 0 : size > 0 ? size : words;

    if (status != NUR_OK)
        return status;
    if (block.overrun || !tm_cursor_is_done(&call->args))
        return nur_sim_refuse(call, NUR_SIM_BAD_WRITE_BLOCK);
    if (bank >= TM_N_BANKS)
        return nur_sim_refuse(call, NUR_SIM_BAD_BANK);
    if (words == 0 || block.left != 2 * words)
        return nur_sim_refuse(call, NUR_SIM_BAD_WRITE_LENGTH);
    return nur_sim_write(self, call, &access, bank, word, block, block_words);
}

/* For lock, kill and block permalock, a missing tag and a wrong password are both reported as a
 * failed write. */
static NurStatus
lock_tag(TmNurEmulator *self, NurSimCall *call)
{
    NurSimAccess access = {0};
    const NurStatus status = nur_sim_begin_access(self, call, NUR_SETUP_LOCK_TIMEOUT, &access);
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const guint32 mask = tm_cursor_u16(&block) & 0x3FFU;
    const TmLocks locks = tm_locks_from_payload(mask << 10 | (tm_cursor_u16(&block) & 0x3FFU));
    TmSimAnswer answer = TM_ANSWER_NONE;

    if (status != NUR_OK)
        return status;
    if (!tm_cursor_is_done(&block) || !tm_cursor_is_done(&call->args))
        return nur_sim_refuse(call, NUR_SIM_BAD_LOCK_BLOCK);
    while (answer == TM_ANSWER_NONE && nur_sim_reach_tag(self, &access))
        answer = tm_sim_air_lock(&self->air, locks);
    return nur_sim_report(call, answer, NUR_WRITE_FAILED);
}

static NurStatus
kill_tag(TmNurEmulator *self, NurSimCall *call)
{
    NurSimAccess access = {0};
    const NurStatus status = nur_sim_begin_access(self, call, NUR_SETUP_KILL_TIMEOUT, &access);
    TmSimAnswer answer = TM_ANSWER_NONE;

    if (status != NUR_OK)
        return status;
    /* The password is the kill password, so Access is never sent. */
    access.flags &= ~(guint)NUR_ACCESS_SECURED;
    while (answer == TM_ANSWER_NONE && nur_sim_reach_tag(self, &access))
        answer = tm_sim_air_kill(&self->air, access.password);
    return nur_sim_report(call, answer, NUR_WRITE_FAILED);
}

/* An L2 turns each mask word round, on its way to the tag and back. */
static guint16
convert_mask(const TmNurEmulator *self, guint16 mask)
{
    guint reversed = 0;

    for (guint bit = 0; bit < 16; bit++)
        reversed = reversed << 1 | ((guint)mask >> bit & 1);
    return self->model->type == NUR_MODULE_L2 ? (guint16)reversed : mask;
}

static NurStatus
permalock(TmNurEmulator *self, NurSimCall *call)
{
    NurSimAccess access = {0};
    const NurStatus status = nur_sim_begin_access(self, call, NUR_SETUP_LOCK_TIMEOUT, &access);
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const gboolean is_set = tm_cursor_u8(&block) != 0;
    const TmBank bank = tm_cursor_u8(&block);
    const guint32 pointer = tm_cursor_u32(&block);
    const guint range = tm_cursor_u8(&block);
    guint16 masks[G_MAXUINT8] = {0};
    TmSimAnswer answer = TM_ANSWER_NONE;

    if (status != NUR_OK)
        return status;
    for (guint i = 0; is_set && i < range; i++)
        masks[i] = convert_mask(self, tm_cursor_u16(&block));
    if (range == 0 || !tm_cursor_is_done(&block) || !tm_cursor_is_done(&call->args))
        return nur_sim_refuse(call, NUR_SIM_BAD_LOCK_BLOCK);
    if (bank == TM_BANK_RESERVED || bank >= TM_N_BANKS)
        return nur_sim_refuse(call, NUR_SIM_BAD_BANK);

    /* Tags have the command for user memory only. */
    while (answer == TM_ANSWER_NONE && nur_sim_reach_tag(self, &access)) {
        if (bank == TM_BANK_USER)
            answer = tm_sim_air_permalock(&self->air, is_set, pointer, masks, range);
    }
    if (answer != TM_ANSWER_OK || is_set)
        return nur_sim_report(call, answer, NUR_WRITE_FAILED);
    tm_put_u8(call->data, bank);
    tm_put_u32(call->data, pointer);
    tm_put_u8(call->data, range);
    for (guint i = 0; i < range; i++)
        tm_put_u16(call->data, convert_mask(self, masks[i]));
    return NUR_OK;
}

static NurStatus
switch_nxp(TmNurEmulator *self, NurSimCall *call)
{
    const TmFeatures which =
        TM_FEATURE_BIT(call->command == NUR_EAS ? TM_FEATURE_EAS : TM_FEATURE_READ_PROTECT);
    NurSimAccess access = {0};
    const NurStatus status = nur_sim_begin_access(self, call, NUR_SETUP_WRITE_TIMEOUT, &access);
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const TmFeatures on = tm_cursor_u8(&block) != 0 ? which : 0;
    TmSimAnswer answer = TM_ANSWER_NONE;

    if (status != NUR_OK)
        return status;
    if (!tm_cursor_is_done(&block) || !tm_cursor_is_done(&call->args))
        return NUR_BAD_PARAMETER;
    while (answer == TM_ANSWER_NONE && nur_sim_reach_tag(self, &access))
        answer = tm_sim_air_set_features(&self->air, which, on);
    return nur_sim_report(call, answer, access.was_reached ? NUR_WRITE_FAILED : access.failure);
}

static NurStatus
hear_alarm(TmNurEmulator *self, NurSimCall *call)
{
    return tm_sim_air_hear_alarm(&self->air) ? NUR_OK : NUR_NO_TAG;
}

static NurStatus
use_qt(TmNurEmulator *self, NurSimCall *call)
{
    const TmFeatures short_range = TM_FEATURE_BIT(TM_FEATURE_SHORT_RANGE);
    const TmFeatures public = TM_FEATURE_BIT(TM_FEATURE_PUBLIC);
    NurSimAccess access = {0};
    const NurStatus status = nur_sim_begin_access(self, call, NUR_SETUP_WRITE_TIMEOUT, &access);
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const gboolean is_write = block.left > 1;
    TmSimAnswer answer = TM_ANSWER_NONE;

    tm_cursor_u8(&block); /* reserved */

    const guint word = is_write ? tm_cursor_u16(&block) : 0;
    TmFeatures on =
        (word & NUR_QT_SHORT_RANGE ? short_range : 0) | (word & NUR_QT_PUBLIC ? public : 0);

    if (status != NUR_OK)
        return status;
    if (!tm_cursor_is_done(&block) || !tm_cursor_is_done(&call->args))
        return NUR_BAD_PARAMETER;
    while (answer == TM_ANSWER_NONE && nur_sim_reach_tag(self, &access))
        answer = is_write ? tm_sim_air_set_features(&self->air, short_range | public, on)
                          : tm_sim_air_read_qt(&self->air, &on);
    if (answer == TM_ANSWER_OK && !is_write)
        tm_put_u16(call->data, (on & short_range ? NUR_QT_SHORT_RANGE : 0U) |
                                   (on & public ? NUR_QT_PUBLIC : 0U));
    return nur_sim_report(call, answer, NUR_NO_TAG);
}

const NurSimHandler nur_sim_tag_handlers[] = {
    {NUR_READ, read_or_erase},
    {NUR_BLOCK_ERASE, read_or_erase},
    {NUR_WRITE, write_tag},
    {NUR_BLOCK_WRITE, write_tag},
    {NUR_BLOCK_WRITE_SIZED, write_tag},
    {NUR_LOCK, lock_tag},
    {NUR_KILL, kill_tag},
    {NUR_PERMALOCK, permalock},
    {NUR_READ_PROTECT, switch_nxp},
    {NUR_EAS, switch_nxp},
    {NUR_EAS_ALARM, hear_alarm},
    {NUR_QT, use_qt},
    {0},
};
