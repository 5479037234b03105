#include "reader/dotr900/reply.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/hex.h"
#include "reader/dotr900/codes.h"
#include "reader/driver.h"

#define WORD_DIGITS 4
#define MIN_RSSI_DBM (-127)

static const struct {
    TmDotrOpError code;
    TmTagError error;
    const gchar *text;
} op_errors[] = {
    {DOTR_OP_VERIFY_FAILED, TM_TAG_ERROR_UNKNOWN, "the tag does not hold what was written"},
    {DOTR_OP_NOT_SENT, TM_TAG_ERROR_UNKNOWN, "the reader could not send the command to the tag"},
    {DOTR_OP_WRITE_CRC, TM_TAG_ERROR_UNKNOWN, "the tag's answer to a write was damaged"},
    {DOTR_OP_VERIFY_CRC, TM_TAG_ERROR_UNKNOWN, "the tag's answer to a read-back was damaged"},
    {DOTR_OP_WRITE_RETRIES, TM_TAG_ERROR_UNKNOWN, "the tag confirmed no attempt to write"},
    {DOTR_OP_NO_READ_DATA, TM_TAG_ERROR_SILENT, "the tag did not answer the read"},
    {DOTR_OP_NO_HANDLE, TM_TAG_ERROR_SILENT, "the tag fell silent"},
    {DOTR_OP_NO_RESPONSE, TM_TAG_ERROR_SILENT, "the tag did not answer the command"},
    {DOTR_OP_KILL_CRC, TM_TAG_ERROR_UNKNOWN, "the tag's answer to a kill was damaged"},
    {DOTR_OP_KILL_NOT_SENT, TM_TAG_ERROR_UNKNOWN, "the reader could not finish the kill"},
    {DOTR_OP_KILL_HANDLE, TM_TAG_ERROR_UNKNOWN, "the tag answered a kill out of turn"},
};

const gchar *
tm_dotr_after(const gchar *line, const gchar *prefix)
{
    return g_ascii_strncasecmp(line, prefix, strlen(prefix)) == 0 ? line + strlen(prefix) : NULL;
}

gboolean
tm_dotr_is_ok(const gchar *line)
{
    return g_ascii_strcasecmp(line, "ok") == 0;
}

gboolean
tm_dotr_is_rejection(const GPtrArray *lines)
{
    const gchar *line = lines->len == 1 ? g_ptr_array_index(lines, 0) : "";

    /* The manual also allows the mark in front of a parameter. */
    return *line == '^' || strstr(line, ",^") != NULL || tm_dotr_after(line, "err=") != NULL;
}

gboolean
tm_dotr_is_end(const gchar *line, const gchar *command)
{
    const gchar *code = tm_dotr_after(line, "end=");
    const gchar *comma = code != NULL ? strchr(code, ',') : NULL;
    const gsize length = comma != NULL ? strlen(comma + 1) : 0;
    const gsize name_length = strcspn(command, ",");

    if (length == 0 || length > name_length || g_ascii_strncasecmp(comma + 1, command, length) != 0)
        return FALSE;
    /* What the reader calls its longer commands here is not known: any abbreviation will do. */
    return comma > code && code + strspn(code, "-0123456789") == comma;
}

const gchar *
tm_dotr_get_value(const GPtrArray *lines)
{
    const gchar *line = lines->len > 0 ? g_ptr_array_index(lines, lines->len - 1) : "ok";
    const gchar *value = tm_dotr_after(line, "ok,");
    gsize name_length = 0;

    if (lines->len > 2 || (lines->len == 2 && !tm_dotr_is_ok(g_ptr_array_index(lines, 0))) ||
        tm_dotr_is_ok(line))
        return NULL;
    value = value != NULL ? value : line;
    name_length = strcspn(value, ",=");
    return value[name_length] == '=' ? value + name_length + 1 : value;
}

gboolean
tm_dotr_parse_number(const gchar *text, gint64 *number)
{
    const gchar *hex = tm_dotr_after(text, *text == '0' ? "0x" : "x");

    return g_ascii_string_to_signed(hex != NULL ? hex : text, hex != NULL ? 16 : 10, G_MININT32,
                                    G_MAXINT64 / 2, number, NULL);
}

