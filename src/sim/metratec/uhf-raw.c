/* DRC: the host's own bits go to the tag, which makes of them what it can. */
#include "sim/metratec/uhf-private.h"

#include "base/bits.h"
#include "base/crc.h"

/* A real tag draws a new handle each time, and real junk varies. */
#define HANDLE 0xFFA0
#define JUNK 0x92
#define MAX_REPLY_WORDS 58
#define MAX_ADDRESS_BYTES 5
#define TRAILER_BITS 32

typedef struct {
    const UhfSimJob *job;
    guint at;
    gboolean is_malformed;
    guint8 reply[2 * MAX_REPLY_WORDS];
    guint reply_words;
} Command;

static guint
take(Command *command, guint bits)
{
    command->is_malformed |= command->at + bits > command->job->count;
    if (command->is_malformed)
        return 0;
    command->at += bits;
    return (guint)tm_bits_get(command->job->data, command->at - bits, bits);
}

static guint64
take_address(Command *command)
{
    guint64 address = 0;
    guint byte = 0x80;

    for (guint i = 0; i < MAX_ADDRESS_BYTES && byte >= 0x80; i++) {
        byte = take(command, 8);
        address = address << 7 | (byte & 0x7F);
    }
    command->is_malformed |= byte >= 0x80;
    return address;
}

static gboolean
is_whole(const Command *command)
{
    return !command->is_malformed && command->at == command->job->count;
}

static TmSimAnswer
ignore(TmSimAir *air, const Command *command)
{
    tm_sim_air_send(air, command->job->count + TRAILER_BITS, FALSE);
    return tm_sim_air_receive(air, TM_ANSWER_NONE, 0, FALSE);
}

static TmSimAnswer
transfer(TmSimAir *air, Command *command, gboolean is_write)
{
    const TmBank bank = take(command, 2);
    const guint64 word = take_address(command);
    const guint words = take(command, 8);
    guint8 data[2 * G_MAXUINT8];
    guint written = 0;

    for (guint i = 0; is_write && i < words; i++)
        tm_word_put(data, i, (guint16)take(command, 16));
    if (!is_whole(command) || words == 0 || words > MAX_REPLY_WORDS)
        return ignore(air, command);
    if (is_write)
        return tm_sim_air_write(air, bank, word, data, words, words, &written);
    command->reply_words = words;
    return tm_sim_air_read(air, bank, word, command->reply, words);
}

static TmSimAnswer
lock(TmSimAir *air, Command *command)
{
    const TmLocks locks = tm_locks_from_payload(take(command, 20));

    return is_whole(command) ? tm_sim_air_lock(air, locks) : ignore(air, command);
}

static TmSimAnswer
permalock(TmSimAir *air, Command *command)
{
    const guint reserved = take(command, 8);
    const gboolean is_set = take(command, 1) != 0;
    const TmBank bank = take(command, 2);
    const guint64 pointer = take_address(command);
    const guint range = take(command, 8);
    guint16 masks[G_MAXUINT8] = {0};
    TmSimAnswer answer = TM_ANSWER_NONE;

    for (guint i = 0; is_set && i < range; i++)
        masks[i] = (guint16)take(command, 16);
    if (!is_whole(command) || reserved != 0 || bank != TM_BANK_USER || range > MAX_REPLY_WORDS)
        return ignore(air, command);
    answer = tm_sim_air_permalock(air, is_set, pointer, masks, range);
    command->reply_words = is_set ? 0 : range;
    for (guint i = 0; i < command->reply_words; i++)
        tm_word_put(command->reply, i, masks[i]);
    return answer;
}

static TmSimAnswer
obey(TmSimAir *air, Command *command)
{
    switch (command->job->is_well_formed ? take(command, 8) : 0) {
    case 0xC2:
        return transfer(air, command, FALSE);
    case 0xC5:
        return lock(air, command);
    case 0xC7:
        return transfer(air, command, TRUE);
    case 0xC9:
        return permalock(air, command);
    default:
        return ignore(air, command);
    }
}

static TmSimAnswer
send_bits(TmSimAir *air, const UhfSimJob *job, GString *result)
{
    Command command = {job};
    const TmSimAnswer answer = obey(air, &command);
    const gboolean is_error = answer != TM_ANSWER_OK;
    const guint length = is_error ? 1 : 2 * command.reply_words;
    const guint trailer = 1 + 8 * length;
    guint8 bits[sizeof command.reply + 6] = {0};

    /* A reader in a hurry has stopped listening by the time a tag has programmed itself. */
    if (answer == TM_ANSWER_NONE || (job->is_hasty && length == 0))
        return TM_ANSWER_NONE;
    tm_bits_put(bits, 0, 1, is_error ? 1 : 0);
    for (guint i = 0; i < length; i++)
        tm_bits_put(bits, 1 + 8 * i, 8, is_error ? (guint8)answer : command.reply[i]);
    tm_bits_put(bits, trailer, 16, HANDLE);
    tm_bits_put(bits, trailer + 16, 16, (guint16)~tm_crc16_msb(bits, trailer + 16));
    tm_bits_put(bits, trailer + TRAILER_BITS, 8, JUNK);
    if (job->strips_header && is_error)
        g_string_append(result, "HBE ");
    for (guint i = 0; i < length + 5; i++)
        g_string_append_printf(result, "%02X",
                               (guint)tm_bits_get(bits, 8 * i + (job->strips_header ? 1 : 0), 8));
    return TM_ANSWER_OK;
}

/* Hex and, unless it is left out, how many of its bits count. */
static guint
take_bits(MetraSimArgs *args, guint8 data[UHF_SIM_MAX_DATA_BYTES])
{
    const gint most = 4 * (gint)metra_sim_digits(args, data, UHF_SIM_MAX_DATA_BYTES);

    return (guint)(g_ascii_isdigit(*args->rest) ? metra_sim_decimal(args, 1, MAX(most, 1)) : most);
}

const gchar *
uhf_sim_send_raw(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    UhfSimJob job = uhf_sim_start_job(args);
    guint8 after_handle[UHF_SIM_MAX_DATA_BYTES];

    job.is_hasty = uhf_sim_is_modern(self) && metra_sim_take(args, "FST");
    job.strips_header = metra_sim_take(args, "CHB");
    job.count = take_bits(args, job.data);
    job.is_well_formed = metra_sim_take(args, "H");
    /* No command that the virtual tags know has anything between its handle and its checksum. */
    if (job.is_well_formed && metra_sim_has_more(args) && !g_str_equal(args->rest, "CRC"))
        job.is_well_formed = take_bits(args, after_handle) == 0;
    job.is_well_formed &= metra_sim_take(args, "CRC");
    job.work = send_bits;
    return uhf_sim_run_job(self, args, &job);
}
