#include "sim/gen2-raw.h"

#include "base/bits.h"
#include "base/bytes.h"

#define MAX_ADDRESS_BYTES 5
#define TRAILER_BITS 32

/* A command as the tag takes it in. */
typedef struct {
    const TmSimRawCommand *command;
    guint at;
    gboolean is_malformed;
} Bits;

static guint
take(Bits *bits, guint count)
{
    bits->is_malformed |= bits->at + count > bits->command->bits;
    if (bits->is_malformed)
        return 0;
    bits->at += count;
    return (guint)tm_bits_get(bits->command->data, bits->at - count, count);
}

/* Seven bits a byte, whose top bit says that more follow. */
static guint64
take_address(Bits *bits)
{
    guint64 address = 0;
    guint byte = 0x80;

    for (guint i = 0; i < MAX_ADDRESS_BYTES && byte >= 0x80; i++) {
        byte = take(bits, 8);
        address = address << 7 | (byte & 0x7F);
    }
    bits->is_malformed |= byte >= 0x80;
    return address;
}

static gboolean
is_whole(const Bits *bits)
{
    return !bits->is_malformed && bits->at == bits->command->bits;
}

static TmSimAnswer
ignore(TmSimAir *air, const Bits *bits)
{
    return tm_sim_air_go_unheard(air, bits->command->bits + TRAILER_BITS);
}

static TmSimAnswer
transfer(TmSimAir *air, Bits *bits, TmSimGen2Code code, GByteArray *reply)
{
    const TmBank bank = take(bits, 2);
    const guint64 word = take_address(bits);
    const guint words = code == TM_SIM_GEN2_WRITE ? 1 : take(bits, 8);
    guint8 data[2 * G_MAXUINT8];
    TmSimAnswer answer = TM_ANSWER_NONE;
    guint written = 0;

    for (guint i = 0; code != TM_SIM_GEN2_READ && i < words; i++)
        tm_word_put(data, i, (guint16)take(bits, 16));
    if (!is_whole(bits) || words == 0)
        return ignore(air, bits);
    if (code != TM_SIM_GEN2_READ)
        return tm_sim_air_write(air, bank, word, data, words, code == TM_SIM_GEN2_WRITE ? 0 : words,
                                &written);
    answer = tm_sim_air_read(air, bank, word, data, words);
    if (answer == TM_ANSWER_OK)
        tm_put_bytes(reply, data, 2 * words);
    return answer;
}

static TmSimAnswer
lock(TmSimAir *air, Bits *bits)
{
    const TmLocks locks = tm_locks_from_payload(take(bits, 20));

    return is_whole(bits) ? tm_sim_air_lock(air, locks) : ignore(air, bits);
}

static TmSimAnswer
permalock(TmSimAir *air, Bits *bits, GByteArray *reply)
{
    const guint reserved = take(bits, 8);
    const gboolean is_set = take(bits, 1) != 0;
    const TmBank bank = take(bits, 2);
    const guint64 pointer = take_address(bits);
    const guint range = take(bits, 8);
    guint16 masks[G_MAXUINT8] = {0};
    TmSimAnswer answer = TM_ANSWER_NONE;

    for (guint i = 0; is_set && i < range; i++)
        masks[i] = (guint16)take(bits, 16);
    if (!is_whole(bits) || reserved != 0 || bank != TM_BANK_USER)
        return ignore(air, bits);
    answer = tm_sim_air_permalock(air, is_set, pointer, masks, range);
    for (guint i = 0; answer == TM_ANSWER_OK && !is_set && i < range; i++)
        tm_put_u16(reply, GUINT16_SWAP_LE_BE(masks[i]));
    return answer;
}

TmSimAnswer
tm_sim_air_send_raw(TmSimAir *air, const TmSimRawCommand *command, GByteArray *reply)
{
    Bits bits = {command};
    const TmSimGen2Code code = take(&bits, 8);

    if (!command->has_trailer || command->is_cover_coded != (code == TM_SIM_GEN2_WRITE))
        return ignore(air, &bits);
    switch (code) {
    case TM_SIM_GEN2_READ:
    case TM_SIM_GEN2_WRITE:
    case TM_SIM_GEN2_BLOCK_WRITE:
        return transfer(air, &bits, code, reply);
    case TM_SIM_GEN2_LOCK:
        return lock(air, &bits);
    case TM_SIM_GEN2_BLOCK_PERMALOCK:
        return permalock(air, &bits, reply);
    default:
        return ignore(air, &bits);
    }
}
