#include <csv.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "list/header.h"
#include "list/source.h"

#define CELL_GROWTH_BYTES 4096

/* In order of preference. Decoded text holds no NUL, so the first stands for a single column. */
static const gchar separators[] = {'\0', '\t', ';', ',', '|'};

typedef struct {
    struct csv_parser csv;
    TmCells *table;
    GString *cell;
    guint row;
    guint column;
    GError *error; /* libcsv's callbacks cannot fail, so the first fault waits here */
} Parser;

static int
is_space(unsigned char byte)
{
    return byte == ' ';
}

static void
parser_init(Parser *parser, TmCells *table, gchar separator)
{
    *parser = (Parser){.table = table, .cell = g_string_new(NULL), .row = 1};
    csv_init(&parser->csv, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
    csv_set_delim(&parser->csv, (guchar)separator);
    csv_set_space_func(&parser->csv, is_space);
    csv_set_blk_size(&parser->csv, CELL_GROWTH_BYTES);
}

static void
parser_clear(Parser *parser)
{
    csv_free(&parser->csv);
    if (parser->cell != NULL)
        g_string_free(parser->cell, TRUE);
    g_clear_error(&parser->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Parser, parser_clear)

static void
on_cell(void *text, size_t length, void *data)
{
    Parser *parser = data;

    if (parser->error != NULL)
        return;
    g_string_append_len(g_string_truncate(parser->cell, 0), text, (gssize)length);
    tm_cells_put(parser->table, parser->column++, parser->cell, TM_DAMAGE_NONE, &parser->error);
}

static void
on_row_end(int terminator, void *data)
{
    Parser *parser = data;

    if (parser->error != NULL || !tm_cells_end_row(parser->table, parser->row, &parser->error))
        return;
    parser->row++;
    parser->column = 0;
}

static void
refuse_quote(Parser *parser)
{
    tm_set_refusal(&parser->error,
                   "cell %u starts with a quotation mark but does not end with one; close the "
                   "quotation, and double any mark inside it",
                   parser->column + 1);
}

/* Only strict parsing notices a quotation that swallows the rows below it. But that also stops at
 * the harmless marks in 32" and ="0001", which are let through one by one. */
static void
parse_slice(Parser *parser, const gchar *text, gsize length)
{
    const guchar strict = (guchar)csv_get_opts(&parser->csv);
    gsize done = 0;

    while (parser->error == NULL) {
        done += csv_parse(&parser->csv, text + done, length - done, on_cell, on_row_end, parser);
        if (done == length || parser->error != NULL)
            return;
        if (parser->csv.quoted) {
            refuse_quote(parser);
            return;
        }
        csv_set_opts(&parser->csv, CSV_REPALL_NL);
        done += csv_parse(&parser->csv, text + done, 1, on_cell, on_row_end, parser);
        csv_set_opts(&parser->csv, strict);
    }
}

/* Goes in slices, so as to stop soon after a fault and before a cell can grow without bound. */
static void
parse(Parser *parser, const GString *text, gboolean is_last)
{
    for (gsize done = 0; done < text->len && parser->error == NULL; done += CELL_GROWTH_BYTES) {
        parse_slice(parser, text->str + done, MIN(text->len - done, CELL_GROWTH_BYTES));
        if (parser->error == NULL &&
            !tm_cells_check_row_length(parser->csv.entry_pos, &parser->error) && parser->csv.quoted)
            g_prefix_error(&parser->error, "a quotation is not closed, or ");
    }
    if (is_last && parser->error == NULL &&
        csv_fini(&parser->csv, on_cell, on_row_end, parser) != 0)
        refuse_quote(parser);
}

/* How well a separator suits the start of a file: by the wanted columns that it brings out, then
 * by the rows that it cuts as it cuts the header, then by the number of columns. */
static guint64
rank_separator(gchar separator, const GString *start, gboolean is_whole, const gchar *const *wanted)
{
    g_autoptr(TmCells) table = tm_cells_new();
    g_auto(Parser) parser = {0};
    guint64 alike = 0;

    parser_init(&parser, table, separator);
    parse(&parser, start, is_whole);
    /* Nothing but separators, or too many columns, is still a better reading than one column. */
    if (tm_cells_get_n_rows(table) == 0)
        return g_error_matches(parser.error, TM_INPUT_ERROR, TM_INPUT_ERROR_INVALID) ? 0 : 2;

    const TmHeader header = tm_header_find(table, wanted);
    const guint n_cells = tm_cells_get_row(table, header.row)->n_given;

    for (guint row = header.row; n_cells > 1 && row < tm_cells_get_n_rows(table); row++)
        alike += tm_cells_get_row(table, row)->n_given == n_cells;
    return (guint64)header.n_wanted << 40 | alike << 16 | n_cells;
}

static gchar
detect_separator(const GString *start, gboolean is_whole, const gchar *const *wanted)
{
    gchar best = ',';
    guint64 best_rank = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(separators); i++) {
        const guint64 rank = rank_separator(separators[i], start, is_whole, wanted);

        if (rank > best_rank) {
            best = separators[i];
            best_rank = rank;
        }
    }
    return best;
}

/* Excel's first line "sep=;". It is left as an empty line, so that the rows keep their numbers. */
static gboolean
take_declared_separator(GString *start, gchar *separator)
{
    g_autoptr(GRegex) regex =
        g_regex_new("^\"?sep=([\\t,;|:^~])\"?[ \\t,;]*(?=\\n)", G_REGEX_CASELESS, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    gint position = 0;

    if (!g_regex_match(regex, start->str, 0, &match) ||
        !g_match_info_fetch_pos(match, 1, &position, NULL))
        return FALSE;
    *separator = start->str[position];
    g_string_erase(start, 0, (gssize)strcspn(start->str, "\n"));
    return TRUE;
}

/* Web shops and ERP systems offer such pages under the name .xls. */
static gboolean
is_markup(const gchar *text)
{
    static const gchar *const openings[] = {"<?xml", "<!doctype", "<html", "<table", "<meta"};

    text += strspn(text, " \t\n");
    for (gsize i = 0; i < G_N_ELEMENTS(openings); i++)
        if (g_ascii_strncasecmp(text, openings[i], strlen(openings[i])) == 0)
            return TRUE;
    return FALSE;
}

gboolean
tm_source_read_delimited(TmSource *source, GBytes *content, const TmListOptions *options,
                         GError **error)
{
    g_autoptr(TmTextReader) reader = tm_text_reader_new(content, options->encoding, error);
    g_autoptr(GString) piece = g_string_new(NULL);
    g_auto(Parser) parser = {0};

    if (reader == NULL || !tm_text_reader_read(reader, piece, error))
        return FALSE;
    if (is_markup(piece->str))
        return tm_refuse(error, "the file is a web page or XML; open it in a spreadsheet and save "
                                "it as .xlsx or CSV");
    if (!take_declared_separator(piece, &source->separator))
        source->separator =
            detect_separator(piece, tm_text_reader_is_done(reader), options->wanted);

    parser_init(&parser, source->table, source->separator);
    parse(&parser, piece, tm_text_reader_is_done(reader));
    while (parser.error == NULL && !tm_text_reader_is_done(reader)) {
        if (!tm_text_reader_read(reader, piece, error))
            return FALSE;
        parse(&parser, piece, tm_text_reader_is_done(reader));
    }
    if (parser.error != NULL) {
        g_prefix_error(&parser.error, "row %u: ", parser.row);
        return tm_fail_with(error, &parser.error);
    }
    if (tm_text_reader_get_guess(reader) != NULL)
        g_ptr_array_add(source->notes,
                        g_strdup_printf("the file is not Unicode and was read as %s; if letters "
                                        "look wrong, name its encoding with --encoding NAME",
                                        tm_text_reader_get_guess(reader)));
    return TRUE;
}
