/* tagmill epc: converts identifiers to hex and back. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"
#include "cli/commands.h"
#include "epc/epc.h"

#define MAX_LINE_BYTES 4096
#define CHUNK_BYTES 65536
#define MAX_FILTER 63
#define UTF8_BOM "\xEF\xBB\xBF"

typedef struct Converter Converter;

struct Converter {
    /* Appends the answer to `out`, or nothing if it fails. */
    gboolean (*convert)(const Converter *converter, const gchar *text, GString *out,
                        GError **error);
    TmEpcOptions options;
    gboolean has_form;
    TmEpcForm form;
    gboolean has_refused;
};

static gboolean
encode(const Converter *converter, const gchar *text, GString *out, GError **error)
{
    TmEpc epc;
    TmEpcBank bank;

    if (!tm_epc_parse(text, &converter->options, &epc, error) ||
        !tm_epc_encode(&epc, &bank, NULL, error))
        return FALSE;
    tm_hex_append(out, bank.bytes, 2 * (gsize)bank.words);
    return TRUE;
}

static gboolean
decode(const Converter *converter, const gchar *text, GString *out, GError **error)
{
    TmEpcForm form = converter->form;
    TmEpc epc;

    if (!tm_epc_decode_hex(text, &epc, error))
        return FALSE;
    if (!converter->has_form)
        form = tm_epc_scheme_is_plus(epc.options.scheme) ? TM_EPC_ELEMENT_STRING : TM_EPC_TAG_URI;
    if (epc.has_more)
        tm_cli_message("%s has further data after the EPC, which is not shown", text);
    return tm_epc_append(out, &epc, form, error);
}

/* A reason may quote the input, and must still be one line of text. */
static void
append_refusal(GString *out, const GError *error)
{
    g_autofree gchar *reason = g_utf8_make_valid(error->message, -1);

    g_string_append(out, "error: ");
    for (const gchar *at = reason; *at != '\0'; at++)
        g_string_append_c(out, (gchar)(g_ascii_iscntrl(*at) ? '?' : *at));
}

static gboolean
convert_line(const Converter *converter, GString *line, GString *out, GError **error)
{
    gchar *text = line->str;

    if (line->len > MAX_LINE_BYTES)
        return tm_refuse(error, "the line is longer than %u bytes", MAX_LINE_BYTES);
    if (strlen(text) < line->len)
        return tm_refuse(error, "the line has zero bytes; if it is UTF-16, save it as UTF-8");
    /* Files that were joined have a mark at the start of each. */
    if (g_str_has_prefix(text, UTF8_BOM))
        text += strlen(UTF8_BOM);
    g_strstrip(text);
    return *text == '\0' || converter->convert(converter, text, out, error);
}

/* Appends one line to `out`, and empties `line`. */
static void
answer(Converter *converter, GString *line, GString *out)
{
    g_autoptr(GError) error = NULL;

    if (!convert_line(converter, line, out, &error)) {
        append_refusal(out, error);
        converter->has_refused = TRUE;
    }
    g_string_append_c(out, '\n');
    g_string_truncate(line, 0);
}

/* `line` carries an unfinished line over, and keeps just enough of a long one to refuse it. */
static void
answer_chunk(Converter *converter, const gchar *chunk, gsize length, GString *line, GString *out)
{
    while (length > 0) {
        const gchar *end = memchr(chunk, '\n', length);
        const gsize taken = end != NULL ? (gsize)(end - chunk) : length;

        g_string_append_len(line, chunk, (gssize)MIN(taken, MAX_LINE_BYTES + 1 - line->len));
        if (end == NULL)
            return;
        answer(converter, line, out);
        chunk = end + 1;
        length -= taken + 1;
    }
}

static gboolean
fail_io(const gchar *action, GError **error)
{
    const gint code = errno;

    return tm_fail(error, G_FILE_ERROR, (gint)g_file_error_from_errno(code), "cannot %s: %s",
                   action, g_strerror(code));
}

static gboolean
flush(GString *out, GError **error)
{
    if (fwrite(out->str, 1, out->len, stdout) < out->len || fflush(stdout) != 0)
        return fail_io("write the output", error);
    g_string_truncate(out, 0);
    return TRUE;
}

/* Answers go out before each wait for input, so a scanner or a script can work line by line. */
static gboolean
answer_input(Converter *converter, GString *line, GString *out, GError **error)
{
    gchar chunk[CHUNK_BYTES];
    gssize length = 0;

    while ((length = TEMP_FAILURE_RETRY(read(STDIN_FILENO, chunk, sizeof chunk))) > 0) {
        answer_chunk(converter, chunk, (gsize)length, line, out);
        if (!flush(out, error))
            return FALSE;
    }
    if (length < 0)
        return fail_io("read the input", error);
    if (line->len > 0)
        answer(converter, line, out);
    return TRUE;
}

