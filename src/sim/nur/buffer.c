/* The buffer that holds what inventories found. */
#include "sim/nur/emulator-private.h"

#include <string.h>

#include "base/bits.h"

#define META_BYTES 12
/* What the longest frame that the maker's library takes has left beside a notification's header. */
#define MAX_BUFFER_BYTES (32767 - 9)

void
nur_sim_put_rssi(GByteArray *data, gint dbm)
{
    tm_put_u8(data, (guint8)dbm);
    /* Published replies give 76 at -60 dBm and 100 at -52. */
    tm_put_u8(data, (guint)CLAMP(100 + 3 * (dbm + 52), 1, 100));
}

NurSimEntry
nur_sim_make_entry(const TmSimGen2Tag *tag)
{
    guint8 reply[2 * (TM_EPC_MAX_WORDS + 2)];
    NurSimEntry entry = {.rssi_dbm = tag->base.rssi_dbm};

    entry.id_bytes = 2 * tm_sim_gen2_get_reply(tag, reply);
    entry.pc = tm_word_get(reply, 0);
    memcpy(entry.id, reply + 2, entry.id_bytes);
    return entry;
}

/* With its length byte and its metadata. */
static guint
measure_entry(const TmNurEmulator *self, const NurSimEntry *entry)
{
    return 1 + META_BYTES + (self->buffer_has_data ? 1U : 0) + entry->id_bytes;
}

/* The buffer tells tags apart only by what it stores of them. */
gboolean
nur_sim_store_entry(TmNurEmulator *self, const NurSimEntry *entry)
{
    guint bytes = measure_entry(self, entry);

    for (guint i = 0; i < self->buffer->len; i++) {
        NurSimEntry *known = &g_array_index(self->buffer, NurSimEntry, i);

        if (known->id_bytes == entry->id_bytes &&
            memcmp(known->id, entry->id, entry->id_bytes) == 0) {
            *known = *entry;
            return TRUE;
        }
        bytes += measure_entry(self, known);
    }
    if (self->buffer->len == NUR_SIM_BUFFER_TAGS || bytes > MAX_BUFFER_BYTES)
        return FALSE;
    g_array_append_vals(self->buffer, entry, 1);
    return TRUE;
}

void
nur_sim_put_entry(const TmNurEmulator *self, guint index, gboolean with_meta, GByteArray *data)
{
    const NurSimEntry *entry = &g_array_index(self->buffer, NurSimEntry, index);

    if (with_meta) {
        tm_put_u8(data, measure_entry(self, entry) - 1);
        nur_sim_put_rssi(data, entry->rssi_dbm);
        tm_put_u16(data, entry->time_ms);
        tm_put_u32(data, nur_sim_get_khz(self));
        if (self->buffer_has_data)
            tm_put_u8(data, entry->data_bytes);
        tm_put_u16(data, entry->pc);
        tm_put_u8(data, nur_sim_get_channel(self));
    } else {
        tm_put_u8(data, 1 + entry->id_bytes);
    }
    tm_put_u8(data, nur_sim_get_antenna(self));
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
        nur_sim_put_entry(self, i, call->command == NUR_GET_META, call->data);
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

const NurSimHandler nur_sim_buffer_handlers[] = {
    {NUR_CLEAR_BUFFER, clear_buffer},
    {NUR_GET_IDS, fetch},
    {NUR_GET_META, fetch},
    {0},
};
