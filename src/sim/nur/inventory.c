/* Inventories, and the buffer that holds what they found. */
#include "sim/nur/emulator-private.h"

#include <string.h>

#include "base/bits.h"

#define CHANNEL 2
#define CHANNEL_KHZ 866900
#define META_BYTES 12

/* The detail byte of a refused inventory. */
typedef enum {
    BAD_Q = 1 << 0,
    BAD_SESSION = 1 << 1,
    BAD_LENGTH = 1 << 2,
    BAD_MASK = 1 << 3,
} InventoryFaults;

typedef enum {
    SELECT_INVERTED = 1 << 0,
    SELECT_WIDE_ADDRESS = 1 << 1,
} SelectFlags;

/* Published replies give 76 at -60 dBm and 100 at -52. */
static guint
scale_rssi(gint dbm)
{
    return (guint)CLAMP(100 + 3 * (dbm + 52), 1, 100);
}

static guint
get_antenna(const TmNurEmulator *self)
{
    const guint selected = nur_sim_get_setup(self, NUR_SETUP_ANTENNA);

    return selected != NUR_ANY_ANTENNA
               ? selected
               : (guint)g_bit_nth_lsf(nur_sim_get_setup(self, NUR_SETUP_ANTENNA_MASK), -1);
}

static NurSimEntry
make_entry(const TmSimGen2Tag *tag)
{
    guint8 reply[2 * (TM_EPC_MAX_WORDS + 2)];
    NurSimEntry entry = {.rssi_dbm = tag->base.rssi_dbm};

    entry.id_bytes = 2 * tm_sim_gen2_get_reply(tag, reply);
    entry.pc = tm_word_get(reply, 0);
    memcpy(entry.id, reply + 2, entry.id_bytes);
    return entry;
}

/* A tag whose read fails is not listed. */
static gboolean
add_read_data(TmNurEmulator *self, TmSimGen2Tag *tag, NurSimEntry *entry)
{
    const NurSimInventoryRead *read = &self->inventory_read;
    const guint start = read->is_data_only ? 0 : entry->id_bytes;

    entry->id_bytes = start + 2 * read->words;
    entry->data_bytes = read->is_data_only ? 0 : 2 * read->words;
    tm_sim_air_open(&self->air, tag);
    return nur_sim_passes_filter(self, NUR_SETUP_READ_RSSI, tag) &&
           tm_sim_air_read(&self->air, read->bank, read->word, entry->id + start, read->words) ==
               TM_ANSWER_OK;
}

/* The buffer tells tags apart only by what it stores of them. Returns FALSE if it is full. */
static gboolean
store_entry(TmNurEmulator *self, const NurSimEntry *entry)
{
    for (guint i = 0; i < self->buffer->len; i++) {
        NurSimEntry *known = &g_array_index(self->buffer, NurSimEntry, i);

        if (known->id_bytes == entry->id_bytes &&
            memcmp(known->id, entry->id, entry->id_bytes) == 0) {
            *known = *entry;
            return TRUE;
        }
    }
    if (self->buffer->len == NUR_SIM_BUFFER_TAGS)
        return FALSE;
    g_array_append_vals(self->buffer, entry, 1);
    return TRUE;
}

