/* DRC: the host's own bits go to the tag, which makes of them what it can. */
#include "sim/metratec/uhf-private.h"

#include "base/bits.h"
#include "base/crc.h"
#include "sim/gen2-raw.h"

/* A real tag draws a new handle each time, and real junk varies. */
#define HANDLE 0xFFA0
#define JUNK 0x92
#define MAX_REPLY_WORDS 58
#define TRAILER_BITS 32

static TmSimAnswer
send_bits(TmSimAir *air, const UhfSimJob *job, GString *result)
{
    const TmSimRawCommand command = {job->data, job->count, job->is_well_formed};
    g_autoptr(GByteArray) reply = g_byte_array_new();
    const TmSimAnswer answer = tm_sim_air_send_raw(air, &command, reply);
    const gboolean is_error = answer != TM_ANSWER_OK;
    const guint length = is_error ? 1 : reply->len;
    const guint trailer = 1 + 8 * length;
    guint8 bits[2 * MAX_REPLY_WORDS + 6] = {0};

    /* A reader in a hurry has stopped listening by the time a tag has programmed itself. */
    if (answer == TM_ANSWER_NONE || (job->is_hasty && length == 0) || length > 2 * MAX_REPLY_WORDS)
        return TM_ANSWER_NONE;
    tm_bits_put(bits, 0, 1, is_error ? 1 : 0);
    for (guint i = 0; i < length; i++)
        tm_bits_put(bits, 1 + 8 * i, 8, is_error ? (guint8)answer : reply->data[i]);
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
