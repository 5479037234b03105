#include "epc/six-bit.h"

#include <string.h>

#include "base/error.h"
#include "epc/coding.h"

#define CODE_BITS 6
#define CODE_PAD 0x20
#define CODE_EOT 0x21
#define MAX_CHARACTERS (TM_EPC_MAX_BYTES * 8 / CODE_BITS - 1)

typedef struct {
    const gchar *name;
    gchar ascii;
    guint8 code;
} Control;

static const Control controls[] = {
    {"<GS>", 0x1D, 0x1E},
    {"<RS>", 0x1E, 0x1F},
    {"<FS>", 0x1C, 0x23},
    {"<US>", 0x1F, 0x24},
};

gchar
tm_six_bit_char(guint64 code)
{
    return (gchar)(code < 0x20 ? code + 0x40 : code);
}

static gboolean
is_plain(gchar c)
{
    return c == ' ' || (c >= '(' && c <= ']');
}

/* Reads one character, and moves *text past it. */
static gboolean
take_code(const gchar **text, guint8 *code, GError **error)
{
    const gchar c = **text;

    for (gsize i = 0; i < G_N_ELEMENTS(controls); i++) {
        if (c == controls[i].ascii || g_str_has_prefix(*text, controls[i].name)) {
            *text += c == controls[i].ascii ? 1 : strlen(controls[i].name);
            *code = controls[i].code;
            return TRUE;
        }
    }
    if (!is_plain(c)) {
        g_autofree gchar *shown =
            g_strdup_printf(g_ascii_isprint(c) ? "'%c'" : "the byte %02X", (guint8)c);

        return tm_refuse(error,
                         "the text has %s; six-bit code has only A-Z, digits, space and "
                         "()*+,-./:;<=>?@[\\]",
                         shown);
    }
    (*text)++;
    *code = (guint8)(c & 0x3F);
    return TRUE;
}

gboolean
tm_six_bit_encode(const gchar *text, guint min_words, TmEpcBank *bank, GError **error)
{
    TmBitWriter writer = {bank->bytes};

    for (guint count = 0; *text != '\0'; count++) {
        guint8 code = 0;

        if (count == MAX_CHARACTERS)
            return tm_refuse(error,
                             "the text has more than the %u characters that an EPC bank holds",
                             MAX_CHARACTERS);
        if (!take_code(&text, &code, error))
            return FALSE;
        tm_bit_write(&writer, CODE_BITS, code);
    }
    tm_bit_write(&writer, CODE_BITS, CODE_EOT);
    bank->words = (guint8)MAX((writer.at + 15) / 16, min_words);
    while (writer.at < 16 * (gsize)bank->words) {
        const guint bits = (guint)MIN(16 * (gsize)bank->words - writer.at, CODE_BITS);

        tm_bit_write(&writer, bits, (guint)CODE_PAD >> (CODE_BITS - bits));
    }
    return TRUE;
}

static gboolean
append_code(GString *text, guint64 code)
{
    for (gsize i = 0; i < G_N_ELEMENTS(controls); i++) {
        if (code == controls[i].code) {
            g_string_append(text, controls[i].name);
            return TRUE;
        }
    }
    g_string_append_c(text, tm_six_bit_char(code));
    return is_plain(tm_six_bit_char(code));
}

gchar *
tm_six_bit_decode(const TmEpcBank *bank, gboolean *has_eot)
{
    TmBitReader reader = {bank->bytes, 16 * (gsize)bank->words};
    g_autoptr(GString) text = g_string_new(NULL);
    gboolean ended = FALSE;

    while (reader.at < reader.bits) {
        const guint bits = (guint)MIN(reader.bits - reader.at, CODE_BITS);
        const guint64 code = tm_bit_read(&reader, bits) << (CODE_BITS - bits);

        if (ended || bits < CODE_BITS) {
            if (code != CODE_PAD && !(ended && code == 0))
                return NULL;
        } else if (code == CODE_EOT) {
            ended = TRUE;
        } else if (!append_code(text, code)) {
            return NULL;
        }
    }
    if (has_eot != NULL)
        *has_eot = ended;
    return text->len > 0 ? g_string_free(g_steal_pointer(&text), FALSE) : NULL;
}
