/* Lines as they go over the link: text, perhaps a space and a checksum, and a carriage return. */
#include "reader/metratec/metratec-private.h"

#include <string.h>

#include "base/crc.h"
#include "base/hex.h"

#define CRC_DIGITS 4

gboolean
metratec_matches(const gchar *text, const gchar *patterns)
{
    g_auto(GStrv) each = g_strsplit(patterns, "|", -1);

    for (gsize i = 0; each[i] != NULL; i++) {
        if (g_pattern_match_simple(each[i], text))
            return TRUE;
    }
    return FALSE;
}

gboolean
metratec_is_hex(const gchar *text)
{
    const gsize digits = strspn(text, "0123456789ABCDEFabcdef");

    return text[digits] == '\0' && digits % 2 == 0;
}

/* Where a password may start, or NULL. */
static const gchar *
find_secret(const gchar *command, gboolean is_private)
{
    static const gchar *const openings[] = {"SET ACP ", "SET KLP ", "WDT SSL RES "};

    if (is_private)
        return strchr(command, ' ');
    for (gsize i = 0; i < G_N_ELEMENTS(openings); i++) {
        if (g_str_has_prefix(command, openings[i]) && !g_str_has_suffix(command, " OFF"))
            return command + strlen(openings[i]);
    }
    return NULL;
}

gboolean
metratec_send(TmMetratec *self, const gchar *command, gboolean with_crc, gboolean is_private,
              GError **error)
{
    g_autoptr(GString) line = g_string_new(command);
    const gchar *secret = find_secret(command, is_private);
    TmSpan hidden = {0};

    if (with_crc) {
        g_string_append_c(line, ' ');
        g_string_append_printf(line, "%04X", tm_crc16_lsb((const guint8 *)line->str, line->len));
    }
    /* The checksum is hidden too: it would give away half of a password. */
    if (secret != NULL)
        hidden = (TmSpan){(gsize)(secret - command), line->len - (gsize)(secret - command)};
    g_string_append_c(line, '\r');
    return tm_link_write(tm_reader_get_link(TM_READER(self)), (const guint8 *)line->str, line->len,
                         &hidden, 1, error);
}

static gboolean
strip_crc(gchar *text, gsize length)
{
    guint8 crc[2];

    if (length <= CRC_DIGITS || text[length - CRC_DIGITS - 1] != ' ' ||
        !tm_hex_decode(text + length - CRC_DIGITS, crc, sizeof crc) ||
        tm_crc16_lsb((const guint8 *)text, length - CRC_DIGITS) != (crc[0] << 8 | crc[1]))
        return FALSE;
    text[length - CRC_DIGITS - 1] = '\0';
    return TRUE;
}

/* Takes the first `length` bytes as a line, and `ending` bytes after them. */
static void
take_line(TmMetratec *self, guint length, guint ending, MetratecLine *line)
{
    line->kind = length < METRATEC_MAX_LINE ? METRATEC_LINE_TEXT : METRATEC_LINE_DAMAGED;
    for (guint i = 0; i < length; i++) {
        line->text[i] = (gchar)self->input->data[i];
        if (!g_ascii_isprint(line->text[i])) {
            line->text[i] = '?';
            line->kind = METRATEC_LINE_DAMAGED;
        }
    }
    line->text[length] = '\0';
    line->had_crc = (self->has_crc || !self->is_set_up) && strip_crc(line->text, length);
    g_byte_array_remove_range(self->input, 0, length + ending);
}

gboolean
metratec_read_line(TmMetratec *self, gint64 deadline, GCancellable *wake, MetratecLine *line,
                   GError **error)
{
    guint length = 0;

    for (; length < METRATEC_MAX_LINE; length++) {
        if (length == self->input->len) {
            if (!tm_link_read(tm_reader_get_link(TM_READER(self)), self->input, deadline, wake,
                              error))
                return FALSE;
            self->heard_us = g_get_monotonic_time();
        }
        if (self->input->data[length] == '\r' || self->input->data[length] == '\n')
            break;
    }

    const gboolean is_end = self->input->data[0] == '\n';
    const gboolean has_return = length < METRATEC_MAX_LINE && self->input->data[length] == '\r';

    take_line(self, length, is_end || has_return ? 1 : 0, line);
    if (is_end)
        line->kind = METRATEC_LINE_END;
    return TRUE;
}
