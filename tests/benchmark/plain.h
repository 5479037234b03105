/* The baseline: a driver that does each step the plain way, under the same engine and checks.
 *
 * - Gen2 memory is written word by word, in one command, with no BlockWrite; HF memory is read
 *   block by block.
 * - Finding the tags and reading their TIDs are two steps.
 * - Every mask is the whole TID.
 * - Whatever a command relies on in the reader is set again before it. */
#pragma once

#include "reader/reader.h"

/* `reader` is connected. This changes its class, for the rest of the process. */
void tm_bench_make_plain(TmReader *reader);
