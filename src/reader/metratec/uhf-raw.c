/* BlockWrite, BlockPermalock and a whole Lock payload, as bits for DRC. The reader adds the handle
 * and the checksum, but passes the tag's answer on unchecked and perhaps with junk at its end. */
#include "reader/metratec/uhf-private.h"

#include <string.h>

#include "base/bits.h"
#include "base/crc.h"
#include "base/hex.h"

#define OPCODE_LOCK 0xC5
#define OPCODE_BLOCK_WRITE 0xC7
#define OPCODE_BLOCK_PERMALOCK 0xC9
#define MAX_FRAME_BYTES 48
#define MAX_MASK_WORDS 4
#define TRAILER_BYTES 4 /* the handle and the checksum */
#define GOOD_CRC_RESIDUE 0x1D0F

typedef struct {
    guint8 bytes[MAX_FRAME_BYTES];
    guint bits;
} Frame;

static void
put(Frame *frame, guint bits, guint64 value)
{
    tm_bits_put(frame->bytes, frame->bits, bits, value);
    frame->bits += bits;
}

/* Seven bits a byte, with the top bit set on all but the last. */
static void
put_address(Frame *frame, guint address)
{
    for (guint left = (g_bit_storage(address) + 6) / 7; left > 0; left--)
        put(frame, 8, (left > 1 ? 0x80U : 0) | (address >> 7 * (left - 1) & 0x7F));
}

/* The checksum covers the header bit, which the reader has taken off. */
static gboolean
take_answer(const gchar *hex, gboolean header, guint8 *data, gsize length)
{
    guint8 bytes[2 * MAX_MASK_WORDS + TRAILER_BYTES];
    const gsize total = length + TRAILER_BYTES;
    g_autofree gchar *digits = g_strndup(hex, 2 * total);
    Frame answer = {0};

    if (!tm_hex_decode(digits, bytes, total))
        return FALSE;
    put(&answer, 1, header ? 1 : 0);
    for (gsize i = 0; i < total; i++)
        put(&answer, 8, bytes[i]);
    for (gsize i = 0; i < length; i++)
        data[i] = bytes[i];
    return tm_crc16_msb(answer.bytes, answer.bits) == GOOD_CRC_RESIDUE;
}

static gboolean
send_frame(TmMetratecUhf *self, const TmTarget *target, const Frame *frame, guint8 *data,
           gsize length, GError **error)
{
    g_autofree gchar *hex = tm_hex_encode(frame->bytes, (frame->bits + 7) / 8);
    g_autofree gchar *text = g_strdup_printf("DRC SSL CHB %s %u H CRC", hex, frame->bits);
    g_autofree gchar *result = uhf_run_on_tag(self, target, UHF_PASSWORD_NEEDED,
                                              (MetratecCommand){text, 2 * UHF_PROGRAM_MS}, error);
    guint8 code = 0;

    if (result == NULL)
        return FALSE;
    if (!g_str_has_prefix(result, "HBE"))
        return take_answer(result, FALSE, data, length) || metratec_check_code("CER", error);
    if (take_answer(g_strchug(result + strlen("HBE")), TRUE, &code, 1))
        return tm_reader_fail_gen2(code, error);
    return metratec_check_code("HBE", error);
}

gboolean
uhf_raw_block_write(TmMetratecUhf *self, const TmTarget *target, TmBank bank, guint word,
                    const guint8 *data, guint words, GError **error)
{
    Frame frame = {0};

    put(&frame, 8, OPCODE_BLOCK_WRITE);
    put(&frame, 2, bank);
    put_address(&frame, word);
    put(&frame, 8, words);
    for (guint i = 0; i < words; i++)
        put(&frame, 16, tm_word_get(data, i));
    return send_frame(self, target, &frame, NULL, 0, error);
}

gboolean
uhf_raw_lock(TmMetratecUhf *self, const TmTarget *target, TmLocks locks, GError **error)
{
    Frame frame = {0};

    put(&frame, 8, OPCODE_LOCK);
    put(&frame, 20, tm_locks_to_payload(locks));
    return send_frame(self, target, &frame, NULL, 0, error);
}

static guint
count_mask_words(guint n_blocks)
{
    return CLAMP((n_blocks + 15) / 16, 1, MAX_MASK_WORDS);
}

static Frame
start_permalock(gboolean is_set, guint n_blocks)
{
    Frame frame = {0};

    put(&frame, 8, OPCODE_BLOCK_PERMALOCK);
    put(&frame, 8, 0);
    put(&frame, 1, is_set ? 1 : 0);
    put(&frame, 2, TM_BANK_USER);
    put_address(&frame, 0);
    put(&frame, 8, count_mask_words(n_blocks));
    return frame;
}

/* On the air the lowest block comes first. */
static gboolean
permalock_blocks(TmReader *reader, const TmTarget *target, guint64 blocks, guint n_blocks,
                 GError **error)
{
    Frame frame = start_permalock(TRUE, n_blocks);

    for (guint block = 0; block < 16 * count_mask_words(n_blocks); block++)
        put(&frame, 1, blocks >> block & 1);
    return send_frame(TM_METRATEC_UHF(reader), target, &frame, NULL, 0, error);
}

static gboolean
get_permalocked_blocks(TmReader *reader, const TmTarget *target, guint64 *blocks, guint n_blocks,
                       GError **error)
{
    const Frame frame = start_permalock(FALSE, n_blocks);
    guint8 masks[2 * MAX_MASK_WORDS] = {0};

    if (!send_frame(TM_METRATEC_UHF(reader), target, &frame, masks, 2 * count_mask_words(n_blocks),
                    error))
        return FALSE;
    *blocks = 0;
    for (guint block = 0; block < MIN(n_blocks, 8 * sizeof masks); block++)
        *blocks |= tm_bits_get(masks, block, 1) << block;
    return TRUE;
}

void
uhf_class_add_raw(TmReaderClass *klass)
{
    klass->permalock_blocks = permalock_blocks;
    klass->get_permalocked_blocks = get_permalocked_blocks;
}
