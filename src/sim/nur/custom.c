/* Commands whose bits the host chooses. */
#include "sim/gen2-raw.h"
#include "sim/nur/access.h"

#define MAX_EXCHANGE_BITS 1023
#define CUSTOM_COMMAND_BITS 58 /* as a Read */
#define HANDLE 0x5A3C

static NurStatus
go_unheard(TmNurEmulator *self, NurSimAccess *access, NurStatus silence)
{
    while (nur_sim_reach_tag(self, access))
        tm_sim_air_go_unheard(&self->air, CUSTOM_COMMAND_BITS);
    return access->was_reached ? silence : access->failure;
}

static NurStatus
read_or_write(TmNurEmulator *self, NurSimCall *call)
{
    const gboolean is_read = call->command == NUR_CUSTOM_READ;
    const gboolean is_block = call->command == NUR_CUSTOM_BLOCK_WRITE;
    NurSimAccess access = {0};
    const NurStatus status = nur_sim_begin_access(
        self, call, is_read ? NUR_SETUP_READ_TIMEOUT : NUR_SETUP_WRITE_TIMEOUT, &access);
    TmCursor block = tm_cursor_take(&call->args, tm_cursor_u8(&call->args));
    const guint code = (guint8)tm_cursor_u32(&block);
    const guint code_bits = tm_cursor_u8(&block);
    const TmBank bank = tm_cursor_u32(&block) % TM_N_BANKS;
    const guint bank_bits = tm_cursor_u8(&block);
    const guint64 word = nur_sim_take_word_address(&block, &access);
    const guint words = tm_cursor_u8(&block);

    if (status != NUR_OK)
        return status;
    if (block.overrun || !tm_cursor_is_done(&call->args) || code_bits < 1 || code_bits > 32 ||
        bank_bits > 32)
        return nur_sim_refuse(call, is_read ? NUR_SIM_BAD_READ_BLOCK : NUR_SIM_BAD_WRITE_BLOCK);
    if (words == 0 || block.left != (is_read ? 0 : 2 * words))
        return nur_sim_refuse(call, is_read ? NUR_SIM_BAD_READ_LENGTH : NUR_SIM_BAD_WRITE_LENGTH);
    if (code_bits != 8 || bank_bits != 2 ||
        code != (is_read    ? TM_SIM_GEN2_READ
                 : is_block ? TM_SIM_GEN2_BLOCK_WRITE
                            : TM_SIM_GEN2_WRITE))
        return go_unheard(self, &access, is_read ? NUR_READ_FAILED : NUR_WRITE_FAILED);
    return is_read ? nur_sim_read(self, call, &access, bank, word, words)
                   : nur_sim_write(self, call, &access, bank, word, block, is_block ? words : 0);
}

static NurStatus
exchange(TmNurEmulator *self, NurSimCall *call)
{
    NurSimAccess access = {0};
    const NurStatus status = nur_sim_begin_access(self, call, NUR_SETUP_READ_TIMEOUT, &access);
    const NurExchangeFlags flags = tm_cursor_u16(&call->args);
    const guint sent_bits = tm_cursor_u16(&call->args);
    const guint answer_bits = tm_cursor_u16(&call->args);
    const guint timeout_ms = tm_cursor_u8(&call->args);
    const gboolean needs_length = (flags & (NUR_EXCHANGE_AS_WRITE | NUR_EXCHANGE_SEND_ONLY |
                                            NUR_EXCHANGE_NO_CRC | NUR_EXCHANGE_ANY_LENGTH)) == 0;

    if (status != NUR_OK)
        return status;
    if (sent_bits < (flags & NUR_EXCHANGE_COVER_CODED ? 16U : 1U) ||
        sent_bits > MAX_EXCHANGE_BITS || call->args.left != (sent_bits + 7) / 8 ||
        answer_bits > MAX_EXCHANGE_BITS || (needs_length && answer_bits == 0) || timeout_ms < 20 ||
        timeout_ms > 100)
        return NUR_BAD_PARAMETER;
    if ((flags & NUR_EXCHANGE_NO_SELECT) == 0 && !nur_sim_reach_tag(self, &access))
        return access.failure;

    const TmSimRawCommand command = {
        .data = call->args.data,
        .bits = sent_bits,
        .has_trailer = (flags & (NUR_EXCHANGE_WITH_HANDLE | NUR_EXCHANGE_NO_CRC |
                                 NUR_EXCHANGE_CRC5)) == NUR_EXCHANGE_WITH_HANDLE,
        .is_cover_coded = (flags & NUR_EXCHANGE_COVER_CODED) != 0,
    };
    const TmSimAnswer answer = tm_sim_air_send_raw(&self->air, &command, call->data);

    if (flags & NUR_EXCHANGE_SEND_ONLY) {
        g_byte_array_set_size(call->data, 0);
        return NUR_OK;
    }
    if (answer == TM_ANSWER_OK && (flags & NUR_EXCHANGE_STRIP_HANDLE) == 0)
        tm_put_u16(call->data, HANDLE);
    return nur_sim_report(call, answer, NUR_READ_FAILED);
}

const NurSimHandler nur_sim_custom_handlers[] = {
    {NUR_CUSTOM_READ, read_or_write},
    {NUR_CUSTOM_WRITE, read_or_write},
    {NUR_CUSTOM_BLOCK_WRITE, read_or_write},
    {NUR_CUSTOM_EXCHANGE, exchange},
    {0},
};
