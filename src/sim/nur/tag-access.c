/* The commands for one tag. The module repeats select, access and command until the tag answers or
 * the command's timeout ends. */
#include "sim/nur/emulator-private.h"

#define MAX_ACCESS_FAILURES 4
#define MAX_MASK_BITS 496

/* The detail byte of a refused command. */
typedef enum {
    BAD_SELECT_BLOCK = 1,
    BAD_SELECT_MASK = 2,
    BAD_SELECT_BANK = 3,
    BAD_BANK = 4,
    BAD_READ_BLOCK = 5,
    BAD_WRITE_BLOCK = 6,
    BAD_READ_LENGTH = 7,
    BAD_WRITE_LENGTH = 8,
    BAD_LOCK_BLOCK = 9,
} Detail;

/* A command's common and singulation blocks, and how far its attempts have come. */
typedef struct {
    NurAccessFlags flags;
    guint32 password;
    TmSimSelect select;
    NurSetupField filter;
    gdouble end_us;
    guint access_failures;
    NurStatus failure; /* why the last attempt did not reach the tag */
    gboolean was_reached;
} Access;

static NurStatus
take_select(NurSimCall *call, Access *access)
{
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    TmSimSelect *select = &access->select;

    select->bank = tm_cursor_u8(&block);
    select->first_bit =
        tm_cursor_uint(&block, access->flags & NUR_ACCESS_WIDE_MASK_ADDRESS ? 8 : 4);
    select->bits = tm_cursor_u16(&block);
    if (block.overrun)
        return nur_sim_refuse(call, BAD_SELECT_BLOCK);
    if (select->bank == TM_BANK_RESERVED || select->bank >= TM_N_BANKS)
        return nur_sim_refuse(call, BAD_SELECT_BANK);
    if (select->bits == 0 || select->bits > MAX_MASK_BITS || block.left != (select->bits + 7) / 8)
        return nur_sim_refuse(call, BAD_SELECT_MASK);
    tm_cursor_copy(&block, select->mask, block.left);
    return NUR_OK;
}

static NurStatus
begin_access(TmNurEmulator *self, NurSimCall *call, NurSetupField timeout, Access *access)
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

/* Gets the tag ready for another attempt. FALSE once the module gives up. */
static gboolean
reach_tag(TmNurEmulator *self, Access *access)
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

static NurStatus
report(NurSimCall *call, TmSimAnswer answer, NurStatus silence)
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

static guint64
take_word_address(TmCursor *block, const Access *access)
{
    return tm_cursor_uint(block, access->flags & NUR_ACCESS_WIDE_WORD_ADDRESS ? 8 : 4);
}

static NurStatus
read_tag(TmNurEmulator *self, NurSimCall *call)
{
    Access access = {0};
    const NurStatus status = begin_access(self, call, NUR_SETUP_READ_TIMEOUT, &access);
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const TmBank bank = tm_cursor_u8(&block);
    const guint64 word = take_word_address(&block, &access);
    const guint words = tm_cursor_u8(&block);
    TmSimAnswer answer = TM_ANSWER_NONE;
    guint8 data[2 * G_MAXUINT8];

    if (status != NUR_OK)
        return status;
    if (!tm_cursor_is_done(&block) || !tm_cursor_is_done(&call->args))
        return nur_sim_refuse(call, BAD_READ_BLOCK);
    if (bank >= TM_N_BANKS || words == 0)
        return nur_sim_refuse(call, bank >= TM_N_BANKS ? BAD_BANK : BAD_READ_LENGTH);

    while (answer == TM_ANSWER_NONE && reach_tag(self, &access))
        answer = tm_sim_air_read(&self->air, bank, word, data, words);
    if (answer == TM_ANSWER_OK)
        tm_put_bytes(call->data, data, 2 * words);
    return report(call, answer, access.was_reached ? NUR_READ_FAILED : access.failure);
}

static NurStatus
report_write(NurSimCall *call, const Access *access, TmSimAnswer answer, guint written)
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

static NurStatus
write_tag(TmNurEmulator *self, NurSimCall *call)
{
    Access access = {0};
    const NurStatus status = begin_access(self, call, NUR_SETUP_WRITE_TIMEOUT, &access);
    const gboolean is_sized = call->command == NUR_BLOCK_WRITE_SIZED;
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const TmBank bank = tm_cursor_u8(&block);
    const guint64 word = take_word_address(&block, &access);
    const guint words = tm_cursor_u8(&block);
    const guint size = is_sized ? tm_cursor_u8(&block) : 0;
    const guint block_words = call->command == NUR_WRITE ? 0 : size > 0 ? size : words;
    TmSimAnswer answer = TM_ANSWER_NONE;
    guint written = 0;

    if (status != NUR_OK)
        return status;
    if (block.overrun || !tm_cursor_is_done(&call->args))
        return nur_sim_refuse(call, BAD_WRITE_BLOCK);
    if (bank >= TM_N_BANKS)
        return nur_sim_refuse(call, BAD_BANK);
    if (words == 0 || block.left != 2 * words)
        return nur_sim_refuse(call, BAD_WRITE_LENGTH);

    while (answer == TM_ANSWER_NONE && reach_tag(self, &access)) {
        /* Only the sized form starts over. */
        const guint done = is_sized ? 0 : written;

        answer = tm_sim_air_write(&self->air, bank, word + done, block.data + 2 * done,
                                  words - done, block_words, &written);
        written += done;
    }
    return report_write(call, &access, answer, written);
}

/* For lock and kill, a missing tag and a wrong password are both reported as a failed write. */
static NurStatus
lock_tag(TmNurEmulator *self, NurSimCall *call)
{
    Access access = {0};
    const NurStatus status = begin_access(self, call, NUR_SETUP_LOCK_TIMEOUT, &access);
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const guint32 mask = tm_cursor_u16(&block) & 0x3FFU;
    const TmLocks locks = tm_locks_from_payload(mask << 10 | (tm_cursor_u16(&block) & 0x3FFU));
    TmSimAnswer answer = TM_ANSWER_NONE;

    if (status != NUR_OK)
        return status;
    if (!tm_cursor_is_done(&block) || !tm_cursor_is_done(&call->args))
        return nur_sim_refuse(call, BAD_LOCK_BLOCK);
    while (answer == TM_ANSWER_NONE && reach_tag(self, &access))
        answer = tm_sim_air_lock(&self->air, locks);
    return report(call, answer, NUR_WRITE_FAILED);
}

static NurStatus
kill_tag(TmNurEmulator *self, NurSimCall *call)
{
    Access access = {0};
    const NurStatus status = begin_access(self, call, NUR_SETUP_KILL_TIMEOUT, &access);
    TmSimAnswer answer = TM_ANSWER_NONE;

    if (status != NUR_OK)
        return status;
    /* The password is the kill password, so Access is never sent. */
    access.flags &= ~(guint)NUR_ACCESS_SECURED;
    while (answer == TM_ANSWER_NONE && reach_tag(self, &access))
        answer = tm_sim_air_kill(&self->air, access.password);
    return report(call, answer, NUR_WRITE_FAILED);
}

const NurSimHandler nur_sim_tag_handlers[] = {
    {NUR_READ, read_tag},
    {NUR_WRITE, write_tag},
    {NUR_BLOCK_WRITE, write_tag},
    {NUR_BLOCK_WRITE_SIZED, write_tag},
    {NUR_LOCK, lock_tag},
    {NUR_KILL, kill_tag},
    {0},
};
