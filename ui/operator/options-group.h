/* The part of the set-up that most batches leave alone: the first-article check, which is
 * remembered, and a time limit, wiring and a wire trace, which are not. */
#pragma once

#include <adwaita.h>

#include "common/ticket.h"

#define TM_TYPE_OPTIONS_GROUP (tm_options_group_get_type())
G_DECLARE_FINAL_TYPE(TmOptionsGroup, tm_options_group, TM, OPTIONS_GROUP, AdwPreferencesGroup)

/* Into an empty ticket. */
void tm_options_group_read(TmOptionsGroup *self, TmTicket *ticket);
