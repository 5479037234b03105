/* Inventory and tag access on a NUR module. */
#include "reader/nur/nur-private.h"

#include "base/error.h"

#define INVENTORY_WORK_MS 1500
/* A pass that has begun when the module's timeout ends is still finished. */
#define WORD_WRITE_MS 27
#define WORD_READ_US 1000
/* A tag with a 96-bit EPC and TID takes 3.3 ms at 115200 baud. */
#define ENTRY_WIRE_MS 5

/* The inventory-read type that keeps the EPC beside the data. */
#define READ_BESIDE_EPC 0

NurRequest
nur_request_for_tag(NurCommand command, const TmTarget *target, guint work_ms)
{
    NurRequest request = nur_request_new(command);
    const guint32 password = GUINT32_TO_LE(target->password);
    const guint mask_bytes = (guint)target->id.length - target->common_bytes;

    request.work_ms = work_ms;
    /* Access is optional in Gen2, so a zero password is better not sent. */
    tm_put_u8(request.payload, NUR_ACCESS_SELECTS | (password != 0 ? NUR_ACCESS_SECURED : 0));
    if (password != 0)
        nur_request_put_secret(&request, (const guint8 *)&password, sizeof password);
    else
        tm_put_u32(request.payload, 0);

    tm_put_u8(request.payload, 7 + mask_bytes);
    tm_put_u8(request.payload, TM_BANK_TID);
    tm_put_u32(request.payload, 8U * target->common_bytes);
    tm_put_u16(request.payload, 8 * mask_bytes);
    tm_put_bytes(request.payload, target->id.bytes + target->common_bytes, mask_bytes);
    return request;
}

gboolean
nur_set_inventory_read(TmNur *self, TmBank bank, guint32 word, guint words, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_INVENTORY_READ);

    tm_put_u8(request.payload, words > 0);
    if (words > 0) {
        tm_put_u8(request.payload, READ_BESIDE_EPC);
        tm_put_u8(request.payload, bank);
        tm_put_u32(request.payload, word);
        tm_put_u8(request.payload, words);
    }
    self->inventory_read_words = 0;
    return nur_call(self, &request, NULL, error);
}

static gboolean
prepare_inventory(TmNur *self, guint id_words, GError **error)
{
    if (self->inventory_read_words != id_words &&
        !nur_set_inventory_read(self, TM_BANK_TID, 0, id_words, error))
        return FALSE;
    self->inventory_read_words = id_words;
    /* An inventory adds to the buffer, and a tag left there would seem to be still present. */
    if (!self->buffer_is_empty && !nur_call_bare(self, NUR_CLEAR_BUFFER, NULL, error))
        return FALSE;
    self->buffer_is_empty = FALSE;
    return TRUE;
}

gboolean
nur_take_entry(TmCursor *entries, NurFrameFlags flags, NurEntry *entry)
{
    TmCursor block = tm_cursor_take(entries, tm_cursor_u8(entries));

    entry->rssi_dbm = (gint)tm_cursor_i8(&block);
    tm_cursor_take(&block, 7); /* scaled RSSI, time and frequency */

    const guint data_bytes = flags & NUR_FLAG_HAS_READ_DATA ? tm_cursor_u8(&block) : 0;

    entry->pc = tm_cursor_u16(&block);
    tm_cursor_u8(&block); /* channel */
    entry->antenna = tm_cursor_u8(&block);
    entry->epc = tm_cursor_take(&block, MAX(block.left, data_bytes) - data_bytes);
    entry->data = tm_cursor_take(&block, data_bytes);
    return !block.overrun;
}

gboolean
nur_fetch(TmNur *self, guint work_ms, NurMessage *reply, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_GET_META);

    request.work_ms = work_ms;
    tm_put_u8(request.payload, TRUE); /* and clear the buffer */
    if (!nur_exchange(self, &request, reply, error))
        return FALSE;
    if (reply->status == NUR_NO_TAG)
        g_byte_array_set_size(reply->data, 0);
    else if (!nur_check_status(reply, error))
        return FALSE;
    return TRUE;
}

static gboolean
fetch_tags(TmNur *self, guint count, guint id_words, GArray *sightings, GError **error)
{
    g_auto(NurMessage) reply = {0};

    if (!nur_fetch(self, MIN(count * ENTRY_WIRE_MS, NUR_SLOW_WORK_MS), &reply, error))
        return FALSE;
    self->buffer_is_empty = TRUE;
    /* The module was told to read TIDs, so it must have restarted unheard. */
    if (reply.data->len > 0 && (reply.flags & NUR_FLAG_HAS_READ_DATA) == 0)
        return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_RESET, "the reader lost its set-up");

    for (TmCursor entries = nur_message_cursor(&reply); entries.left > 0;) {
        TmSighting sighting = {.has_pc = TRUE};
        NurEntry entry;

        if (!nur_take_entry(&entries, reply.flags, &entry) || entry.epc.left > sizeof sighting.epc)
            return nur_fail_malformed(&reply, error);
        if (entry.data.left != 2 * id_words)
            continue;
        sighting.id = tm_tag_id_new(entry.data.data, entry.data.left);
        sighting.rssi_dbm = entry.rssi_dbm;
        sighting.pc = entry.pc;
        sighting.epc_words = (guint8)(entry.epc.left / 2);
        tm_cursor_copy(&entry.epc, sighting.epc, entry.epc.left);
        g_array_append_val(sightings, sighting);
    }
    return TRUE;
}