static TmExit
run(Converter *converter, GStrv texts)
{
    g_autoptr(GString) line = g_string_sized_new(MAX_LINE_BYTES);
    g_autoptr(GString) out = g_string_sized_new(CHUNK_BYTES);
    g_autoptr(GError) error = NULL;

    for (gsize i = 0; texts[i] != NULL; i++)
        answer(converter, g_string_assign(line, texts[i]), out);
    if ((texts[0] == NULL && !answer_input(converter, line, out, &error)) || !flush(out, &error))
        return tm_cli_fail(error);
    return converter->has_refused ? TM_EXIT_BAD_INPUT : TM_EXIT_DONE;
}

static gboolean
parse_options(const gchar *scheme, const gchar *filter, const gchar *prefix_length,
              TmEpcOptions *options, GError **error)
{
    guint number = 0;

    if (scheme != NULL) {
        options->scheme = tm_epc_scheme_find(scheme, error);
        if (options->scheme == NULL)
            return FALSE;
    }
    if (!tm_cli_read_uint("--filter", filter, 0, MAX_FILTER, &number, error))
        return FALSE;
    options->filter = filter != NULL ? (gint)number : TM_EPC_NO_FILTER;
    return tm_cli_read_uint("--prefix-length", prefix_length, TM_EPC_MIN_PREFIX_DIGITS,
                            TM_EPC_MAX_PREFIX_DIGITS, &options->prefix_length, error);
}

static TmExit
run_encode(const gchar *const *args)
{
    static const TmUsage usage = {
        "[TEXT...]",
        "Prints the hex of each tag URI, pure URI, bracketed element string or Digital Link.\n"
        "With no TEXT, converts standard input line by line.",
        "Example:\n  tagmill epc encode --scheme sgtin-96 --filter 1 --prefix-length 7 "
        "'(01)09506000134352(21)123'\n",
        0,
        G_MAXUINT,
    };
    g_autofree gchar *scheme = NULL;
    g_autofree gchar *filter = NULL;
    g_autofree gchar *prefix_length = NULL;
    const GOptionEntry entries[] = {
        {"scheme", 0, 0, G_OPTION_ARG_FILENAME, &scheme,
         "The binary scheme, such as sgtin-96 or sgtin+", "S"},
        {"filter", 0, 0, G_OPTION_ARG_FILENAME, &filter, "The filter value", "F"},
        {"prefix-length", 0, 0, G_OPTION_ARG_FILENAME, &prefix_length,
         "The digits in the GS1 company prefix, 6 to 12", "L"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) texts = tm_cli_parse(args, &usage, entries);
    g_autoptr(GError) error = NULL;
    Converter converter = {encode};

    if (texts == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!parse_options(scheme, filter, prefix_length, &converter.options, &error))
        return tm_cli_refuse(error);
    return run(&converter, texts);
}

static TmExit
run_decode(const gchar *const *args)
{
    static const gchar *const forms[] = {
        [TM_EPC_TAG_URI] = "tag-uri",
        [TM_EPC_PURE_URI] = "pure-uri",
        [TM_EPC_ELEMENT_STRING] = "element-string",
        [TM_EPC_DIGITAL_LINK] = "digital-link",
        NULL,
    };
    static const TmUsage usage = {
        "[HEX...]",
        "Prints the tag URI of each EPC, or its element string if it has a \"+\" scheme.\n"
        "With no HEX, converts standard input line by line.",
        "Example:\n  tagmill epc decode --as element-string 30364433400D1EC00000007B\n",
        0,
        G_MAXUINT,
    };
    g_autofree gchar *form = NULL;
    const GOptionEntry entries[] = {
        {"as", 0, 0, G_OPTION_ARG_FILENAME, &form,
         "tag-uri, pure-uri, element-string or digital-link", "FORM"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) texts = tm_cli_parse(args, &usage, entries);
    g_autoptr(GError) error = NULL;
    guint index = 0;

    if (texts == NULL)
        return TM_EXIT_BAD_INPUT;
    if (form != NULL && !tm_parse_choice(form, forms, &index, &error)) {
        g_prefix_error(&error, "--as: ");
        return tm_cli_refuse(error);
    }
    return run(&(Converter){decode, .has_form = form != NULL, .form = (TmEpcForm)index}, texts);
}

TmExit
tm_cli_epc(const gchar *const *args)
{
    static const TmCommand commands[] = {
        {"encode", "Turn a URI, element string or Digital Link into hex", run_encode},
        {"decode", "Turn hex into a URI, element string or Digital Link", run_decode},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
