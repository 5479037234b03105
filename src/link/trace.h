/* A wire trace: a text file with one line for each piece of a link's traffic.
 *
 *     0.001204 > A5030000005901D1F1
 *     0.002011 < A5060000005C01004F4B2916
 *     0.002030 # a note
 *
 * The first field is seconds since the trace was opened; > goes to the reader, < comes from it.
 * A byte that could give away a password is written as XX. A trace is used by one thread at a time.
 * A failure to write it never stops a run, and is reported by tm_trace_check(). */
#pragma once

#include <glib.h>

typedef struct TmTrace TmTrace;

typedef struct {
    gsize start;
    gsize length;
} TmSpan;

typedef enum {
    TM_TRACE_SENT = '>',
    TM_TRACE_RECEIVED = '<',
} TmTraceDirection;

/* The file is not touched until the first line, and is then appended to. */
TmTrace *tm_trace_new(const gchar *path, GError **error);
/* One that hands each line, without its end, to `listener` on the thread that uses the link. */
typedef void (*TmTraceFunc)(const gchar *line, gpointer data);
TmTrace *tm_trace_new_for_listener(TmTraceFunc listener, gpointer data);
void tm_trace_free(TmTrace *trace);

void tm_trace_add(TmTrace *trace, TmTraceDirection direction, const guint8 *data, gsize length,
                  const TmSpan *hidden, gsize n_hidden);
void tm_trace_note(TmTrace *trace, const gchar *text);
gboolean tm_trace_check(const TmTrace *trace, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmTrace, tm_trace_free)
