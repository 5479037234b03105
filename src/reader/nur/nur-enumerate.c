/* The module's own EPC enumeration. */
#include "reader/nur/nur-private.h"

#include "base/clock.h"
#include "base/error.h"

/* The most TID that the module takes, placed where serials are. */
#define TID_WORD 2
#define TID_WORDS 4
#define MAX_BLOCK_WORDS 2
#define STOP_ATTEMPTS 4

static gboolean
nur_start_enumeration(TmReader *reader, const TmEnumeration *enumeration, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request = nur_request_new(NUR_ENUMERATE);
    guint32 antenna = 0;

    /* Each goes into one byte, where a wrong value could pass for a good one. */
    if (enumeration->epc_words < TM_ENUMERATION_MIN_WORDS ||
        enumeration->epc_words > TM_ENUMERATION_MAX_WORDS || enumeration->counter_bits < 1 ||
        enumeration->counter_bits > 64 ||
        enumeration->counter_bit > 16 * enumeration->epc_words - enumeration->counter_bits)
        return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED,
                       "this reader enumerates only EPCs of 64 to 128 bits, with a counter of up "
                       "to 64 bits inside");
    nur_collect(self, NUR_NOTIFY_ENUMERATION);
    if (!nur_get_antenna(self, &antenna, error))
        return FALSE;
    tm_put_u8(request.payload, antenna);
    tm_put_u8(request.payload, TID_WORD);
    tm_put_u8(request.payload, TID_WORDS);
    tm_put_u8(request.payload, MIN(enumeration->block_words, MAX_BLOCK_WORDS));
    tm_put_uint(request.payload, enumeration->first, 8);
    tm_put_u8(request.payload, enumeration->epc_words);
    tm_put_u8(request.payload, enumeration->counter_bit);
    tm_put_u8(request.payload, enumeration->counter_bits);
    tm_put_u8(request.payload, TRUE); /* forget the TIDs of an earlier run */
    tm_put_bytes(request.payload, enumeration->base, 2 * enumeration->epc_words);
    tm_pad_to(request.payload, 1 + NUR_ENUMERATION_BYTES);
    self->may_be_streaming = TRUE;
    self->buffer_is_empty = FALSE;
    return nur_call(self, &request, NULL, error);
}

static void
take_writes(TmNur *self, GArray *written)
{
    g_auto(NurMessage) message = {0};

    while (nur_pop_notification(self, &message)) {
        TmCursor data = nur_message_cursor(&message);
        const guint epc_bytes = tm_cursor_u8(&data);
        const guint tid_bytes = tm_cursor_u8(&data);
        guint8 tid[NUR_ENUMERATION_FIELD_BYTES];
        TmSighting sighting = {.epc_words = (guint8)(epc_bytes / 2)};

        tm_cursor_u8(&data); /* the TID's word address */

        TmCursor epc = tm_cursor_take(&data, NUR_ENUMERATION_FIELD_BYTES);

        tm_cursor_copy(&data, tid, sizeof tid);
        if (message.status != NUR_OK || data.overrun || epc_bytes > epc.left ||
            tid_bytes > sizeof tid)
            continue;
        tm_cursor_copy(&epc, sighting.epc, epc_bytes);
        sighting.id = tm_tag_id_new(tid, tid_bytes);
        g_array_append_val(written, sighting);
    }
}

static gboolean
nur_follow_enumeration(TmReader *reader, gint64 deadline, GArray *written, GError **error)
{
    const gboolean ok = nur_await(TM_NUR(reader), 0, deadline, error);

    take_writes(TM_NUR(reader), written);
    return ok;
}

/* The stop is answered at once, while a write may still be under way. The proof that it is over is
 * that the module takes a buffer command again. */
static gboolean
try_to_stop(TmNur *self, GError **error)
{
    g_auto(NurRequest) stop = nur_request_new(NUR_ENUMERATE);
    g_auto(NurRequest) probe = nur_request_new(NUR_CLEAR_BUFFER);
    g_auto(NurMessage) reply = {0};

    stop.work_ms = self->timeouts_ms[NUR_SETUP_WRITE_TIMEOUT];
    for (guint i = 0; i < NUR_ENUMERATION_BYTES; i++)
        tm_put_u8(stop.payload, 0xFF);
    if (!nur_exchange(self, &stop, &reply, error) ||
        !nur_await(self, G_MAXUINT, tm_deadline_in(stop.work_ms), error) ||
        !nur_exchange(self, &probe, &reply, error))
        return FALSE;
    return reply.status == NUR_OK ||
           tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN, "it is still busy");
}

static gboolean
nur_stop_enumeration(TmReader *reader, GArray *written, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_autoptr(GError) cause = NULL;

    for (guint attempt = 0; attempt < STOP_ATTEMPTS; attempt++) {
        g_clear_error(&cause);
        if (try_to_stop(self, &cause) || cause->domain != TM_TAG_ERROR)
            break;
    }
    take_writes(self, written);
    if (cause != NULL && cause->domain == TM_TAG_ERROR)
        return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                       "the reader does not stop numbering tags (%s); switch it off",
                       cause->message);
    if (cause != NULL)
        return tm_fail_with(error, &cause);
    self->may_be_streaming = FALSE;
    return TRUE;
}

void
nur_class_add_enumeration(TmReaderClass *klass)
{
    klass->start_enumeration = nur_start_enumeration;
    klass->follow_enumeration = nur_follow_enumeration;
    klass->stop_enumeration = nur_stop_enumeration;
}
