/* INV, and the four verbs that carry an ISO 15693 request. */
#include "sim/metratec/hf-private.h"

#include "base/bits.h"

#define MAX_TAGS 32
#define SLOTS 16
#define MAX_FRAME_BYTES 384
#define SEND_BUFFER_BYTES 768
#define ANSWER_OVERHEAD_BYTES 16
#define TIME_LIMIT_US 3e6
/* When a tag starts its answer, and about when it does so after a write. */
#define T1_US 321
#define WRITE_US 5000

#define FLAG_TWO_SUBCARRIERS 0x01
#define FLAG_INVENTORY 0x04
#define FLAG_ADDRESSED 0x20
#define UID_OFFSET 2

static gboolean
begin(TmMetratecHfEmulator *self, MetraSimArgs *args)
{
    if (metra_sim_is_done(args) && !self->state.field_is_on)
        metra_sim_refuse(args, "NRF");
    if (args->error == NULL)
        hf_sim_save_power(self);
    return args->error == NULL;
}

static gboolean
listens_in_time(const HfSimState *state)
{
    return state->timings_us[HF_SIM_T1_MIN] <= T1_US && state->timings_us[HF_SIM_T1_MAX] >= T1_US;
}

static void
note_tag(TmMetratecHfEmulator *self)
{
    /* The first output of a QuasarMX, and the last pin of a module. */
    const guint pin = self->parent.model->first_output == 0 ? 1 : 4;

    self->parent.state.has_found_tag = TRUE;
    if (self->state.pulses_on_tag) {
        tm_emulator_set_output(TM_EMULATOR(self), pin, TRUE);
        tm_emulator_set_output(TM_EMULATOR(self), pin, FALSE);
    }
}

static void
take_mask(MetraSimArgs *args, TmSimHfQuery *query)
{
    guint8 digits[TM_UID_BYTES] = {0};

    query->mask_bits = 4 * (guint)metra_sim_digits(args, digits, sizeof digits);
    query->mask = tm_bits_get(digits, 0, query->mask_bits);
    /* A whole UID leaves no bits to pick a slot by. */
    query->is_single_slot |= query->mask_bits == 8 * TM_UID_BYTES;
}

/* Returns whether only new tags are wanted. */
static gboolean
take_query(MetraSimArgs *args, TmSimHfQuery *query)
{
    enum {
        AFI,
        SSL,
        MSK,
        ONT
    };
    gboolean is_for_new_tags = FALSE;

    while (metra_sim_has_more(args)) {
        const guint word = metra_sim_choose(args, "AFI SSL MSK ONT");

        query->has_afi |= word == AFI;
        query->is_single_slot |= word == SSL;
        is_for_new_tags |= word == ONT;
        if (word == AFI)
            query->afi = (guint8)metra_sim_hex(args, G_MAXUINT8);
        if (word == MSK)
            take_mask(args, query);
    }
    return is_for_new_tags;
}

/* The air has spent the usual wait in each slot. About every second tag needs another round. */
static gboolean
is_too_slow(TmMetratecHfEmulator *self, guint slots, guint n_tags)
{
    const guint t3_us = MAX(self->state.timings_us[HF_SIM_T3], HF_SIM_DEFAULT_T3_US);
    const guint rounds = 1 + MIN(n_tags, MAX_TAGS) / 2;
    const gdouble extra_us = (gdouble)(t3_us - HF_SIM_DEFAULT_T3_US) * slots * rounds;

    tm_emulator_spend(TM_EMULATOR(self), MIN(extra_us, TIME_LIMIT_US));
    return extra_us > TIME_LIMIT_US;
}

