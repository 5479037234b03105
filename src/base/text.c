#include "base/text.h"

#include <errno.h>
#include <string.h>

#include "base/codepage.h"
#include "base/error.h"

#define SNIFF_BYTES 4096
#define BLOCK_BYTES 65536
/* No field is padded this far, but a disk block that was never written reads so. */
#define HOLE_BYTES 512
/* Unicode's stream-safe limit. It bounds the work of sorting a letter's accents. */
#define MAX_ACCENTS 30
#define DOS_END_OF_FILE '\x1A'
#define UTF8_MARK "\xEF\xBB\xBF"

struct TmTextReader {
    GBytes *content;
    const gchar *next;
    gsize left;
    gchar *encoding;
    const gchar *guess;
    GIConv converter;
    GString *pending; /* the start of a line whose end is not decoded yet */
    guint line;
    guint nuls; /* in a row, up to here */
    gboolean after_return;
};

typedef struct {
    const gchar *bytes;
    gsize length;
    const gchar *name;
} Signature;

/* UTF-32LE comes before UTF-16LE, whose mark begins its own. */
static const Signature marks[] = {
    {UTF8_MARK, 3, "UTF-8"},     {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"},
    {"\xFF\xFE", 2, "UTF-16LE"}, {"\xFE\xFF", 2, "UTF-16BE"},     {NULL},
};

static const Signature documents[] = {
    {"%PDF-", 5, "a PDF document"},
    {"{\\rtf", 5, "a rich-text document"},
    {"PK\3\4", 4, "a ZIP archive or an office document"},
    {"\xD0\xCF\x11\xE0", 4, "an office document"},
    {"\x1F\x8B", 2, "a gzip archive"},
    {NULL},
};

static const Signature *
find_signature(const Signature *table, const gchar *data, gsize length)
{
    for (; table->bytes != NULL; table++)
        if (length >= table->length && memcmp(data, table->bytes, table->length) == 0)
            return table;
    return NULL;
}

/* Digits, separators and line ends leave zeros at fixed places in UTF-16 and UTF-32. */
static const gchar *
sniff_wide_encoding(const gchar *data, gsize length)
{
    const gsize count = MIN(length, SNIFF_BYTES);
    gsize zeros[4] = {0};

    for (gsize i = 0; i < count; i++)
        zeros[i % 4] += data[i] == '\0';

    const gsize even = zeros[0] + zeros[2];
    const gsize odd = zeros[1] + zeros[3];

    if (even + odd < MAX(2, count / 16))
        return NULL;
    if (zeros[3] == count / 4 && zeros[2] > count / 8 && zeros[0] < count / 8)
        return "UTF-32LE";
    if (zeros[0] >= count / 4 && zeros[1] > count / 8 && zeros[3] < count / 8)
        return "UTF-32BE";
    if (odd > 4 * even)
        return "UTF-16LE";
    return even > 4 * odd ? "UTF-16BE" : NULL;
}

/* Leaves out padding, colour codes, and the separators of GS1 and ISO 15434 data. */
static gboolean
is_binary_byte(gchar byte)
{
    return (guchar)byte < ' ' && byte != '\0' &&
           strchr("\t\n\v\f\r\x04\x1A\x1B\x1C\x1D\x1E", byte) == NULL;
}

static gboolean
looks_binary(const gchar *data, gsize length)
{
    const gsize count = MIN(length, SNIFF_BYTES);
    gsize odd = 0;

    for (gsize i = 0; i < count; i++)
        odd += is_binary_byte(data[i]) ? 1 : 0;
    return odd > MAX(1, count / 64);
}

static gboolean
is_utf8(const gchar *data, gsize length)
{
    const gchar *const end = data + length;

    while (!g_utf8_validate_len(data, (gsize)(end - data), &data))
        if (*data++ != '\0')
            return FALSE;
    return TRUE;
}

static gboolean
refuse_binary(GError **error)
{
    return tm_refuse(error, "the file holds binary data, not text");
}

static const gchar *
choose_encoding(TmTextReader *reader, const gchar *stated, GError **error)
{
    const Signature *mark = find_signature(marks, reader->next, reader->left);
    const Signature *document = find_signature(documents, reader->next, reader->left);
    const gchar *wide = sniff_wide_encoding(reader->next, reader->left);

    if (mark != NULL)
        return mark->name;
    if (document != NULL) {
        tm_set_refusal(error, "the file is %s, not plain text", document->name);
        return NULL;
    }
    if (stated != NULL && *stated != '\0')
        return stated;
    if (wide != NULL)
        return wide;
    if (looks_binary(reader->next, reader->left)) {
        refuse_binary(error);
        return NULL;
    }
    if (is_utf8(reader->next, reader->left))
        return "UTF-8";
    reader->guess = tm_codepage_detect(reader->next, reader->left, error);
    return reader->guess;
}

TmTextReader *
tm_text_reader_new(GBytes *content, const gchar *encoding, GError **error)
{
    g_autoptr(TmTextReader) reader = g_new0(TmTextReader, 1);

    reader->content = g_bytes_ref(content);
    reader->next = g_bytes_get_data(content, &reader->left);
    if (reader->left == 0)
        reader->next = "";
    reader->pending = g_string_new(NULL);
    reader->line = 1;
    reader->encoding = g_strdup(choose_encoding(reader, encoding, error));
    if (reader->encoding == NULL)
        return NULL;

    /* After a slash, iconv takes orders such as to drop what it cannot read. */
    GIConv converter = g_iconv_open("UTF-8", g_strdelimit(reader->encoding, "/", '?'));

    if ((gintptr)converter == -1) {
        tm_set_refusal(error, "'%s' is not a known encoding; try a name such as windows-1252",
                       encoding != NULL ? encoding : reader->encoding);
        return NULL;
    }
    reader->converter = converter;
    return g_steal_pointer(&reader);
}

void
tm_text_reader_free(TmTextReader *reader)
{
    if (reader->converter != NULL)
        g_iconv_close(reader->converter);
    g_string_free(reader->pending, TRUE);
    g_free(reader->encoding);
    g_bytes_unref(reader->content);
    g_free(reader);
}

const gchar *
tm_text_reader_get_guess(const TmTextReader *reader)
{
    return reader->guess;
}

gboolean
tm_text_reader_is_done(const TmTextReader *reader)
{
    return reader->left == 0;
}

/* Mends the line ends and NULs of `block`, and appends it to `piece`. */
static gboolean
append_block(TmTextReader *reader, gchar *block, gsize length, GString *piece, GError **error)
{
    gsize kept = 0;

    for (gsize i = 0; i < length; i++) {
        gchar byte = block[i];
        const gboolean second_half = byte == '\n' && reader->after_return;

        reader->after_return = byte == '\r';
        reader->nuls = byte == '\0' ? reader->nuls + 1 : 0;
        if (reader->nuls >= HOLE_BYTES)
            return tm_refuse(error,
                             "line %u holds a run of zero bytes, so the file is binary or "
                             "damaged; save it again",
                             reader->line);
        if (second_half)
            continue;
        if (byte == '\r')
            byte = '\n';
        else if (byte == '\0')
            byte = ' ';
        reader->line += byte == '\n';
        block[kept++] = byte;
    }
    g_string_append_len(piece, block, (gssize)kept);
    return TRUE;
}

static gboolean
decode_block(TmTextReader *reader, GString *piece, GError **error)
{
    gchar block[BLOCK_BYTES + 16];
    gchar *in = (gchar *)reader->next;
    gchar *out = block;
    gsize room = BLOCK_BYTES;
    const gboolean is_first = reader->left == g_bytes_get_size(reader->content);
    gboolean valid =
        g_iconv(reader->converter, &in, &reader->left, &out, &room) != (gsize)-1 || errno == E2BIG;

    reader->next = in;
    if (reader->left == 0) {
        /* The Hebrew and Vietnamese converters hold a letter back in case an accent follows. */
        room += sizeof block - BLOCK_BYTES;
        g_iconv(reader->converter, NULL, NULL, &out, &room);
    }

    const gsize length = (gsize)(out - block);

    if (is_first && looks_binary(block, length))
        return refuse_binary(error);
    valid = valid && is_utf8(block, length);
    if (!append_block(reader, block, length, piece, error))
        return FALSE;
    if (!valid)
        return tm_refuse(error, "line %u is not valid %s text; " TM_ENCODING_ADVICE, reader->line,
                         reader->encoding);
    while (is_first && g_str_has_prefix(piece->str, UTF8_MARK))
        g_string_erase(piece, 0, strlen(UTF8_MARK));
    return TRUE;
}

gboolean
tm_text_reader_read(TmTextReader *reader, GString *piece, GError **error)
{
    const gchar *line_end = NULL;

    g_string_assign(piece, reader->pending->str);
    g_string_truncate(reader->pending, 0);
    while (reader->left > 0 && line_end == NULL) {
        const gsize start = piece->len;

        if (!decode_block(reader, piece, error))
            return FALSE;
        line_end = strrchr(piece->str + start, '\n');
    }
    if (reader->left > 0) {
        g_string_assign(reader->pending, line_end + 1);
        g_string_truncate(piece, piece->len - reader->pending->len);
    } else if (piece->len > 0 && piece->str[piece->len - 1] == DOS_END_OF_FILE) {
        g_string_truncate(piece, piece->len - 1);
    }
    tm_text_compose(piece);
    return TRUE;
}

gchar *
tm_text_decode(GBytes *content, const gchar *encoding, GError **error)
{
    g_autoptr(TmTextReader) reader = tm_text_reader_new(content, encoding, error);
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GString) piece = g_string_new(NULL);

    if (reader == NULL)
        return NULL;
    while (!tm_text_reader_is_done(reader)) {
        if (!tm_text_reader_read(reader, piece, error))
            return NULL;
        g_string_append(text, piece->str);
    }
    return g_string_free(g_steal_pointer(&text), FALSE);
}

/* Whether the character at `text` belongs to the one before: a mark, or part of a Korean syllable.
 * None is below U+0300, whose first byte is CC. */
static gboolean
is_accent(const gchar *text)
{
    if ((guchar)*text < 0xCC)
        return FALSE;

    const gunichar character = g_utf8_get_char(text);

    return g_unichar_ismark(character) || (character >= 0x1161 && character <= 0x11C2);
}

void
tm_text_compose(GString *text)
{
    g_autoptr(GString) composed = NULL;
    const gchar *copied = text->str;

    for (const gchar *letter = text->str, *end = NULL; *letter != '\0'; letter = end) {
        guint accents = 0;

        for (end = g_utf8_next_char(letter); accents < MAX_ACCENTS && is_accent(end); accents++)
            end = g_utf8_next_char(end);
        if (accents == 0)
            continue;

        g_autofree gchar *joined = g_utf8_normalize(letter, end - letter, G_NORMALIZE_NFC);

        if (composed == NULL)
            composed = g_string_sized_new(text->len);
        g_string_append_len(composed, copied, letter - copied);
        g_string_append(composed, joined);
        copied = end;
    }
    if (composed != NULL)
        g_string_assign(text, g_string_append(composed, copied)->str);
}
