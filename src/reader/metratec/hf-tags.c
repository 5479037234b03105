/* The inventory, and the ISO 15693 calls of reader.h as requests. */
#include "reader/metratec/hf-private.h"

#include <string.h>

#include "base/bytes.h"
#include "base/error.h"
#include "base/hex.h"

/* The reader lists its tags only when it has found them all. */
#define INVENTORY_MS 300
#define PILE_INVENTORY_MS 3000 /* after which it restarts */
#define MAX_LISTED_TAGS 32
#define MAX_ENDING_DIGITS 2
#define INVENTORY_ATTEMPTS 3
#define MAX_BLOCKS 256

enum {
    READ_BLOCK = 0x20,
    WRITE_BLOCK = 0x21,
    LOCK_BLOCK = 0x22,
    READ_BLOCKS = 0x23,
    WRITE_BLOCKS = 0x24,
    WRITE_AFI = 0x27,
    LOCK_AFI = 0x28,
    WRITE_DSFID = 0x29,
    LOCK_DSFID = 0x2A,
    GET_SYSTEM_INFO = 0x2B,
    GET_SECURITY_STATUS = 0x2C,
};

enum {
    HAS_DSFID = 0x01,
    HAS_AFI = 0x02,
    HAS_SIZE = 0x04
};

/* `ending` is the last hex digits of the UIDs to list, or "" for all. */
static gboolean
list_once(TmMetratecHf *self, const gchar *ending, GArray *sightings, gboolean *has_gaps,
          GError **error)
{
    const guint work_ms =
        tm_reader_is_pile_expected(TM_READER(self)) ? PILE_INVENTORY_MS : INVENTORY_MS;
    g_autoptr(GString) text = g_string_new("INV");
    g_auto(GStrv) reply = NULL;

    if (self->afi != 0)
        g_string_append_printf(text, " AFI %02X", self->afi);
    if (*ending != '\0')
        g_string_append_printf(text, " MSK %s", ending);
    reply = hf_exchange(self, (MetratecCommand){text->str, work_ms}, error);
    if (reply == NULL)
        return FALSE;
    for (gsize i = 0; reply[i] != NULL; i++) {
        TmSighting sighting = {.id.length = TM_UID_BYTES};

        if (g_str_has_prefix(reply[i], "IVF ") && reply[i + 1] == NULL)
            return TRUE;
        /* The errors of single slots stand among the UIDs. */
        if (!metratec_check_code(reply[i], NULL)) {
            *has_gaps = TRUE;
            continue;
        }
        if (g_str_has_prefix(reply[i], "ARP "))
            continue;
        if (!metratec_is_hex(reply[i]) || !tm_hex_decode(reply[i], sighting.id.bytes, TM_UID_BYTES))
            break;
        g_array_append_val(sightings, sighting);
    }
    return metratec_check_code(reply[0], error) && metratec_fail_malformed(&self->parent, error);
}

/* A slot that failed may have been the label's, whose neighbour would then look alone. */
static gboolean
list_surely(TmMetratecHf *self, const gchar *ending, GArray *sightings, gboolean *is_full,
            GError **error)
{
    gboolean has_gaps = TRUE;

    *is_full = FALSE;
    for (guint attempt = 0; has_gaps && !*is_full && attempt < INVENTORY_ATTEMPTS; attempt++) {
        const guint before = sightings->len;

        has_gaps = FALSE;
        if (!list_once(self, ending, sightings, &has_gaps, error))
            return FALSE;
        *is_full = sightings->len - before >= MAX_LISTED_TAGS;
    }
    if (has_gaps && !*is_full)
        tm_reader_note_unlisted(TM_READER(self));
    return TRUE;
}

/* The reader drops the tags beyond a full list without a word, and a tray would pass with those
 * unwritten. So a full list is asked for again in 16 parts, by one more digit of the UID. */
static gboolean
inventory(TmReader *reader, guint id_words, GArray *sightings, GError **error)
{
    g_autoptr(GPtrArray) endings = g_ptr_array_new_with_free_func(g_free);

    g_ptr_array_add(endings, g_strdup(""));
    for (guint i = 0; i < endings->len; i++) {
        const gchar *ending = g_ptr_array_index(endings, i);
        gboolean is_full = FALSE;

        if (!list_surely(TM_METRATEC_HF(reader), ending, sightings, &is_full, error))
            return FALSE;
        if (is_full && strlen(ending) == MAX_ENDING_DIGITS)
            return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_COLLISION,
                           "more tags answered than the reader can list");
        for (guint digit = 0; is_full && digit < 16; digit++)
            g_ptr_array_add(endings, g_strdup_printf("%X%s", digit, ending));
    }
    return TRUE;
}

static gboolean
fail_odd_reply(GError **error)
{
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                   "the tag's answer does not fit the request; check the chip's block size");
}

