#include "base/diff.h"

#include <string.h>

#define MAX_CELLS ((gsize)4 * 1024 * 1024)
#define CONTEXT_LINES 3

/* Some lines of a text. */
typedef struct {
    const gchar *const *lines;
    gsize count;
} Span;

static GPtrArray *
split(const gchar *text)
{
    GPtrArray *lines = g_ptr_array_new_null_terminated(1, g_free, TRUE);

    while (*text != '\0') {
        gsize length = strcspn(text, "\n");

        length += text[length] == '\n';
        g_ptr_array_add(lines, g_strndup(text, length));
        text += length;
    }
    return lines;
}

static void
clear_line(TmDiffLine *line)
{
    g_free(line->text);
}

static void
add(GArray *diff, TmDiffKind kind, const gchar *const *lines, gsize count)
{
    for (gsize i = 0; i < count; i++)
        g_array_append_vals(diff, &(const TmDiffLine){kind, g_strdup(lines[i])}, 1);
}

/* A cell holds the length of the longest common subsequence of what is left of each span. */
static void
add_shortest(GArray *diff, Span *a, Span *b)
{
    const gsize width = b->count + 1;
    g_autofree guint16 *cells = g_new0(guint16, (a->count + 1) * width);
    const guint16 *at = cells;

    for (gsize i = a->count; i-- > 0;) {
        for (gsize j = b->count; j-- > 0;) {
            guint16 *cell = &cells[i * width + j];

            *cell = g_str_equal(a->lines[i], b->lines[j]) ? (guint16)(cell[width + 1] + 1)
                                                          : MAX(cell[width], cell[1]);
        }
    }
    while (a->count > 0 && b->count > 0) {
        const gboolean is_same = g_str_equal(a->lines[0], b->lines[0]);
        const gboolean is_added = !is_same && at[1] > at[width];

        if (is_added)
            add(diff, TM_DIFF_ADDED, b->lines, 1);
        else
            add(diff, is_same ? TM_DIFF_SAME : TM_DIFF_REMOVED, a->lines, 1);
        if (!is_added) {
            *a = (Span){a->lines + 1, a->count - 1};
            at += width;
        }
        if (is_added || is_same) {
            *b = (Span){b->lines + 1, b->count - 1};
            at++;
        }
    }
}

GArray *
tm_diff_new(const gchar *before, const gchar *after)
{
    g_autoptr(GPtrArray) old_lines = split(before);
    g_autoptr(GPtrArray) new_lines = split(after);
    Span a = {(const gchar *const *)old_lines->pdata, old_lines->len};
    Span b = {(const gchar *const *)new_lines->pdata, new_lines->len};
    GArray *diff = g_array_new(FALSE, FALSE, sizeof(TmDiffLine));
    gsize head = 0;
    gsize tail = 0;

    g_array_set_clear_func(diff, (GDestroyNotify)clear_line);
    while (head < MIN(a.count, b.count) && g_str_equal(a.lines[head], b.lines[head]))
        head++;
    while (head + tail < MIN(a.count, b.count) &&
           g_str_equal(a.lines[a.count - 1 - tail], b.lines[b.count - 1 - tail]))
        tail++;
    add(diff, TM_DIFF_SAME, a.lines, head);
    a = (Span){a.lines + head, a.count - head - tail};
    b = (Span){b.lines + head, b.count - head - tail};
    if (b.count > 0 && a.count <= MAX_CELLS / b.count)
        add_shortest(diff, &a, &b);
    add(diff, TM_DIFF_REMOVED, a.lines, a.count);
    add(diff, TM_DIFF_ADDED, b.lines, b.count);
    add(diff, TM_DIFF_SAME, a.lines + a.count, tail);
    return diff;
}

static TmDiffKind
get_kind(const GArray *diff, guint index)
{
    return g_array_index(diff, TmDiffLine, index).kind;
}

static guint
count_between(const GArray *diff, guint start, guint end, TmDiffKind kind)
{
    guint count = 0;

    for (guint i = start; i < end; i++)
        count += get_kind(diff, i) == kind;
    return count;
}

guint
tm_diff_count(const GArray *diff, TmDiffKind kind)
{
    return count_between(diff, 0, diff->len, kind);
}

gchar
tm_diff_get_sign(TmDiffKind kind)
{
    return " -+"[kind];
}

/* The range in the text that lacks the lines of `other`. An empty one names the line before it. */
static void
append_range(GString *text, const GArray *diff, guint start, guint end, TmDiffKind other)
{
    const guint count = end - start - count_between(diff, start, end, other);

    g_string_append_printf(text, "%u,%u",
                           start - count_between(diff, 0, start, other) + (count > 0), count);
}

static void
append_hunk(GString *text, const GArray *diff, guint start, guint end)
{
    append_range(g_string_append(text, "@@ -"), diff, start, end, TM_DIFF_ADDED);
    append_range(g_string_append(text, " +"), diff, start, end, TM_DIFF_REMOVED);
    g_string_append(text, " @@\n");
    for (guint i = start; i < end; i++) {
        const TmDiffLine *line = &g_array_index(diff, TmDiffLine, i);

        g_string_append_c(text, tm_diff_get_sign(line->kind));
        g_string_append(text, line->text);
        if (!g_str_has_suffix(line->text, "\n"))
            g_string_append(text, "\n\\ No newline at end of file\n");
    }
}

gchar *
tm_diff_format(const GArray *diff, const gchar *before_name, const gchar *after_name)
{
    GString *text = g_string_new(NULL);

    for (guint first = 0; first < diff->len; first++) {
        guint last = first;

        if (get_kind(diff, first) == TM_DIFF_SAME)
            continue;
        for (guint i = first; i < diff->len && i <= last + 2 * CONTEXT_LINES + 1; i++) {
            if (get_kind(diff, i) != TM_DIFF_SAME)
                last = i;
        }
        if (text->len == 0)
            g_string_append_printf(text, "--- %s\n+++ %s\n", before_name, after_name);
        append_hunk(text, diff, first - MIN(first, CONTEXT_LINES),
                    MIN(last + 1 + CONTEXT_LINES, diff->len));
        first = last;
    }
    return g_string_free(text, FALSE);
}
