/* The latest lines of a wire trace. Any thread may add to it; the rest is for the main thread. */
#pragma once

#include <gtk/gtk.h>

/* Past either, the oldest lines go. */
#define TM_WIRE_LOG_MAX_LINES 5000
#define TM_WIRE_LOG_MAX_BYTES ((gsize)1 << 20)

#define TM_TYPE_WIRE_LOG (tm_wire_log_get_type())
G_DECLARE_FINAL_TYPE(TmWireLog, tm_wire_log, TM, WIRE_LOG, GObject)

TmWireLog *tm_wire_log_new(void);
/* A TmTraceFunc. */
void tm_wire_log_add(const gchar *line, gpointer log);
void tm_wire_log_clear(TmWireLog *self);

/* Brings `lines` up to date, and says whether that changed it. A log serves one list. */
gboolean tm_wire_log_update(TmWireLog *self, GtkStringList *lines);
/* As a trace file has it, with a note on what was dropped. The caller owns it. */
gchar *tm_wire_log_format(TmWireLog *self);
