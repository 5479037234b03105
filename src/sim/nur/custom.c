/* Commands whose bits the host chooses. The virtual tags know Gen2's Read, Write and BlockWrite in
 * this form, and ignore all others. */
#include "sim/nur/access.h"

#include "base/bits.h"

#define GEN2_READ 0xC2
#define GEN2_WRITE 0xC3
#define GEN2_BLOCK_WRITE 0xC7
#define MAX_EXCHANGE_BITS 1023
#define TRAILER_BITS 32 /* handle and CRC */
#define HANDLE 0x5A3C

static NurStatus
go_unheard(TmNurEmulator *self, NurSimAccess *access, NurStatus silence)
{
    while (nur_sim_reach_tag(self, access))
        tm_sim_air_receive(&self->air, TM_ANSWER_NONE, 0, FALSE);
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
        code != (is_read    ? GEN2_READ
                 : is_block ? GEN2_BLOCK_WRITE
                            : GEN2_WRITE))
        return go_unheard(self, &access, is_read ? NUR_READ_FAILED : NUR_WRITE_FAILED);
    return is_read ? nur_sim_read(self, call, &access, bank, word, words)
                   : nur_sim_write(self, call, &access, bank, word, block, is_block ? words : 0);
}

/* The host's bits, as the tag takes them in. */
typedef struct {
    const guint8 *data;
    guint length;
    guint next; /* past `length` if there were too few */
} Bits;

static guint
take_bits(Bits *bits, guint count)
{
    bits->next += count;
    return bits->next <= bits->length ? (guint)tm_bits_get(bits->data, bits->next - count, count)
                                      : 0;
}

/* Seven bits a byte, whose top bit says that more follow. */
static guint64
take_address(Bits *bits)
{
    guint64 address = 0;
    guint byte = 0;

    do {
        byte = take_bits(bits, 8);
        address = address << 7 | (byte & 0x7F);
    } while (byte & 0x80);
    return address;
}

static TmSimAnswer
obey(TmNurEmulator *self, Bits bits, NurExchangeFlags flags, GByteArray *reply)
{
    const guint code = take_bits(&bits, 8);
    const TmBank bank = take_bits(&bits, 2);
    const guint64 word = take_address(&bits);
    const guint words = code == GEN2_WRITE ? 1 : take_bits(&bits, 8);
    guint8 data[2 * G_MAXUINT8] = {0};
    guint written = 0;

    for (guint i = 0; code != GEN2_READ && i < words; i++)
        tm_word_put(data, i, (guint16)take_bits(&bits, 16));

    /* Only Write's data is cover-coded. */
    const gboolean is_sound =
        bits.next == bits.length && words > 0 &&
        (flags & (NUR_EXCHANGE_WITH_HANDLE | NUR_EXCHANGE_NO_CRC | NUR_EXCHANGE_CRC5)) ==
            NUR_EXCHANGE_WITH_HANDLE &&
        ((flags & NUR_EXCHANGE_COVER_CODED) != 0) == (code == GEN2_WRITE);

    if (is_sound && (code == GEN2_WRITE || code == GEN2_BLOCK_WRITE))
        return tm_sim_air_write(&self->air, bank, word, data, words, code == GEN2_WRITE ? 0 : words,
                                &written);
    if (!is_sound || code != GEN2_READ) {
        tm_sim_air_send(&self->air, bits.length + TRAILER_BITS, FALSE);
        return tm_sim_air_receive(&self->air, TM_ANSWER_NONE, 0, FALSE);
    }

    const TmSimAnswer answer = tm_sim_air_read(&self->air, bank, word, data, words);

    if (answer == TM_ANSWER_OK && (flags & NUR_EXCHANGE_SEND_ONLY) == 0)
        tm_put_bytes(reply, data, 2 * words);
    return answer;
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

    const TmSimAnswer answer = obey(self, (Bits){call->args.data, sent_bits}, flags, call->data);

    if (flags & NUR_EXCHANGE_SEND_ONLY)
        return NUR_OK;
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
