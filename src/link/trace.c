#include "link/trace.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/hex.h"

struct TmTrace {
    gchar *path;
    FILE *file;
    gint64 start_us;
    gint failure;         /* an errno */
    TmTraceFunc listener; /* in place of the file */
    gpointer listener_data;
};

static gboolean
fail_to_write(const gchar *path, gint cause, GError **error)
{
    return tm_fail(error, G_FILE_ERROR, g_file_error_from_errno(cause),
                   "cannot write the trace %s: %s", path, g_strerror(cause));
}

TmTrace *
tm_trace_new(const gchar *path, GError **error)
{
    g_autofree gchar *directory = g_path_get_dirname(path);
    TmTrace *trace = NULL;

    if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        fail_to_write(path, EISDIR, error);
        return NULL;
    }
    if (access(g_file_test(path, G_FILE_TEST_EXISTS) ? path : directory, W_OK) != 0) {
        fail_to_write(path, errno, error);
        return NULL;
    }
    trace = g_new0(TmTrace, 1);
    trace->path = g_strdup(path);
    trace->start_us = g_get_monotonic_time();
    return trace;
}

TmTrace *
tm_trace_new_for_listener(TmTraceFunc listener, gpointer data)
{
    TmTrace *trace = g_new0(TmTrace, 1);

    *trace =
        (TmTrace){.start_us = g_get_monotonic_time(), .listener = listener, .listener_data = data};
    return trace;
}

void
tm_trace_free(TmTrace *trace)
{
    g_clear_pointer(&trace->file, fclose);
    g_free(trace->path);
    g_free(trace);
}

/* Each line is flushed, because a trace is wanted most after a crash. */
static void
write_line(TmTrace *trace, gchar mark, const gchar *text)
{
    const gint64 time_us = g_get_monotonic_time() - trace->start_us;
    g_autofree gchar *line =
        g_strdup_printf("%" G_GINT64_FORMAT ".%06d %c %s", time_us / G_USEC_PER_SEC,
                        (gint)(time_us % G_USEC_PER_SEC), mark, text);

    if (trace->listener != NULL)
        trace->listener(line, trace->listener_data);
    if (trace->listener != NULL || trace->failure != 0)
        return;
    if (trace->file == NULL)
        trace->file = fopen(trace->path, "ae");
    if (trace->file == NULL || fprintf(trace->file, "%s\n", line) < 0 || fflush(trace->file) != 0)
        trace->failure = errno;
}

void
tm_trace_add(TmTrace *trace, TmTraceDirection direction, const guint8 *data, gsize length,
             const TmSpan *hidden, gsize n_hidden)
{
    g_autofree gchar *hex = tm_hex_encode(data, length);

    for (gsize i = 0; i < n_hidden; i++) {
        const gsize start = MIN(hidden[i].start, length);

        memset(hex + 2 * start, 'X', 2 * MIN(hidden[i].length, length - start));
    }
    write_line(trace, (gchar)direction, hex);
}

void
tm_trace_note(TmTrace *trace, const gchar *text)
{
    g_autofree gchar *line = g_strdelimit(g_strdup(text), "\r\n", ' ');

    write_line(trace, '#', line);
}

gboolean
tm_trace_check(const TmTrace *trace, GError **error)
{
    return trace->failure == 0 || fail_to_write(trace->path, trace->failure, error);
}
