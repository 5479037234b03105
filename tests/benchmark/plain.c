#include "benchmark/plain.h"

#include "reader/dotr900/dotr900-private.h"
#include "reader/metratec/uhf-private.h"
#include "reader/nur/nur-private.h"

#define INVENTORY_WORK_MS 1500

static TmReaderClass driver;

static gboolean
is_metratec_uhf(TmReader *reader)
{
    return G_TYPE_CHECK_INSTANCE_TYPE(reader, tm_metratec_uhf_get_type());
}

static void
forget_state(TmReader *reader)
{
    if (is_metratec_uhf(reader)) {
        TmMetratecUhf *uhf = TM_METRATEC_UHF(reader);

        uhf->knows_mask = uhf->knows_password = FALSE;
        uhf->commands_for_tag = 0;
        /* The pause that a new EPC needs raises the field too. */
        uhf->field_is_on = uhf->has_changed_epc;
    } else if (TM_IS_DOTR900(reader)) {
        TM_DOTR900(reader)->mask.length = 0;
    }
}

static TmTarget
prepare(TmReader *reader, const TmTarget *target)
{
    forget_state(reader);
    return (TmTarget){target->id, target->password, target->option_flag};
}

static gboolean
read_words(TmReader *reader, const TmTarget *target, TmBank bank, guint word, guint8 *data,
           guint words, GError **error)
{
    const TmTarget whole = prepare(reader, target);

    return driver.read(reader, &whole, bank, word, data, words, error);
}

static gboolean
write_words(TmReader *reader, const TmTarget *target, TmBank bank, guint word, const guint8 *data,
            guint words, guint block_words, GError **error)
{
    const TmTarget whole = prepare(reader, target);

    return driver.write(reader, &whole, bank, word, data, words, block_words, error);
}

static gboolean
lock(TmReader *reader, const TmTarget *target, TmLocks locks, GError **error)
{
    const TmTarget whole = prepare(reader, target);

    return driver.lock(reader, &whole, locks, error);
}

static gboolean
read_blocks(TmReader *reader, const TmTarget *target, TmBlocks blocks, guint8 *data, GError **error)
{
    for (guint i = 0; i < blocks.count; i++) {
        if (!driver.read_blocks(reader, target, (TmBlocks){blocks.first + i, 1, blocks.block_bytes},
                                data + i * blocks.block_bytes, error))
            return FALSE;
    }
    return TRUE;
}

/* With no mask, which is the quickest way; two tags would collide. */
static gboolean
read_nur_tid(TmNur *nur, guint words, TmTagId *id, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_READ);
    g_auto(NurMessage) reply = {0};

    request.work_ms = nur->timeouts_ms[NUR_SETUP_READ_TIMEOUT];
    tm_put_u8(request.payload, 0);  /* flags */
    tm_put_u32(request.payload, 0); /* password */
    tm_put_u8(request.payload, 6);
    tm_put_u8(request.payload, TM_BANK_TID);
    tm_put_u32(request.payload, 0);
    tm_put_u8(request.payload, words);
    if (!nur_call(nur, &request, &reply, error))
        return FALSE;
    *id = tm_tag_id_new(reply.data->data, reply.data->len);
    return TRUE;
}

static gboolean
take_nur_inventory(TmNur *nur, guint id_words, GArray *sightings, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_INVENTORY);
    g_auto(NurMessage) reply = {0};
    NurEntry entry;

    request.work_ms = INVENTORY_WORK_MS;
    if (!nur_set_inventory_read(nur, TM_BANK_TID, 0, 0, error) ||
        !nur_call_bare(nur, NUR_CLEAR_BUFFER, NULL, error) ||
        !nur_call(nur, &request, NULL, error) || !nur_fetch(nur, 0, &reply, error))
        return FALSE;
    for (TmCursor entries = nur_message_cursor(&reply);
         entries.left > 0 && nur_take_entry(&entries, reply.flags, &entry);) {
        TmSighting sighting = {.rssi_dbm = entry.rssi_dbm, .has_pc = TRUE, .pc = entry.pc};

        sighting.epc_words = (guint8)MIN(entry.epc.left / 2, TM_EPC_MAX_WORDS);
        tm_cursor_copy(&entry.epc, sighting.epc, 2U * sighting.epc_words);
        if (!read_nur_tid(nur, id_words, &sighting.id, error))
            return FALSE;
        g_array_append_val(sightings, sighting);
    }
    return TRUE;
}

static gboolean
take_metratec_inventory(TmMetratecUhf *uhf, GError **error)
{
    g_autoptr(GArray) records = g_array_new(FALSE, FALSE, sizeof(UhfRecord));
    g_auto(GStrv) reply = uhf_run(uhf, &(const TmTarget){0}, UHF_PASSWORD_UNUSED,
                                  (MetratecCommand){"INV", uhf->command_ms}, records, error);

    return reply != NULL;
}

/* The DOTR-900's own way has two steps already, and an HF inventory gives the UID. */
static gboolean
inventory(TmReader *reader, guint id_words, GArray *sightings, GError **error)
{
    if (TM_IS_NUR(reader))
        return take_nur_inventory(TM_NUR(reader), id_words, sightings, error);
    forget_state(reader);
    if (is_metratec_uhf(reader) && !take_metratec_inventory(TM_METRATEC_UHF(reader), error))
        return FALSE;
    forget_state(reader);
    return driver.inventory(reader, id_words, sightings, error);
}

void
tm_bench_make_plain(TmReader *reader)
{
    TmReaderClass *klass = TM_READER_GET_CLASS(reader);
    TmReaderInfo *info = (TmReaderInfo *)tm_reader_get_info(reader);

    driver = *klass;
    info->caps &= ~(guint)TM_READER_CAN_BLOCK_WRITE;
    klass->inventory = inventory;
    klass->read = read_words;
    klass->write = write_words;
    klass->lock = lock;
    klass->read_blocks = read_blocks;
}
