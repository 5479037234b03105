#include "sim/iso15693-air.h"

#include "base/crc.h"

/* 26.48 kbit/s both ways; a reply at the low rate takes four times as long. */
#define BYTE_US 302.08
#define REQUEST_FRAMING_US 113.28
#define NEXT_SLOT_US 37.76
#define REPLY_FRAMING_US 302.08
#define LOW_RATE_FACTOR 4
#define BEFORE_REPLY_US 320.9
#define AFTER_REPLY_US 309.2
#define NO_REPLY_US 474.4
/* Also how long a reader waits before it polls for the reply to a write with the option flag. */
#define WRITE_TIMEOUT_US 20000

#define CRC_BYTES 2
#define INVENTORY_BYTES 5
#define INVENTORY_REPLY_BYTES 12
#define STAY_QUIET_BYTES 12
#define SLOT_BITS 4

TmSimHfAir
tm_sim_hf_air_new(TmEmulator *emulator)
{
    /* Beyond any count that the air had reached before the reader restarted. */
    return (TmSimHfAir){emulator, (tm_emulator_get_exchanges(emulator) + 1) << 32};
}

void
tm_sim_hf_air_drop_field(TmSimHfAir *air)
{
    air->transmission++;
}

static guint16
get_crc(const guint8 *data, gsize length)
{
    return (guint16)~tm_crc16_lsb(data, length);
}

void
tm_sim_hf_append_crc(GByteArray *frame)
{
    tm_put_u16(frame, get_crc(frame->data, frame->len));
}

static gboolean
has_good_crc(const guint8 *frame, gsize length)
{
    return length > CRC_BYTES &&
           get_crc(frame, length - CRC_BYTES) == (frame[length - 2] | frame[length - 1] << 8);
}

/* The tags that are there to hear it (of TmSimHfTag), which the caller owns. */
static GPtrArray *
list_powered(TmSimHfAir *air)
{
    GPtrArray *field = tm_sim_line_list_field(tm_emulator_get_line(air->emulator));

    for (guint i = 0; i < field->len; i++) {
        TmSimHfTag *tag = g_ptr_array_index(field, i);

        if (tag->powered_through != air->transmission)
            tag->state = TM_SIM_HF_READY;
        tag->powered_through = air->transmission + 1;
    }
    air->transmission++;
    return field;
}

static void
spend_request(TmSimHfAir *air, gsize length)
{
    tm_emulator_spend(air->emulator, REQUEST_FRAMING_US + BYTE_US * (gdouble)length);
}

static gdouble
reply_us(gsize length, gboolean is_low_rate)
{
    return (REPLY_FRAMING_US + BYTE_US * (gdouble)length) * (is_low_rate ? LOW_RATE_FACTOR : 1) +
           AFTER_REPLY_US;
}

static TmSimHfResult
get_result(guint n_replies)
{
    if (n_replies == 0)
        return TM_SIM_HF_SILENCE;
    return n_replies == 1 ? TM_SIM_HF_REPLY : TM_SIM_HF_COLLISION;
}

static TmSimHfPower
draw_power(TmSimHfAir *air, const TmSimHfTag *tag, const TmSimHfRequest *request)
{
    GRand *random = tm_emulator_get_random(air->emulator);

    if (!tm_sim_hf_programs(request->command) ||
        tm_sim_line_can_program(tm_emulator_get_line(air->emulator), &tag->base, random))
        return TM_SIM_HF_POWERED;
    return g_rand_boolean(random) ? TM_SIM_HF_STARVED : TM_SIM_HF_BROWN_OUT;
}

static void
lay_over(GByteArray *heard, const GByteArray *reply)
{
    tm_pad_to(heard, reply->len);
    for (guint i = 0; i < reply->len; i++)
        heard->data[i] |= reply->data[i];
}