static gboolean
get_system_info(TmReader *reader, const TmTarget *target, TmSystemInfo *info, GError **error)
{
    g_autoptr(GByteArray) reply =
        hf_request(TM_METRATEC_HF(reader), (HfRequest){target, GET_SYSTEM_INFO}, error);

    if (reply == NULL)
        return FALSE;

    TmCursor data = tm_cursor_new(reply->data, reply->len);
    const guint flags = tm_cursor_u8(&data);

    for (guint i = TM_UID_BYTES; i > 0; i--) {
        if (tm_cursor_u8(&data) != target->id.bytes[i - 1])
            return fail_odd_reply(error);
    }
    info->has_register[TM_REGISTER_DSFID] = (flags & HAS_DSFID) != 0;
    info->has_register[TM_REGISTER_AFI] = (flags & HAS_AFI) != 0;
    if (flags & HAS_DSFID)
        info->registers[TM_REGISTER_DSFID] = tm_cursor_u8(&data);
    if (flags & HAS_AFI)
        info->registers[TM_REGISTER_AFI] = tm_cursor_u8(&data);
    if (flags & HAS_SIZE) {
        info->n_blocks = tm_cursor_u8(&data) + 1U;
        info->block_bytes = (tm_cursor_u8(&data) & 0x1FU) + 1;
    }
    return !data.overrun || fail_odd_reply(error);
}

/* A block's number is one byte, so a higher one would wrap round to another block. */
static gboolean
check_blocks(TmBlocks blocks, guint max_bytes, GError **error)
{
    if (blocks.count == 0 || blocks.first >= MAX_BLOCKS || blocks.count > MAX_BLOCKS - blocks.first)
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_OVERRUN,
                       "blocks are numbered from 0 to %d", MAX_BLOCKS - 1);
    if (blocks.block_bytes > max_bytes / blocks.count)
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNSUPPORTED,
                       "this reader moves at most %u bytes in one request", max_bytes);
    return TRUE;
}

/* Some chips stop at their last block, and report no error. */
static gboolean
fetch(TmReader *reader, const TmTarget *target, guint8 command, TmBlocks blocks, guint8 *data,
      GError **error)
{
    const guint8 range[] = {(guint8)blocks.first, (guint8)(blocks.count - 1)};
    const guint length = blocks.count * blocks.block_bytes;
    g_autoptr(GByteArray) reply = NULL;

    if (!check_blocks(blocks, tm_reader_get_info(reader)->max_read_bytes, error))
        return FALSE;
    reply = hf_request(TM_METRATEC_HF(reader),
                       (HfRequest){target, command, range, command == READ_BLOCK ? 1 : 2}, error);
    if (reply == NULL)
        return FALSE;
    if (reply->len < length && reply->len % blocks.block_bytes == 0)
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_OVERRUN, "the tag has no block %u",
                       blocks.first + reply->len / blocks.block_bytes);
    if (reply->len != length)
        return fail_odd_reply(error);
    memcpy(data, reply->data, length);
    return TRUE;
}

static gboolean
read_blocks(TmReader *reader, const TmTarget *target, TmBlocks blocks, guint8 *data, GError **error)
{
    return fetch(reader, target, blocks.count == 1 ? READ_BLOCK : READ_BLOCKS, blocks, data, error);
}

static gboolean
get_block_locks(TmReader *reader, const TmTarget *target, TmBlocks blocks, gboolean *locked,
                GError **error)
{
    guint8 status[MAX_BLOCKS];

    if (!fetch(reader, target, GET_SECURITY_STATUS, (TmBlocks){blocks.first, blocks.count, 1},
               status, error))
        return FALSE;
    for (guint i = 0; i < blocks.count; i++)
        locked[i] = status[i] & 1;
    return TRUE;
}

static gboolean
change(TmReader *reader, HfRequest request, GError **error)
{
    g_autoptr(GByteArray) reply = hf_request(TM_METRATEC_HF(reader), request, error);

    return reply != NULL && (reply->len == 0 || fail_odd_reply(error));
}

static gboolean
write_blocks(TmReader *reader, const TmTarget *target, TmBlocks blocks, const guint8 *data,
             GError **error)
{
    g_autoptr(GByteArray) parameters = g_byte_array_new();

    if (!check_blocks(blocks, tm_reader_get_info(reader)->max_write_bytes, error))
        return FALSE;
    tm_put_u8(parameters, blocks.first);
    if (blocks.count > 1)
        tm_put_u8(parameters, blocks.count - 1);
    tm_put_bytes(parameters, data, blocks.count * blocks.block_bytes);
    return change(reader,
                  (HfRequest){target, blocks.count == 1 ? WRITE_BLOCK : WRITE_BLOCKS,
                              parameters->data, parameters->len, blocks.count},
                  error);
}

static gboolean
lock_block(TmReader *reader, const TmTarget *target, guint block, GError **error)
{
    const guint8 number = (guint8)block;

    return check_blocks((TmBlocks){block, 1}, 0, error) &&
           change(reader, (HfRequest){target, LOCK_BLOCK, &number, 1, .writes = 1}, error);
}

static gboolean
write_register(TmReader *reader, const TmTarget *target, TmRegister which, guint8 value,
               GError **error)
{
    const guint8 command = which == TM_REGISTER_AFI ? WRITE_AFI : WRITE_DSFID;

    return change(reader, (HfRequest){target, command, &value, 1, .writes = 1}, error);
}

static gboolean
lock_register(TmReader *reader, const TmTarget *target, TmRegister which, GError **error)
{
    const guint8 command = which == TM_REGISTER_AFI ? LOCK_AFI : LOCK_DSFID;

    return change(reader, (HfRequest){target, command, .writes = 1}, error);
}

void
hf_class_add_tags(TmReaderClass *klass)
{
    klass->inventory = inventory;
    klass->get_system_info = get_system_info;
    klass->read_blocks = read_blocks;
    klass->write_blocks = write_blocks;
    klass->lock_block = lock_block;
    klass->get_block_locks = get_block_locks;
    klass->write_register = write_register;
    klass->lock_register = lock_register;
}