static NurStatus
run_inventory(TmNurEmulator *self, const TmSimQuery *query, guint rounds, NurSimCall *call)
{
    const gdouble start_us = tm_emulator_get_busy_us(TM_EMULATOR(self));
    const guint epc_bytes = nur_sim_get_setup(self, NUR_SETUP_EPC_LENGTH);
    g_autoptr(GPtrArray) tags = tm_sim_air_inventory(&self->air, query);
    NurStatus status = NUR_OK;
    guint found = 0;

    self->buffer_has_data = self->inventory_read.is_on;
    for (guint i = 0; i < tags->len; i++) {
        TmSimGen2Tag *tag = g_ptr_array_index(tags, i);
        NurSimEntry entry = make_entry(tag);

        if (!nur_sim_passes_filter(self, NUR_SETUP_INVENTORY_RSSI, tag) ||
            (epc_bytes != NUR_ANY_EPC_LENGTH && epc_bytes != entry.id_bytes) ||
            (self->inventory_read.is_on && !add_read_data(self, tag, &entry)))
            continue;
        entry.time_ms = (guint16)MIN((tm_emulator_get_busy_us(TM_EMULATOR(self)) - start_us) / 1000,
                                     G_MAXUINT16);
        found++;
        if (!store_entry(self, &entry))
            status = NUR_BUFFER_FULL;
    }
    tm_put_u16(call->data, found);
    tm_put_u16(call->data, self->buffer->len);
    tm_put_u8(call->data, MAX(rounds, 1));
    tm_put_u16(call->data, tags->len / 2); /* collisions */
    tm_put_u8(call->data, query->q);
    return status;
}

static InventoryFaults
take_select(TmCursor *args, TmSimSelect *select)
{
    TmCursor block = tm_cursor_take(args, tm_cursor_u8(args));

    select->bank = tm_cursor_u8(&block);

    const SelectFlags flags = tm_cursor_u8(&block);

    select->is_inverted = (flags & SELECT_INVERTED) != 0;
    select->first_bit = tm_cursor_uint(&block, flags & SELECT_WIDE_ADDRESS ? 8 : 4);
    select->bits = tm_cursor_u8(&block);
    if (block.overrun || select->bank == TM_BANK_RESERVED || select->bank >= TM_N_BANKS)
        return BAD_LENGTH;
    tm_cursor_copy(&block, select->mask, (select->bits + 7) / 8);
    return select->bits > 0 && tm_cursor_is_done(&block) ? 0 : BAD_MASK;
}

static NurStatus
inventory(TmNurEmulator *self, NurSimCall *call)
{
    TmSimSelect select = {0};
    TmSimQuery query = {
        .selects = &select,
        .n_selects = call->command == NUR_INVENTORY_SELECT ? 1 : 0,
        .q = nur_sim_get_setup(self, NUR_SETUP_Q),
        .session = nur_sim_get_setup(self, NUR_SETUP_SESSION),
        .target = nur_sim_get_setup(self, NUR_SETUP_TARGET),
    };
    guint rounds = nur_sim_get_setup(self, NUR_SETUP_ROUNDS);
    InventoryFaults faults = 0;

    if (call->args.left > 0) {
        query.q = tm_cursor_u8(&call->args);
        query.session = tm_cursor_u8(&call->args);
    }
    if (call->args.left > 0)
        rounds = tm_cursor_u8(&call->args);
    if (query.n_selects > 0)
        faults = take_select(&call->args, &select);
    faults |= (query.q > 15 ? BAD_Q : 0) | (query.session > 3 ? BAD_SESSION : 0) |
              (tm_cursor_is_done(&call->args) ? 0 : BAD_LENGTH);
    return faults != 0 ? nur_sim_refuse(call, (guint8)faults)
                       : run_inventory(self, &query, rounds, call);
}

static NurStatus
scan_single(TmNurEmulator *self, NurSimCall *call)
{
    const guint timeout_ms = call->args.left > 0 ? tm_cursor_u16(&call->args) : 100;

    if (tm_sim_air_singulate(&self->air, NULL) != 1) {
        tm_emulator_spend(TM_EMULATOR(self), 1000.0 * CLAMP(timeout_ms, 50, 500));
        return NUR_NO_TAG;
    }

    const NurSimEntry entry = make_entry(self->air.tag);

    tm_put_u8(call->data, get_antenna(self));
    tm_put_u8(call->data, (guint8)entry.rssi_dbm);
    tm_put_u8(call->data, scale_rssi(entry.rssi_dbm));
    tm_put_bytes(call->data, entry.id, entry.id_bytes);
    return NUR_OK;
}

