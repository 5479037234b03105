#include "list/header.h"

#include <string.h>

typedef struct {
    TmHeader header;
    guint n_filled;
    guint weight; /* of its wanted names */
} Candidate;

/* The next character of a name that counts, in lower case; 0 at the end. */
static gunichar
next_significant(const gchar **name)
{
    while (**name != '\0') {
        const gunichar character = g_utf8_get_char(*name);

        *name = g_utf8_next_char(*name);
        if (character != '_' && !g_unichar_isspace(character) &&
            g_unichar_type(character) != G_UNICODE_DASH_PUNCTUATION)
            return g_unichar_tolower(character);
    }
    return 0;
}

gboolean
tm_header_names_match(const gchar *a, const gchar *b)
{
    gunichar character = 0;

    do {
        character = next_significant(&a);
        if (character != next_significant(&b))
            return FALSE;
    } while (character != 0);
    return TRUE;
}

static gboolean
is_figure(const gchar *text)
{
    return text != NULL && strpbrk(text, "0123456789") != NULL &&
           text[strspn(text, "0123456789+-.,:/ ")] == '\0';
}

static Candidate
assess_row(const TmCells *table, guint row, const gchar *const *wanted)
{
    g_autofree const gchar **texts = tm_cells_list_texts(table, row);
    Candidate candidate = {.header = {.row = row, .is_words = TRUE}};

    for (gsize i = 0; texts[i] != NULL; i++) {
        candidate.n_filled += *texts[i] != '\0';
        if (is_figure(texts[i]))
            candidate.header.is_words = FALSE;
    }
    for (; wanted != NULL && *wanted != NULL; wanted++) {
        gsize i = 0;

        while (texts[i] != NULL && !tm_header_names_match(texts[i], *wanted))
            i++;
        if (texts[i] == NULL)
            continue;
        candidate.header.n_wanted++;
        /* "Date, 2026-03-01" is likelier a detail of the export than a header. */
        candidate.weight += is_figure(texts[i + 1]) ? 1 : 2;
    }
    return candidate;
}

/* The commonest number of filled cells; the larger of equally common ones. */
static guint
usual_filling(const Candidate *rows, guint count)
{
    guint usual = 0;
    guint most = 0;

    for (guint i = 0; i < count; i++) {
        guint alike = 0;

        for (guint j = 0; j < count; j++)
            alike += rows[j].n_filled == rows[i].n_filled;
        if (alike > most || (alike == most && rows[i].n_filled > usual)) {
            most = alike;
            usual = rows[i].n_filled;
        }
    }
    return usual;
}

/* Wanted names count most, then being all words, then being as full as the other rows. */
static guint
rank(const Candidate *row, guint usual)
{
    return row->weight * 4 + (row->header.is_words ? 2 : 0) + (row->n_filled >= usual ? 1 : 0);
}

TmHeader
tm_header_find(const TmCells *table, const gchar *const *wanted)
{
    const guint count = MIN(tm_cells_get_n_rows(table), TM_HEADER_SEARCH_ROWS);
    Candidate rows[TM_HEADER_SEARCH_ROWS] = {0};
    const Candidate *best = &rows[0];

    for (guint i = 0; i < count; i++)
        rows[i] = assess_row(table, i, wanted);

    const guint usual = usual_filling(rows, count);

    for (guint i = 1; i < count; i++)
        if (rank(&rows[i], usual) > rank(best, usual))
            best = &rows[i];
    return best->header;
}
