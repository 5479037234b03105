/* The latest lines of a wire trace. Any thread may add to it; the rest is for the main thread. */
#pragma once

#include <glib-object.h>

/* Past either, the oldest lines go. */
#define TM_WIRE_LOG_MAX_LINES 5000
#define TM_WIRE_LOG_MAX_BYTES ((gsize)1 << 20)

#define TM_TYPE_WIRE_LOG (tm_wire_log_get_type())
G_DECLARE_FINAL_TYPE(TmWireLog, tm_wire_log, TM, WIRE_LOG, GObject)

TmWireLog *tm_wire_log_new(void);
/* A TmTraceFunc. */
void tm_wire_log_add(const gchar *line, gpointer log);
void tm_wire_log_clear(TmWireLog *self);

/* The lines that came since the last call, which the caller owns. Of those before them, the last
 * *n_kept are still in the log. After a rewind, all are new again. */
GStrv tm_wire_log_take_news(TmWireLog *self, guint *n_kept);
void tm_wire_log_rewind(TmWireLog *self);
/* As a trace file has it, with a note on what was dropped. The caller owns it. */
gchar *tm_wire_log_format(TmWireLog *self);
