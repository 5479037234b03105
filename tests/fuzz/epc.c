/* The EPC target. The first part picks what the second is, and gives its options. Whatever is
 * accepted must come back the same from every form that it can be put in. */
#include "epc/epc.h"

#include <string.h>

#include "base/hex.h"
#include "epc/ndef.h"
#include "fuzz/fuzz.h"

static void
check_same_bank(const TmEpcBank *bank, const TmEpcBank *other)
{
    g_autofree gchar *hex = tm_hex_encode(bank->bytes, 2 * bank->words);
    g_autofree gchar *other_hex = tm_hex_encode(other->bytes, 2 * other->words);

    g_assert_cmpstr(hex, ==, other_hex);
}

static void
check_bank(const TmEpcBank *bank)
{
    g_autofree gchar *identity = tm_epc_bank_identity(bank);
    g_autofree gchar *description = tm_epc_bank_describe(bank);
    g_autofree gchar *uri = tm_epc_bank_uri(bank);
    g_autoptr(GError) error = NULL;
    g_autofree gchar *again = bank->words > 0 ? tm_epc_identity_parse(identity, &error) : NULL;

    tm_fuzz_check_text(identity);
    if (description != NULL)
        tm_fuzz_check_text(description);
    if (uri != NULL)
        tm_fuzz_check_text(uri);
    g_assert_no_error(error);
    if (again != NULL)
        g_assert_cmpstr(again, ==, identity);
}

/* Each written form of a decoded EPC reads back to the same bits. */
static void
check_forms(const TmEpc *epc)
{
    g_autoptr(GError) error = NULL;
    TmEpcBank bank = {0};

    /* The standard leaves open whether sgln+ may lack its extension: it is read, but not written.
     */
    if (!tm_epc_encode(epc, &bank, NULL, &error) &&
        g_str_equal(epc->options.scheme->name, "sgln+") && epc->values[1].length == 0)
        return;
    g_assert_no_error(error);
    for (TmEpcForm form = TM_EPC_TAG_URI; form <= TM_EPC_DIGITAL_LINK; form++) {
        g_autoptr(GString) text = g_string_new(NULL);
        TmEpcBank again = {0};
        TmEpc read;

        if (!tm_fuzz_check(tm_epc_append(text, epc, form, &error), &error))
            continue;
        if (!tm_epc_parse(text->str, &epc->options, &read, &error) ||
            !tm_epc_encode(&read, &again, NULL, &error))
            g_error("%s does not read back: %s", text->str, error->message);
        check_same_bank(&bank, &again);
    }
}

static void
try_bits(TmCursor *setup, TmCursor input)
{
    TmEpcBank bank = {.words = (guint8)(MIN(input.left, TM_EPC_MAX_BYTES) / 2)};
    g_autofree guint8 *exact = g_memdup2(input.data, input.left);
    g_autoptr(GError) error = NULL;
    TmEpc epc;

    if (tm_fuzz_check(tm_epc_decode(exact, input.left, &epc, &error), &error))
        check_forms(&epc);
    tm_cursor_copy(&input, bank.bytes, 2 * bank.words);
    bank.is_iso = tm_fuzz_pick(setup, 2) != 0;
    check_bank(&bank);
}

static void
try_hex(TmCursor *setup, TmCursor input)
{
    g_autofree gchar *typed = tm_fuzz_take_text(&input);
    g_autofree gchar *text = g_utf8_make_valid(typed, -1);
    g_autoptr(GError) error = NULL;
    g_autoptr(GByteArray) bytes = tm_hex_parse(text, &error);
    TmEpc epc;

    if (tm_fuzz_check(bytes != NULL, &error))
        try_bits(setup, tm_cursor_new(bytes->data, bytes->len));
    if (tm_fuzz_check(tm_epc_decode_hex(text, &epc, &error), &error))
        check_forms(&epc);
}

