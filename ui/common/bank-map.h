/* A map of one tag's memory: for each area, how much of it is there or is written, its bytes, and
 * its lock. It copies all that it is given. */
#pragma once

#include <adwaita.h>

#include "recipe/plan.h"

/* It borrows its members. All but the title may be left zero. */
typedef struct {
    const gchar *title;
    gsize size_bytes; /* of the whole area; 0 if that is not known */
    const guint8 *data;
    gsize offset; /* of `data` within the area, in bytes */
    gsize length;
    gsize group_bytes;   /* shown together: a word, unless it is set to an HF block */
    gboolean is_written; /* by the station, rather than found on the tag */
    const gchar *note;   /* below the bytes, or in their place where `data` is NULL */

    gboolean has_lock; /* FALSE if it is not known, or is left as it is */
    TmLockState lock;
    const TmProtection *blocks; /* only its permalocked blocks count */
    gsize block_bytes;
} TmBankArea;

#define TM_TYPE_BANK_MAP (tm_bank_map_get_type())
G_DECLARE_FINAL_TYPE(TmBankMap, tm_bank_map, TM, BANK_MAP, GtkBox)

void tm_bank_map_clear(TmBankMap *self);
void tm_bank_map_add(TmBankMap *self, const TmBankArea *area);

/* Shows what a plan that was fitted to `chip` does to the tag with that ID, with the locks that the
 * chip adds by itself. Passwords are never shown. */
void tm_bank_map_show_plan(TmBankMap *self, const TmPlan *plan, const TmChip *chip,
                           const TmTagId *id);

/* Translated, static titles. */
const gchar *tm_bank_map_get_area_title(TmArea area);
const gchar *tm_bank_map_get_lock_title(TmLockState state);
