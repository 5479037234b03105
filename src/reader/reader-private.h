/* What the files that make up TmReader share. Not for drivers. */
#pragma once

#include "reader/driver.h"

/* Notes a failure in the wire trace, closes a link that was lost, and returns `ok`. */
gboolean tm_reader_finish(TmReader *self, gboolean ok, GError **error);

/* Calls the driver's `operation`, or fails with "this reader cannot WHAT". */
#define TM_READER_CALL(self, operation, what, error, ...)                                          \
    tm_reader_finish(self,                                                                         \
                     TM_READER_GET_CLASS(self)->operation != NULL                                  \
                         ? TM_READER_GET_CLASS(self)->operation(self, __VA_ARGS__, error)          \
                         : tm_reader_fail_unsupported(what, error),                                \
                     error)
