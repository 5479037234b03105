/* Runs a launched batch to its end in the terminal: progress, rejects, keys and signals. */
#pragma once

#include "cli/cli.h"
#include "engine/event.h"
#include "station/launch.h"

typedef struct {
    gboolean is_quiet;    /* no progress line, rejects or summary */
    gboolean is_one_shot; /* it ends after the first verdict */
} TmFollowOptions;

/* `last` may be NULL; else it is set to the last verdict's event, which the caller owns, or NULL.
 */
TmExit tm_cli_follow(TmLaunch *launch, TmFollowOptions options, TmEvent **last);

/* Says why a label failed, and what to do. */
void tm_cli_show_failure(const TmRecord *record);