static void
put_entry(const TmNurEmulator *self, const NurSimEntry *entry, gboolean with_meta, GByteArray *data)
{
    if (with_meta) {
        tm_put_u8(data, META_BYTES + (self->buffer_has_data ? 1U : 0) + entry->id_bytes);
        tm_put_u8(data, (guint8)entry->rssi_dbm);
        tm_put_u8(data, scale_rssi(entry->rssi_dbm));
        tm_put_u16(data, entry->time_ms);
        tm_put_u32(data, CHANNEL_KHZ);
        if (self->buffer_has_data)
            tm_put_u8(data, entry->data_bytes);
        tm_put_u16(data, entry->pc);
        tm_put_u8(data, CHANNEL);
    } else {
        tm_put_u8(data, 1 + entry->id_bytes);
    }
    tm_put_u8(data, get_antenna(self));
    tm_put_bytes(data, entry->id, entry->id_bytes);
}

static NurStatus
fetch(TmNurEmulator *self, NurSimCall *call)
{
    const gboolean wants_one = call->args.left == 4;
    const guint first = wants_one ? tm_cursor_u32(&call->args) : 0;
    const gboolean clears = call->args.left == 1 && tm_cursor_u8(&call->args) != 0;

    if (call->args.left > 0)
        return NUR_BAD_LENGTH;
    if (self->buffer->len == 0)
        return NUR_NO_TAG;
    if (first >= self->buffer->len)
        return NUR_BAD_PARAMETER;
    for (guint i = first; i < (wants_one ? first + 1 : self->buffer->len); i++)
        put_entry(self, &g_array_index(self->buffer, NurSimEntry, i), call->command == NUR_GET_META,
                  call->data);
    if (call->command == NUR_GET_META && self->buffer_has_data)
        call->flags = NUR_FLAG_HAS_READ_DATA;
    if (clears)
        g_array_set_size(self->buffer, 0);
    return NUR_OK;
}

static NurStatus
clear_buffer(TmNurEmulator *self, NurSimCall *call)
{
    g_array_set_size(self->buffer, 0);
    return NUR_OK;
}

static NurStatus
set_inventory_read(TmNurEmulator *self, NurSimCall *call)
{
    NurSimInventoryRead read = self->inventory_read;
    guint type = 0;

    if (call->args.left == 0) {
        tm_put_u8(call->data, read.is_on != 0);
        tm_put_u8(call->data, read.is_data_only != 0);
        tm_put_u8(call->data, read.bank);
        tm_put_u32(call->data, read.word);
        tm_put_u8(call->data, read.words);
        return NUR_OK;
    }
    read.is_on = tm_cursor_u8(&call->args) != 0;
    if (call->args.left > 0) {
        type = tm_cursor_u8(&call->args);
        read.is_data_only = type == 1;
        read.bank = tm_cursor_u8(&call->args);
        read.word = tm_cursor_u32(&call->args);
        read.words = tm_cursor_u8(&call->args);
    }
    if (!tm_cursor_is_done(&call->args))
        return NUR_BAD_LENGTH;

    const gboolean is_valid = type <= 1 && read.bank != TM_BANK_RESERVED &&
                              read.bank < TM_N_BANKS && read.words >= 1 &&
                              read.words <= NUR_SIM_MAX_READ_WORDS;

    if (read.is_on && !is_valid)
        return NUR_BAD_PARAMETER;
    self->inventory_read = read;
    return NUR_OK;
}

const NurSimHandler nur_sim_inventory_handlers[] = {
    {NUR_CLEAR_BUFFER, clear_buffer},
    {NUR_GET_IDS, fetch},
    {NUR_GET_META, fetch},
    {NUR_SCAN_SINGLE, scan_single},
    {NUR_INVENTORY, inventory},
    {NUR_INVENTORY_SELECT, inventory},
    {NUR_INVENTORY_READ, set_inventory_read},
    {0},
};
