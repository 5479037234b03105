/* The parts of the Gen2 cycle: data, passwords and locks. For its own files alone. */
#pragma once

#include "engine/cycle.h"

/* Words that a bank must come to hold. It borrows its members. */
typedef struct {
    const gchar *name;
    TmBank bank;
    guint word;
    guint words;
    const guint8 *wanted;
    guint32 key;
    gboolean starts_with_pc;
    gboolean is_blanking;
} TmGen2Region;

/* cycle-gen2-data.c. Reads with `key` as the access password, repeating while the outcome is
 * unsure. */
TmStep tm_gen2_read(TmCycle *cycle, guint32 key, TmBank bank, guint word, guint8 *data, guint words,
                    GError **error);
guint tm_gen2_count_differences(const TmGen2Region *region, const guint8 *held);
/* Writes the region until it reads back as wanted. Unless it `reads_first`, it takes every word to
 * be wrong. */
gboolean tm_gen2_converge(TmCycle *cycle, const TmGen2Region *region, gboolean reads_first,
                          GError **error);
/* The same for the plan's EPC and user memory. */
gboolean tm_gen2_write_data(TmCycle *cycle, gboolean reads_first, GError **error);
gboolean tm_gen2_verify(TmCycle *cycle, GError **error);

/* cycle-gen2-passwords.c. Puts the access password that the tag has now into the cycle's target. */
gboolean tm_gen2_find_key(TmCycle *cycle, GError **error);
/* Adds to `locks` the passwords that it had to unlock. */
gboolean tm_gen2_write_passwords(TmCycle *cycle, TmLocks *locks, GError **error);

/* cycle-gen2-locks.c. Sets and proves `locks`, the plan's block locks and its switches. */
gboolean tm_gen2_protect(TmCycle *cycle, TmLocks locks, GError **error);
