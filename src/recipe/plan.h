/* What one tag must hold. A plan owns its members; all zeros is an empty one. */
#pragma once

#include "recipe/recipe.h"

typedef struct {
    gboolean has_epc;
    TmEpcBank epc;
    GBytes *user;      /* whole words or blocks; NULL for none */
    guint user_offset; /* in bytes */
    gboolean has_password[TM_N_PASSWORDS];
    guint32 passwords[TM_N_PASSWORDS];
    TmProtection protection;

    gchar *identity; /* that no other tag may have; NULL if the plan gives none */
    gchar *counter;  /* that numbers such identities; may be NULL */
    gboolean has_serial;
    guint64 serial;
} TmPlan;

void tm_plan_copy(const TmPlan *plan, TmPlan *copy);
void tm_plan_clear(TmPlan *plan);

guint16 tm_plan_get_pc(const TmPlan *plan);
/* Hex, or NULL where the plan has none. The caller owns the results. */
gchar *tm_plan_format_epc(const TmPlan *plan);
gchar *tm_plan_format_user(const TmPlan *plan);
/* Whether carrying it out leaves something that can no longer be read back. */
gboolean tm_plan_seals(const TmPlan *plan, const TmChip *chip);

/* Makes a plan that was filled in from `recipe` into one for `chip`: lays out user memory and
 * settles what the chip's rules imply. Refuses what the chip cannot do. */
gboolean tm_plan_fit(TmPlan *plan, const TmRecipe *recipe, const TmChip *chip, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmPlan, tm_plan_clear)