gboolean
tm_dotr_parse_id(const gchar *text, TmSighting *tag, TmDotrIdProof *proof)
{
    guint8 id[2 * (TM_EPC_MAX_WORDS + 2)];
    const gsize words = strlen(text) / WORD_DIGITS;

    if (words == 0 || strlen(text) % WORD_DIGITS != 0 || 2 * words > sizeof id ||
        !tm_hex_decode(text, id, 2 * words))
        return FALSE;
    tag->has_pc = TRUE;
    tag->pc = tm_word_get(id, 0);
    tag->epc_words = (guint8)tm_pc_get_words(tag->pc);

    const guint covered = 1U + tag->epc_words;

    if (words != covered && words != covered + 1)
        return FALSE;
    memcpy(tag->epc, id + 2, 2 * tag->epc_words);
    *proof = words > covered && tm_word_get(id, covered) == tm_gen2_stored_crc(id, covered)
                 ? TM_DOTR_ID_CHECKED
                 : TM_DOTR_ID_UNCHECKED;
    return TRUE;
}

/* The manual lists the codes in hex and readers are known to send `err_tag` in decimal. No code
 * means two things, so both are taken. */
static gboolean
parse_code(const gchar *text, guint8 *code)
{
    gint64 number = 0;

    if (!tm_dotr_parse_number(text, &number) &&
        !g_ascii_string_to_signed(text, 16, 0, G_MAXUINT8, &number, NULL))
        return FALSE;
    *code = (guint8)number;
    return number >= 0 && number <= G_MAXUINT8;
}

static gboolean
parse_outcome(const gchar *text, TmDotrResult *result)
{
    const gchar *tag_code = tm_dotr_after(text, "err_tag=");
    const gchar *op_code = tm_dotr_after(text, "err_op=");

    if (tag_code != NULL || op_code != NULL) {
        result->kind = tag_code != NULL ? TM_DOTR_RESULT_TAG_ERROR : TM_DOTR_RESULT_OP_ERROR;
        return parse_code(tag_code != NULL ? tag_code : op_code, &result->code);
    }
    if (tm_dotr_is_ok(text)) {
        result->kind = TM_DOTR_RESULT_DONE;
        return TRUE;
    }
    result->kind = TM_DOTR_RESULT_DATA;
    result->length = strlen(text) / 2;
    return strlen(text) % WORD_DIGITS == 0 && result->length <= sizeof result->data &&
           tm_hex_decode(text, result->data, result->length);
}

gboolean
tm_dotr_parse_result(const gchar *line, TmDotrResult *result)
{
    g_auto(GStrv) fields = g_strsplit(line, ",", -1);
    const gchar *id = g_strv_length(fields) > 1 ? tm_dotr_after(fields[1], "e=") : NULL;

    *result = (TmDotrResult){.kind = TM_DOTR_RESULT_SEEN};
    if (fields[0] == NULL || (id != NULL && !parse_outcome(fields[0], result)) ||
        !tm_dotr_parse_id(id != NULL ? id : fields[0], &result->tag, &result->proof))
        return FALSE;
    for (gsize i = id != NULL ? 2 : 1; fields[i] != NULL; i++) {
        const gchar *rssi = tm_dotr_after(fields[i], "s=");
        gchar *end = NULL;
        const gdouble dbm = rssi != NULL ? g_ascii_strtod(rssi, &end) : 0;

        if (rssi == NULL && tm_dotr_after(fields[i], "t=") == NULL)
            return FALSE;
        if (rssi != NULL && *end == '\0' && dbm >= MIN_RSSI_DBM && dbm < 0)
            result->tag.rssi_dbm = (gint)dbm;
    }
    return TRUE;
}

gboolean
tm_dotr_fail_result(const TmDotrResult *result, GError **error)
{
    if (result->kind == TM_DOTR_RESULT_TAG_ERROR)
        return tm_reader_fail_gen2(result->code, error);
    if (result->code == DOTR_OP_BAD_PASSWORD)
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_PASSWORD,
                       "the tag did not take the access password");
    for (gsize i = 0; i < G_N_ELEMENTS(op_errors); i++) {
        if (op_errors[i].code == result->code)
            return tm_fail(error, TM_TAG_ERROR, op_errors[i].error,
                           "%s; hold the reader closer to it", op_errors[i].text);
    }
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                   "the reader gave up with its internal error %u", result->code);
}
