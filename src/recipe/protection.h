/* All that a recipe sets on a tag besides memory and passwords: locks, chip switches and the
 * ISO 15693 registers. A plain value, to be copied; all zeros asks for nothing. */
#pragma once

#include "chip/chip.h"

#define TM_MAX_BLOCKS 256

extern const gchar *const tm_register_names[];

typedef struct {
    TmLocks locks;
    guint8 blocks[TM_MAX_BLOCKS / 8]; /* of user memory, to permalock */
    gboolean locks_written_blocks;    /* a plan turns this into `blocks` */
    TmFeatures features;              /* those to set ... */
    TmFeatures features_on;           /* ... and how */
    gboolean sets_register[TM_N_REGISTERS];
    guint8 registers[TM_N_REGISTERS];
    gboolean locks_register[TM_N_REGISTERS];
} TmProtection;

/* Takes a key of a recipe's [lock], [chip] or [iso15693] group. */
gboolean tm_protection_set(TmProtection *self, const gchar *group, const gchar *key,
                           const gchar *value, GError **error);
/* The same as one line of "group.key=value" items, as the database keeps it. The caller owns it. */
gchar *tm_protection_format(const TmProtection *self);
gboolean tm_protection_parse(TmProtection *self, const gchar *text, GError **error);

gboolean tm_protection_has_block(const TmProtection *self, guint block);
void tm_protection_add_blocks(TmProtection *self, guint first, guint count);
/* One more than the highest block to permalock; 0 if there is none. */
guint tm_protection_get_block_end(const TmProtection *self);
/* "0-3,7"; "" for none. The caller owns the result. */
gchar *tm_protection_format_blocks(const TmProtection *self);
gboolean tm_protection_is_permanent(const TmProtection *self);
/* The switches that hide a tag's TID and data once they are on. */
TmFeatures tm_protection_get_hiding(const TmProtection *self);
/* Whether any other tag in the field could spoil its proof. */
gboolean tm_protection_needs_solitude(const TmProtection *self);
