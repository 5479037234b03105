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

#define FLAG_HIGH_RATE 0x02
#define FLAG_INVENTORY 0x04
#define FLAG_EXTENSION 0x08
#define FLAG_SELECTED 0x10
#define FLAG_ADDRESSED 0x20
#define FLAG_OPTION 0x40
/* With FLAG_INVENTORY, two flags change their meaning. */
#define FLAG_AFI 0x10
#define FLAG_SINGLE_SLOT 0x20

#define COMMAND_FIRST_CUSTOM 0xA0
#define COMMAND_LAST_CUSTOM 0xDF

TmSimHfAir
tm_sim_hf_air_new(TmEmulator *emulator)
{
    return (TmSimHfAir){emulator};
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

static gboolean
parse_query(guint8 flags, TmCursor *cursor, TmSimHfQuery *query)
{
    query->is_single_slot = (flags & FLAG_SINGLE_SLOT) != 0;
    query->has_afi = (flags & FLAG_AFI) != 0;
    query->afi = query->has_afi ? tm_cursor_u8(cursor) : 0;
    query->mask_bits = tm_cursor_u8(cursor);
    if (query->mask_bits > 8 * TM_UID_BYTES - (query->is_single_slot ? 0 : TM_SIM_HF_SLOT_BITS))
        return FALSE;
    query->mask = tm_cursor_uint(cursor, (query->mask_bits + 7) / 8);
    return tm_cursor_is_done(cursor);
}

/* `frame` is without its CRC. FALSE if no tag could make sense of it. */
static gboolean
parse_request(const guint8 *frame, gsize length, TmSimHfRequest *request)
{
    TmCursor cursor = tm_cursor_new(frame, length);
    const guint8 flags = tm_cursor_u8(&cursor);

    *request = (TmSimHfRequest){
        .command = tm_cursor_u8(&cursor),
        .is_low_rate = (flags & FLAG_HIGH_RATE) == 0,
        .has_option = (flags & FLAG_OPTION) != 0,
        .has_extension = (flags & FLAG_EXTENSION) != 0,
        .is_inventory = (flags & FLAG_INVENTORY) != 0,
    };
    if (request->is_inventory || request->command == TM_SIM_HF_INVENTORY)
        return request->is_inventory && request->command == TM_SIM_HF_INVENTORY &&
               parse_query(flags, &cursor, &request->query);
    request->is_for_selected = (flags & FLAG_SELECTED) != 0;
    request->is_addressed = (flags & FLAG_ADDRESSED) != 0;
    /* A maker's own command names the maker before the UID. */
    if (request->command >= COMMAND_FIRST_CUSTOM && request->command <= COMMAND_LAST_CUSTOM)
        tm_cursor_u8(&cursor);
    if (request->is_addressed)
        request->uid = tm_cursor_uint(&cursor, TM_UID_BYTES);
    request->parameters = cursor;
    return !cursor.overrun && !(request->is_addressed && request->is_for_selected);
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
        has_good_crc(frame, length) && parse_request(frame, length - CRC_BYTES, &request);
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
    const gboolean has_slots = !query.is_single_slot && query.mask_bits <= 64 - TM_SIM_HF_SLOT_BITS;

    spend_request(air, INVENTORY_BYTES + (query.has_afi ? 1U : 0U) + (query.mask_bits + 7) / 8);
    for (guint64 number = 0; number < (has_slots ? 1U << TM_SIM_HF_SLOT_BITS : 1); number++) {
        TmSimHfQuery slot = query;
        TmSimHfTag *heard = NULL;
        guint count = 0;

        if (has_slots) {
            slot.mask &= (G_GUINT64_CONSTANT(1) << query.mask_bits) - 1;
            slot.mask |= number << query.mask_bits;
            slot.mask_bits += TM_SIM_HF_SLOT_BITS;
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

        if (next.mask_bits <= 64 - TM_SIM_HF_SLOT_BITS)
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
