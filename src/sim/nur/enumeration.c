/* EPC enumeration: the module numbers every tag whose TID it does not remember. */
#include "sim/nur/emulator-private.h"

#include <string.h>

#include "base/bits.h"

/* The detail byte of a refused start. */
typedef enum {
    BAD_ANTENNA = 1 << 0,
    BAD_BLOCK_SIZE = 1 << 1,
    BAD_TID_LENGTH = 1 << 2,
    BAD_EPC_LENGTH = 1 << 3,
    BAD_COUNTER_LENGTH = 1 << 4,
    BAD_COUNTER_START = 1 << 5,
    BAD_COUNTER_END = 1 << 6,
} Faults;

static gboolean
is_remembered(const NurSimEnumeration *job, const guint8 *tid)
{
    for (guint i = 0; i < MIN(job->n_written, NUR_SIM_REMEMBERED_TIDS); i++) {
        if (memcmp(job->tids[i], tid, sizeof job->tids[i]) == 0)
            return TRUE;
    }
    return FALSE;
}

static gboolean
write_number(TmNurEmulator *self, TmSimGen2Tag *tag)
{
    NurSimEnumeration *job = &self->enumeration;
    const gboolean has_length = tm_pc_get_words(nur_sim_make_entry(tag).pc) == job->epc_words;
    guint8 pc[2];
    guint written = 0;

    tm_bits_put(job->epc, job->counter_bit, job->counter_bits, job->next);
    tm_word_put(pc, 0, tm_pc_new(job->epc_words, FALSE, 0));
    return tm_sim_air_write(&self->air, TM_BANK_EPC, TM_WORD_EPC, job->epc, job->epc_words,
                            job->block_words, &written) == TM_ANSWER_OK &&
           (has_length || tm_sim_air_write(&self->air, TM_BANK_EPC, TM_WORD_PC, pc, 1, 0,
                                           &written) == TM_ANSWER_OK);
}

static void
announce(TmNurEmulator *self, const guint8 *tid)
{
    const NurSimEnumeration *job = &self->enumeration;
    g_autoptr(GByteArray) data = g_byte_array_new();

    tm_put_u8(data, 2 * job->epc_words);
    tm_put_u8(data, 2 * job->tid_words);
    tm_put_u8(data, job->tid_word);
    tm_put_bytes(data, job->epc, 2 * job->epc_words);
    tm_pad_to(data, 3 + NUR_ENUMERATION_FIELD_BYTES);
    tm_put_bytes(data, tid, NUR_ENUMERATION_FIELD_BYTES);
    nur_sim_notify(self, NUR_NOTIFY_ENUMERATION, data->data, data->len);
}

void
nur_sim_enumerate(TmNurEmulator *self)
{
    NurSimEnumeration *job = &self->enumeration;
    g_autoptr(GPtrArray) tags = tm_sim_line_list_field(tm_emulator_get_line(TM_EMULATOR(self)));

    /* Tags take turns, so that one that refuses does not hold up the rest. */
    for (guint i = 0; i < tags->len; i++) {
        TmSimGen2Tag *tag = g_ptr_array_index(tags, job->turn++ % tags->len);
        guint8 tid[NUR_ENUMERATION_FIELD_BYTES] = {0};

        tm_sim_air_pick(&self->air, tag);
        if (tm_sim_air_read(&self->air, TM_BANK_TID, job->tid_word, tid, job->tid_words) !=
                TM_ANSWER_OK ||
            is_remembered(job, tid))
            continue;
        if (write_number(self, tag)) {
            announce(self, tid);
            memcpy(job->tids[job->n_written++ % NUR_SIM_REMEMBERED_TIDS], tid, sizeof tid);
            job->next++;
        }
        return;
    }
}

static gboolean
is_stop(TmCursor args)
{
    while (args.left > 0) {
        if (tm_cursor_u8(&args) != 0xFF)
            return FALSE;
    }
    return TRUE;
}

static Faults
take_job(TmCursor *args, NurSimEnumeration *job)
{
    job->tid_word = tm_cursor_u8(args);
    job->tid_words = tm_cursor_u8(args);
    job->block_words = tm_cursor_u8(args);
    job->next = tm_cursor_uint(args, 8);
    job->epc_words = tm_cursor_u8(args);
    job->counter_bit = tm_cursor_u8(args);
    job->counter_bits = tm_cursor_u8(args);
    if (tm_cursor_u8(args) != 0)
        job->n_written = 0;
    tm_cursor_copy(args, job->epc, sizeof job->epc);
    job->is_stopping = FALSE;

    const guint epc_bits = 16 * job->epc_words;

    return (job->block_words > 2 ? BAD_BLOCK_SIZE : 0) |
           (job->tid_words < 1 || job->tid_words > 4 ? BAD_TID_LENGTH : 0) |
           (job->epc_words < 4 || job->epc_words > 8 ? BAD_EPC_LENGTH : 0) |
           (job->counter_bits < 1 || job->counter_bits > 64 ? BAD_COUNTER_LENGTH : 0) |
           (job->counter_bit >= epc_bits ? BAD_COUNTER_START : 0) |
           (job->counter_bit + job->counter_bits > epc_bits ? BAD_COUNTER_END : 0);
}

static NurStatus
start_or_stop(TmNurEmulator *self, NurSimCall *call)
{
    NurSimEnumeration job = self->enumeration;
    Faults faults = 0;

    if (call->args.left != NUR_ENUMERATION_BYTES)
        return NUR_BAD_LENGTH;
    if (is_stop(call->args)) {
        nur_sim_stop_stream(self, NUR_NOTIFY_ENUMERATION);
        return NUR_OK;
    }
    if (self->stream.kind == NUR_NOTIFY_INVENTORY || self->stream.kind == NUR_NOTIFY_INVENTORY_EX)
        return NUR_BUSY;
    faults = nur_sim_has_antenna(self, tm_cursor_u8(&call->args)) ? 0 : BAD_ANTENNA;
    faults |= take_job(&call->args, &job);
    if (faults != 0)
        return nur_sim_refuse(call, (guint8)faults);
    self->enumeration = job;
    nur_sim_start_stream(self, NUR_NOTIFY_ENUMERATION);
    return NUR_OK;
}

const NurSimHandler nur_sim_enumeration_handlers[] = {
    {NUR_ENUMERATE, start_or_stop},
    {0},
};
