/* INV, RDT, WDT, LCK and KIL. */
#include "sim/metratec/uhf-private.h"

#include "base/bits.h"
#include "base/hex.h"

#define MAX_READ_WORDS 0x20
#define OLD_MAX_READ_WORDS 0xFF
#define OLD_READ_BUFFER_WORDS 60
#define WORD_ATTEMPTS 3
#define PC_LENGTH_SHIFT 11
#define BANKS "RES EPC TID USR"

static TmSimAnswer
confirm(TmSimAnswer answer, GString *result)
{
    g_string_append(result, METRA_SIM_OK);
    return answer;
}

static const gchar *
inventory(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    UhfSimJob job = uhf_sim_start_job(args);

    job.is_inventory = TRUE;
    if (uhf_sim_is_modern(self))
        metra_sim_take(args, "SEC");
    return uhf_sim_run_job(self, args, &job);
}

static TmSimAnswer
read_words(TmSimAir *air, const UhfSimJob *job, GString *result)
{
    const guint size = tm_sim_gen2_get_bank_words(air->tag, job->bank);
    /* A count of zero asks for the rest of the bank. */
    const guint words = job->count > 0 ? job->count : job->word < size ? size - job->word : 1;
    g_autofree guint8 *data = g_malloc0(2 * words);
    const TmSimAnswer answer = tm_sim_air_read(air, job->bank, job->word, data, words);

    if (words > OLD_READ_BUFFER_WORDS)
        g_string_append(result, "RDL");
    else
        tm_hex_append(result, data, 2 * words);
    return answer;
}

/* Later firmware knows the two passwords by name. */
static gboolean
take_password_name(const TmMetratecUhfEmulator *self, MetraSimArgs *args, UhfSimJob *job)
{
    const gint which = uhf_sim_is_modern(self) ? metra_sim_take_any(args, "KLP ACP") : -1;

    job->word = which == 1 ? TM_WORD_ACCESS_PASSWORD : TM_WORD_KILL_PASSWORD;
    job->count = TM_PASSWORD_WORDS;
    return which >= 0;
}

static const gchar *
read_data(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    UhfSimJob job = uhf_sim_start_job(args);

    if (!take_password_name(self, args, &job)) {
        job.bank = metra_sim_choose(args, BANKS);
        job.word = metra_sim_hex(args, G_MAXUINT32);
        job.count =
            metra_sim_hex(args, uhf_sim_is_modern(self) ? MAX_READ_WORDS : OLD_MAX_READ_WORDS);
    }
    job.skips_password = uhf_sim_is_modern(self) && job.bank != TM_BANK_RESERVED;
    job.work = read_words;
    return uhf_sim_run_job(self, args, &job);
}

/* A word that gets no answer is tried again; then the write stops. */
static TmSimAnswer
write_with_retries(TmSimAir *air, TmBank bank, guint64 word, const guint8 *data, guint words)
{
    TmSimGen2Tag *tag = air->tag;
    TmSimAnswer answer = TM_ANSWER_NONE;
    guint done = 0;

    for (guint attempts = 0; attempts < WORD_ATTEMPTS;) {
        guint written = 0;

        air->tag = tag;
        answer =
            tm_sim_air_write(air, bank, word + done, data + 2 * done, words - done, 0, &written);
        if (answer != TM_ANSWER_NONE && answer != (TmSimAnswer)TM_GEN2_ERROR_POWER)
            break;
        done += written;
        attempts = written > 0 ? 1 : attempts + 1;
    }
    return answer;
}

static TmSimAnswer
write_words(TmSimAir *air, const UhfSimJob *job, GString *result)
{
    return confirm(write_with_retries(air, job->bank, job->word, job->data, job->count), result);
}

static TmSimAnswer
write_length(TmSimAir *air, const UhfSimJob *job, GString *result)
{
    guint8 pc[2];
    const TmSimAnswer answer = tm_sim_air_read(air, TM_BANK_EPC, TM_WORD_PC, pc, 1);

    if (answer != TM_ANSWER_OK)
        return answer;
    tm_bits_put(pc, 0, 16 - PC_LENGTH_SHIFT, job->count);
    return confirm(write_with_retries(air, TM_BANK_EPC, TM_WORD_PC, pc, 1), result);
}

static const gchar *
write_data(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    UhfSimJob job = uhf_sim_start_job(args);

    job.work = write_words;
    if (metra_sim_take(args, "LEN")) {
        job.work = write_length;
        job.count = metra_sim_hex(args, TM_EPC_MAX_WORDS);
    } else if (take_password_name(self, args, &job)) {
        tm_bits_put(job.data, 0, 32, uhf_sim_take_password(args));
    } else {
        job.bank = metra_sim_choose(args, BANKS);
        job.word = metra_sim_hex(args, G_MAXUINT32);

        const gsize digits = metra_sim_digits(args, job.data, sizeof job.data);

        if (digits % 4 != 0)
            metra_sim_refuse(args, digits % 2 != 0 ? "WDL" : "NOR");
        job.count = (guint)digits / 4;
    }
    return uhf_sim_run_job(self, args, &job);
}

static TmSimAnswer
lock_area(TmSimAir *air, const UhfSimJob *job, GString *result)
{
    return confirm(tm_sim_air_lock(air, job->locks), result);
}

static const gchar *
lock(TmMetratecEmulator *base, MetraSimArgs *args)
{
    UhfSimJob job = uhf_sim_start_job(args);
    const TmArea area = metra_sim_choose(args, "KLP ACP EPC TID USR");

    tm_locks_set(&job.locks, area, (TmLockState)metra_sim_decimal(args, 0, TM_LOCK_PERMALOCKED));
    job.work = lock_area;
    return uhf_sim_run_job(TM_METRATEC_UHF_EMULATOR(base), args, &job);
}

static TmSimAnswer
kill_tag(TmSimAir *air, const UhfSimJob *job, GString *result)
{
    return confirm(tm_sim_air_kill(air, job->password), result);
}

static const gchar *
kill_tags(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    UhfSimJob job = uhf_sim_start_job(args);

    job.password = self->state.kill_password;
    job.work = kill_tag;
    return uhf_sim_run_job(self, args, &job);
}

const MetraSimHandler uhf_sim_tag_handlers[] = {
    {"INV", inventory},
    {"RDT", read_data},
    {"WDT", write_data},
    {"LCK", lock},
    {"KIL", kill_tags},
    {"DRC", uhf_sim_send_raw, METRA_SIM_RAW},
    {NULL},
};