static void
try_text(TmCursor *setup, TmCursor input)
{
    g_autofree gchar *typed = tm_fuzz_take_text(&input);
    g_autofree gchar *text = g_utf8_make_valid(typed, -1);
    const guint scheme = tm_fuzz_pick(setup, TM_EPC_SCHEME_COUNT + 1);
    TmEpcOptions given = {scheme > 0 ? &tm_epc_schemes[scheme - 1] : NULL};
    g_autoptr(GError) error = NULL;
    g_autofree gchar *identity = tm_epc_identity_parse(text, &error);
    TmEpcBank bank = {0};
    TmEpc epc;
    TmEpc decoded;

    tm_fuzz_check(identity != NULL, &error);
    given.filter = (gint)tm_fuzz_pick(setup, 65) - 1;
    given.prefix_length = tm_fuzz_pick(setup, TM_EPC_MAX_PREFIX_DIGITS + 1);
    if (!tm_fuzz_check(tm_epc_parse(text, &given, &epc, &error), &error) ||
        !tm_fuzz_check(tm_epc_encode(&epc, &bank, NULL, &error), &error))
        return;
    tm_epc_decode(bank.bytes, 2 * bank.words, &decoded, &error);
    g_assert_no_error(error);
    for (gsize i = 0; i < TM_EPC_MAX_VALUES; i++)
        g_assert_cmpstr(decoded.values[i].chars, ==, epc.values[i].chars);
    check_forms(&decoded);
    check_bank(&bank);

    /* A tag is found by the text that it was made from. */
    g_autofree gchar *written = tm_epc_bank_identity(&bank);

    if (identity != NULL)
        g_assert_cmpstr(identity, ==, written);
}

/* A format's name, then a NAME=VALUE line for each field. */
static void
try_fields(TmCursor *setup, TmCursor input)
{
    g_autofree gchar *typed = tm_fuzz_take_text(&input);
    g_autofree gchar *text = g_utf8_make_valid(typed, -1);
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    const TmEpcFormat *format = lines[0] != NULL ? tm_epc_format_find(lines[0], NULL) : NULL;
    g_autoptr(GHashTable) fields = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GError) error = NULL;
    TmEpcBank bank = {0};

    if (format == NULL)
        return;
    for (gsize i = 1; lines[i] != NULL; i++) {
        gchar *equals = strchr(lines[i], '=');

        if (equals == NULL)
            continue;
        *equals = '\0';
        if (g_strv_contains(tm_epc_all_fields(), lines[i]))
            g_hash_table_insert(fields, lines[i], equals + 1);
    }
    if (!tm_fuzz_check(tm_epc_compose(format, fields, &bank, NULL, &error), &error))
        return;
    check_bank(&bank);
    g_free(tm_epc_counter_name(format, fields));
    g_assert_cmpuint(tm_epc_max_serial(format, fields), <, G_MAXINT64);
}

static void
try_ndef_memory(TmCursor *setup, TmCursor input)
{
    g_autofree guint8 *exact = g_memdup2(input.data, input.left);
    g_autoptr(GError) error = NULL;
    g_autofree gchar *uri = tm_ndef_parse(exact, input.left, &error);

    if (!tm_fuzz_check(uri != NULL, &error))
        return;
    tm_fuzz_check_text(uri);
    for (const gchar *at = uri; *at != '\0'; at = g_utf8_next_char(at))
        g_assert_false(g_unichar_iscntrl(g_utf8_get_char(at)));
}

static void
try_ndef_uri(TmCursor *setup, TmCursor input)
{
    g_autofree gchar *typed = tm_fuzz_take_text(&input);
    g_autofree gchar *uri = g_utf8_make_valid(typed, -1);
    const gsize memory_bytes = 16 * (gsize)tm_fuzz_pick(setup, 256);
    g_autoptr(GError) error = NULL;
    g_autoptr(GByteArray) memory =
        tm_ndef_build(uri, memory_bytes, tm_fuzz_pick(setup, 2 * TM_NDEF_OPTION_FLAG), &error);
    g_autofree gchar *read = NULL;

    if (!tm_fuzz_check(memory != NULL, &error))
        return;
    g_assert_cmpuint(memory->len, <=, memory_bytes);
    read = tm_ndef_parse(memory->data, memory->len, &error);
    g_assert_no_error(error);
    g_assert_cmpstr(read, ==, uri);
    /* The rest of the input damages that memory. */
    while (input.left > 0) {
        const guint at = tm_fuzz_pick(&input, memory->len);

        memory->data[at] = tm_cursor_u8(&input);
    }
    try_ndef_memory(setup, tm_cursor_new(memory->data, memory->len));
}

void
tm_fuzz_epc(TmCursor input)
{
    static void (*const kinds[])(TmCursor * setup, TmCursor input) = {
        try_text, try_hex, try_bits, try_fields, try_ndef_uri, try_ndef_memory,
    };
    TmCursor setup = tm_fuzz_take_part(&input);

    kinds[tm_fuzz_pick(&setup, G_N_ELEMENTS(kinds))](&setup, input);
}