static gboolean
nur_inventory(TmReader *reader, guint id_words, GArray *sightings, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request = nur_request_new(NUR_INVENTORY);
    g_auto(NurMessage) reply = {0};

    request.work_ms = tm_reader_is_pile_expected(reader) ? NUR_SLOW_WORK_MS : INVENTORY_WORK_MS;
    if (!prepare_inventory(self, id_words, error) || !nur_exchange(self, &request, &reply, error))
        return FALSE;
    if (reply.status != NUR_NO_TAG && !nur_check_status(&reply, error))
        return FALSE;

    /* An empty field gives either status, with or without the counts. */
    TmCursor counts = nur_message_cursor(&reply);
    const guint found = tm_cursor_u16(&counts);
    const guint stored = tm_cursor_u16(&counts);

    tm_cursor_u8(&counts); /* rounds */
    /* The module drops a tag whose read fails, but a lone tag has nobody to collide with. */
    if (tm_cursor_u16(&counts) > 0 && found == 1)
        tm_reader_note_unlisted(reader);
    self->buffer_is_empty = found == 0 && stored == 0;
    return self->buffer_is_empty || fetch_tags(self, stored, id_words, sightings, error);
}

static gboolean
nur_read(TmReader *reader, const TmTarget *target, TmBank bank, guint word, guint8 *data,
         guint words, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request = nur_request_for_tag(
        NUR_READ, target, self->timeouts_ms[NUR_SETUP_READ_TIMEOUT] + words * WORD_READ_US / 1000);
    g_auto(NurMessage) reply = {0};

    tm_put_u8(request.payload, 6);
    tm_put_u8(request.payload, bank);
    tm_put_u32(request.payload, word);
    tm_put_u8(request.payload, words);
    if (!nur_call(self, &request, &reply, error))
        return FALSE;

    TmCursor content = nur_message_cursor(&reply);

    /* The module passes on a short answer as a success. */
    tm_cursor_copy(&content, data, 2 * words);
    return tm_cursor_is_done(&content) || nur_fail_malformed(&reply, error);
}

static gboolean
nur_write(TmReader *reader, const TmTarget *target, TmBank bank, guint word, const guint8 *data,
          guint words, guint block_words, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request =
        nur_request_for_tag(block_words > 0 ? NUR_BLOCK_WRITE_SIZED : NUR_WRITE, target,
                            self->timeouts_ms[NUR_SETUP_WRITE_TIMEOUT] + words * WORD_WRITE_MS);
    g_auto(NurMessage) reply = {0};

    tm_put_u8(request.payload, (block_words > 0 ? 7 : 6) + 2 * words);
    tm_put_u8(request.payload, bank);
    tm_put_u32(request.payload, word);
    tm_put_u8(request.payload, words);
    if (block_words > 0)
        tm_put_u8(request.payload, block_words);
    if (bank == TM_BANK_RESERVED)
        nur_request_put_secret(&request, data, 2 * words);
    else
        tm_put_bytes(request.payload, data, 2 * words);
    if (!nur_exchange(self, &request, &reply, error))
        return FALSE;

    /* Nothing says for certain which later modules have BlockWrite. */
    if (reply.status == NUR_BAD_COMMAND && block_words > 0)
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNSUPPORTED,
                       "this reader's firmware lacks BlockWrite");
    if (!nur_check_status(&reply, error))
        return FALSE;

    TmCursor count = nur_message_cursor(&reply);

    /* The count after a BlockWrite is not dependable. */
    return block_words > 0 || tm_cursor_u8(&count) == words ||
           tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                   "the tag confirmed only part of the write");
}

static gboolean
nur_lock(TmReader *reader, const TmTarget *target, TmLocks locks, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request =
        nur_request_for_tag(NUR_LOCK, target, self->timeouts_ms[NUR_SETUP_LOCK_TIMEOUT]);

    tm_put_u8(request.payload, 4);
    tm_put_u16(request.payload, locks.mask);
    tm_put_u16(request.payload, locks.action);
    return nur_call(self, &request, NULL, error);
}

static gboolean
nur_kill(TmReader *reader, const TmTarget *target, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request =
        nur_request_for_tag(NUR_KILL, target, self->timeouts_ms[NUR_SETUP_KILL_TIMEOUT]);

    return nur_call(self, &request, NULL, error);
}

void
nur_class_add_tags(TmReaderClass *klass)
{
    klass->inventory = nur_inventory;
    klass->read = nur_read;
    klass->write = nur_write;
    klass->lock = nur_lock;
    klass->kill = nur_kill;
}
