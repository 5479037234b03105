#include "fuzz/tamper.h"

#include <string.h>

#include "base/crc.h"
#include "fuzz/fuzz.h"
#include "reader/nur/codes.h"

#define MAX_SKIPPED 64
#define MAX_MESSAGE_BYTES 16384
#define LINE_CRC_BYTES 5 /* with its space */

typedef enum {
    EDIT_OVERWRITE,
    EDIT_INSERT,
    EDIT_REPLACE_TAIL,
    EDIT_DELETE,      /* as many bytes as it has */
    EDIT_STRETCH,     /* appends its bytes, `offset` times */
    EDIT_ADD_MESSAGE, /* in front */
    EDIT_ADD_NOISE,   /* in front, with no frame */
    EDIT_REPEAT,      /* sends the message `offset` times, which may be never */
    EDIT_DAMAGE,      /* overwrites the finished frame */
    N_EDITS,
} EditKind;

typedef struct {
    guint16 flags;    /* of a frame */
    gboolean has_crc; /* of a line */
    TmCursor ending;  /* of a line */
} Framing;

void
tm_tamper_add(TmTamper *tamper, TmCursor part)
{
    TmEdit *edit = &tamper->edits[tamper->n_edits++ % TM_TAMPER_MAX_EDITS];

    edit->message = tamper->n_messages + tm_fuzz_pick(&part, MAX_SKIPPED);
    edit->kind = tm_fuzz_pick(&part, N_EDITS);
    edit->offset = tm_fuzz_pick(&part, 256);
    edit->bytes = part;
}

static TmCursor
open_frame(TmCursor *messages, Framing *framing)
{
    g_assert_cmphex(tm_cursor_u8(messages), ==, NUR_START_BYTE);

    const gsize length = tm_cursor_u16(messages);

    framing->flags = tm_cursor_u16(messages);
    tm_cursor_u8(messages);

    const TmCursor body = tm_cursor_take(messages, length - NUR_CRC_BYTES);

    g_assert_cmphex(tm_cursor_u16(messages), ==, tm_crc16_msb(body.data, 8 * body.left));
    g_assert_false(messages->overrun);
    return body;
}

static void
put_frame(GByteArray *output, const Framing *framing, TmCursor body)
{
    const guint start = output->len;
    guint8 sum = 0xFF;

    tm_put_u8(output, NUR_START_BYTE);
    tm_put_u16(output, body.left + NUR_CRC_BYTES);
    tm_put_u16(output, framing->flags);
    for (guint i = start; i < output->len; i++)
        sum ^= output->data[i];
    tm_put_u8(output, sum);
    tm_put_bytes(output, body.data, body.left);
    tm_put_u16(output, tm_crc16_msb(body.data, 8 * body.left));
}

static void
put_line(GByteArray *output, const Framing *framing, TmCursor body)
{
    const guint start = output->len;
    gchar digits[LINE_CRC_BYTES];

    tm_put_bytes(output, body.data, body.left);
    if (framing->has_crc) {
        tm_put_u8(output, ' ');
        g_snprintf(digits, sizeof digits, "%04X",
                   tm_crc16_lsb(output->data + start, output->len - start));
        tm_put_text(output, digits);
    }
    tm_put_bytes(output, framing->ending.data, framing->ending.left);
}

/* Takes the leading bytes that are line ends, or those that are not. */
static TmCursor
take_run(TmCursor *messages, gboolean of_line_ends)
{
    gsize length = 0;

    while (length < messages->left &&
           (messages->data[length] == '\r' || messages->data[length] == '\n') == of_line_ends)
        length++;
    return tm_cursor_take(messages, length);
}

static TmCursor
open_line(TmCursor *messages, Framing *framing)
{
    const TmCursor line = take_run(messages, FALSE);
    const TmCursor body = tm_cursor_new(line.data, line.left - MIN(line.left, LINE_CRC_BYTES));
    g_autoptr(GByteArray) checked = g_byte_array_new();

    put_line(checked, &(const Framing){.has_crc = TRUE}, body);
    framing->has_crc =
        checked->len == line.left && memcmp(checked->data, line.data, line.left) == 0;
    framing->ending = take_run(messages, TRUE);
    return framing->has_crc ? body : line;
}

static void
put_message(const TmTamper *tamper, GByteArray *output, const Framing *framing, TmCursor body)
{
    body.left = MIN(body.left, MAX_MESSAGE_BYTES);
    (tamper->is_binary ? put_frame : put_line)(output, framing, body);
}

/* Replaces up to `count` bytes at `offset` with `bytes`. */
static void
splice(GString *text, gsize offset, gsize count, TmCursor bytes)
{
    const gsize at = offset % (text->len + 1);

    g_string_erase(text, (gssize)at, (gssize)MIN(count, text->len - at));
    if (bytes.left > 0)
        g_string_insert_len(text, (gssize)at, (const gchar *)bytes.data, (gssize)bytes.left);
}

static void
edit_body(const TmEdit *edit, GString *body)
{
    if (edit->kind == EDIT_OVERWRITE)
        splice(body, edit->offset, edit->bytes.left, edit->bytes);
    if (edit->kind == EDIT_INSERT)
        splice(body, edit->offset, 0, edit->bytes);
    if (edit->kind == EDIT_REPLACE_TAIL)
        splice(body, edit->offset, body->len, edit->bytes);
    if (edit->kind == EDIT_DELETE)
        splice(body, edit->offset, edit->bytes.left, (TmCursor){0});
    for (guint i = 0; edit->kind == EDIT_STRETCH && i < edit->offset; i++)
        splice(body, body->len, 0, edit->bytes);
}

static void
pass_message(TmTamper *tamper, TmCursor *messages, GByteArray *output)
{
    Framing framing = {0};
    const TmCursor sound = (tamper->is_binary ? open_frame : open_line)(messages, &framing);
    g_autoptr(GString) body = g_string_new(NULL);
    const TmEdit *damage = NULL;
    guint copies = 1;

    splice(body, 0, 0, sound);
    for (guint i = 0; i < MIN(tamper->n_edits, TM_TAMPER_MAX_EDITS); i++) {
        const TmEdit *edit = &tamper->edits[i];
        Framing added = framing;

        if (edit->message != tamper->n_messages)
            continue;
        added.flags = (guint16)edit->offset;
        edit_body(edit, body);
        if (edit->kind == EDIT_ADD_MESSAGE)
            put_message(tamper, output, &added, edit->bytes);
        if (edit->kind == EDIT_ADD_NOISE)
            tm_put_bytes(output, edit->bytes.data, edit->bytes.left);
        if (edit->kind == EDIT_REPEAT)
            copies = edit->offset;
        if (edit->kind == EDIT_DAMAGE)
            damage = edit;
    }

    const guint start = output->len;

    for (guint i = 0; i < copies && output->len - start < MAX_MESSAGE_BYTES; i++)
        put_message(tamper, output, &framing, tm_cursor_new((const guint8 *)body->str, body->len));
    if (damage != NULL && damage->bytes.left > 0 && output->len > start) {
        const guint at = start + damage->offset % (output->len - start);

        memcpy(output->data + at, damage->bytes.data, MIN(damage->bytes.left, output->len - at));
    }
    tamper->n_messages++;
}

void
tm_tamper_pass(TmTamper *tamper, TmCursor messages, GByteArray *output)
{
    while (messages.left > 0)
        pass_message(tamper, &messages, output);
}
