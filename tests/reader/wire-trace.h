/* What a reader's wire trace gives away. */
#pragma once

#include "reader/reader.h"

/* From now on the reader's traffic goes to a trace in the running case's directory. */
void start_trace(TmReader *reader);
/* That the trace has hidden something, and does not show the bytes of `text`. */
void assert_trace_hides(const gchar *text);
