/* What the two halves of the Gen2 cycle share: data and passwords, and locks. */
#pragma once

#include "engine/cycle.h"

/* cycle-gen2.c. Reads with `key` as the access password, repeating while the outcome is unsure. */
TmStep tm_gen2_read(TmCycle *cycle, guint32 key, TmBank bank, guint word, guint8 *data, guint words,
                    GError **error);
/* Makes the EPC and user memory equal the plan, reading them first. */
gboolean tm_gen2_restore_data(TmCycle *cycle, GError **error);

/* cycle-gen2-locks.c. Sets and proves `locks`, the plan's block locks and its switches. */
gboolean tm_gen2_protect(TmCycle *cycle, TmLocks locks, GError **error);