TmSimHfResult
tm_sim_hf_air_request(TmSimHfAir *air, const guint8 *frame, gsize length, GByteArray *reply)
{
    g_autoptr(GPtrArray) field = list_powered(air);
    TmSimHfRequest request = {0};
    const gboolean is_sound =
        has_good_crc(frame, length) && tm_sim_hf_parse_request(frame, length - CRC_BYTES, &request);
    const gboolean programs = tm_sim_hf_programs(request.command);
    gdouble wait_us = programs && request.has_option ? WRITE_TIMEOUT_US : BEFORE_REPLY_US;
    guint n_replies = 0;

    g_byte_array_set_size(reply, 0);
    spend_request(air, length);
    for (guint i = 0; is_sound && i < field->len; i++) {
        TmSimHfTag *tag = g_ptr_array_index(field, i);
        g_autoptr(GByteArray) own = g_byte_array_new();
        guint programmed = 0;

        if (!tm_sim_hf_listen(tag, &request) || !tm_sim_tag_hear(&tag->base))
            continue;
        programmed = tm_sim_hf_obey(tag, &request, draw_power(air, tag, &request), own);
        if (own->len == 0 || tm_emulator_is_losing_reply(air->emulator))
            continue;
        wait_us = MAX(wait_us, programmed * tag->base.chip->write_us);
        tm_sim_hf_append_crc(own);
        lay_over(reply, own);
        n_replies++;
    }
    if (n_replies > 0)
        tm_emulator_spend(air->emulator, wait_us + reply_us(reply->len, request.is_low_rate));
    else
        tm_emulator_spend(air->emulator, programs ? WRITE_TIMEOUT_US : NO_REPLY_US);
    return get_result(n_replies);
}

/* Returns how many tags answer in the slot, and the last of them in `heard`. */
static guint
run_slot(TmSimHfAir *air, const GPtrArray *field, const TmSimHfQuery *slot, TmSimHfTag **heard)
{
    guint count = 0;

    for (guint i = 0; i < field->len; i++) {
        if (tm_sim_hf_matches(g_ptr_array_index(field, i), slot)) {
            *heard = g_ptr_array_index(field, i);
            count++;
        }
    }
    tm_emulator_spend(air->emulator, count > 0
                                         ? BEFORE_REPLY_US + reply_us(INVENTORY_REPLY_BYTES, FALSE)
                                         : NO_REPLY_US);
    return count;
}

/* One request and its slots. Adds the slots in which tags collided to `rounds`. */
static void
run_round(TmSimHfAir *air, const GPtrArray *field, TmSimHfQuery query, GPtrArray *tags,
          GArray *rounds)
{
    const gboolean has_slots = !query.is_single_slot && query.mask_bits <= 64 - SLOT_BITS;

    spend_request(air, INVENTORY_BYTES + (query.has_afi ? 1U : 0U) + (query.mask_bits + 7) / 8);
    for (guint64 number = 0; number < (has_slots ? 1U << SLOT_BITS : 1); number++) {
        TmSimHfQuery slot = query;
        TmSimHfTag *heard = NULL;
        guint count = 0;

        if (has_slots) {
            slot.mask &= (G_GUINT64_CONSTANT(1) << query.mask_bits) - 1;
            slot.mask |= number << query.mask_bits;
            slot.mask_bits += SLOT_BITS;
            tm_emulator_spend(air->emulator, NEXT_SLOT_US);
        }
        count = run_slot(air, field, &slot, &heard);
        if (count == 1)
            g_ptr_array_add(tags, heard);
        else if (count > 1)
            g_array_append_val(rounds, slot);
    }
}

TmSimHfResult
tm_sim_hf_air_inventory(TmSimHfAir *air, const TmSimHfQuery *query, GPtrArray *tags)
{
    g_autoptr(GPtrArray) field = list_powered(air);
    g_autoptr(GArray) rounds = g_array_new(FALSE, FALSE, sizeof(TmSimHfQuery));

    g_ptr_array_set_size(tags, 0);
    if (tm_emulator_is_losing_reply(air->emulator))
        g_ptr_array_set_size(field, 0);
    run_round(air, field, *query, tags, rounds);
    for (guint i = 0; !query->is_single_slot && i < rounds->len; i++) {
        const TmSimHfQuery next = g_array_index(rounds, TmSimHfQuery, i);

        if (next.mask_bits <= 64 - SLOT_BITS)
            run_round(air, field, next, tags, rounds);
    }
    if (tags->len > 0)
        return TM_SIM_HF_REPLY;
    return rounds->len > 0 ? TM_SIM_HF_COLLISION : TM_SIM_HF_SILENCE;
}

void
tm_sim_hf_air_quieten(TmSimHfAir *air, TmSimHfTag *tag)
{
    spend_request(air, STAY_QUIET_BYTES);
    tm_emulator_spend(air->emulator, NO_REPLY_US);
    tag->state = TM_SIM_HF_QUIET;
}