static const gchar *
inventory(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecHfEmulator *self = TM_METRATEC_HF_EMULATOR(base);
    g_autoptr(GPtrArray) tags = g_ptr_array_new();
    TmSimHfQuery query = {0};
    const gboolean is_for_new_tags = take_query(args, &query);

    if (!begin(self, args))
        return args->error;

    const TmSimHfResult result = tm_sim_hf_air_inventory(&self->air, &query, tags);
    const guint count = listens_in_time(&self->state) ? MIN(tags->len, MAX_TAGS) : 0;

    if (is_too_slow(self, query.is_single_slot ? 1 : SLOTS, tags->len)) {
        base->restarts_quietly = TRUE;
        return "TOE";
    }
    if (result == TM_SIM_HF_COLLISION && base->state.verbosity > 0)
        metra_sim_say(base, "CLD");
    for (guint i = 0; i < count; i++) {
        TmSimHfTag *tag = g_ptr_array_index(tags, i);

        metra_sim_say_hex(base, tag->base.id.bytes, TM_UID_BYTES);
        if (is_for_new_tags)
            tm_sim_hf_air_quieten(&self->air, tag);
    }
    if (count > 0)
        note_tag(self);
    metra_sim_leave_antenna(base);
    if (base->state.verbosity > 1)
        metra_sim_say(base, "IVF %02u", count);
    return NULL;
}

static void
turn_uid(GByteArray *frame)
{
    if (frame->len < UID_OFFSET + TM_UID_BYTES ||
        (frame->data[0] & (FLAG_INVENTORY | FLAG_ADDRESSED)) != FLAG_ADDRESSED)
        return;

    guint8 *uid = frame->data + UID_OFFSET;

    for (guint i = 0; i < TM_UID_BYTES / 2; i++) {
        const guint8 byte = uid[i];

        uid[i] = uid[TM_UID_BYTES - 1 - i];
        uid[TM_UID_BYTES - 1 - i] = byte;
    }
}

/* The tag obeys whether or not the reader is set up to hear its answer. */
static gboolean
can_hear(const HfSimState *state, const GByteArray *frame)
{
    if (((frame->data[0] & FLAG_TWO_SUBCARRIERS) != 0) != state->has_two_subcarriers)
        return FALSE;
    if (frame->len > 1 && tm_sim_hf_programs(frame->data[1]))
        return state->timings_us[HF_SIM_WRITE_MAX] >= WRITE_US;
    return listens_in_time(state);
}

static void
say_reply(TmMetratecEmulator *base, TmSimHfResult result, const GByteArray *reply)
{
    const gboolean is_full = base->state.verbosity > 1;

    if (is_full)
        metra_sim_say(base, "TDT");
    if (result == TM_SIM_HF_REPLY || base->state.verbosity > 0)
        metra_sim_say_hex(base, reply->data, reply->len);
    if (result == TM_SIM_HF_COLLISION && base->state.verbosity > 0) {
        metra_sim_say(base, "CER");
        metra_sim_say(base, "CDT");
    } else if (is_full) {
        metra_sim_say(base, "COK");
        metra_sim_say(base, "NCL");
    }
}

static const gchar *
request(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecHfEmulator *self = TM_METRATEC_HF_EMULATOR(base);
    g_autoptr(GByteArray) frame = g_byte_array_new();
    g_autoptr(GByteArray) reply = g_byte_array_new();
    guint8 bytes[MAX_FRAME_BYTES];
    const gsize digits = metra_sim_digits(args, bytes, sizeof bytes);
    const gboolean adds_crc = metra_sim_take(args, "CRC");

    if (digits % 2 != 0)
        metra_sim_refuse(args, "WDL");
    if (!begin(self, args))
        return args->error;
    tm_put_bytes(frame, bytes, digits / 2);
    if (args->verb[0] != 'D')
        turn_uid(frame);
    if (adds_crc)
        tm_sim_hf_append_crc(frame);

    const TmSimHfResult result = tm_sim_hf_air_request(&self->air, frame->data, frame->len, reply);

    if (result == TM_SIM_HF_SILENCE || !can_hear(&self->state, frame)) {
        if (base->state.verbosity > 0)
            metra_sim_say(base, "TNR");
    } else if (2 * reply->len + ANSWER_OVERHEAD_BYTES > SEND_BUFFER_BYTES) {
        metra_sim_say(base, "RDL");
    } else {
        say_reply(base, result, reply);
        if (result == TM_SIM_HF_REPLY)
            note_tag(self);
    }
    metra_sim_leave_antenna(base);
    return NULL;
}

const MetraSimHandler hf_sim_tag_handlers[] = {
    {"INV", inventory}, {"REQ", request}, {"WRQ", request},
    {"DRQ", request},   {"DWQ", request}, {NULL},
};
