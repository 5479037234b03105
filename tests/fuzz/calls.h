/* Every call of reader.h and control.h, with arguments drawn from a fuzzer's input. */
#pragma once

#include "base/bytes.h"
#include "reader/reader.h"

/* Makes the call that the first letter of `part` names, and checks what a successful one gives. */
gboolean tm_fuzz_call(TmReader *reader, TmTarget *target, TmCursor part, GError **error);
/* That a connected reader describes itself in a way that the station can use. */
void tm_fuzz_check_info(const TmReaderInfo *info);
