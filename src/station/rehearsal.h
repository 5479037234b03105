/* Runs an order on an emulated reader, with a database that is thrown away. It spends nothing. */
#pragma once

#include "base/table.h"
#include "engine/event.h"
#include "station/launch.h"

/* For each chip, unless the user asks for more. */
#define TM_REHEARSAL_TAGS 3

/* It owns its members. */
typedef struct {
    gchar *directory;
    TmLaunch *launch;
} TmRehearsal;

/* Of const TmChip: those that the recipe names or, where it takes any, those that suit the family
 * and the list. Refuses a job that cannot be rehearsed, or on no chip. The caller owns the array.
 */
GPtrArray *tm_rehearsal_list_chips(const TmOrder *order, const TmOrderReport *report,
                                   const gchar *family, GError **error);

/* Readies `count` tags of that chip, as the order expects them to arrive. `family` may be NULL for
 * the first that suits the chip. The caller then runs rehearsal->launch. */
TmRehearsal *tm_rehearsal_new(const TmOrderRequest *order, const TmChip *chip, const gchar *family,
                              guint64 count, GError **error);
void tm_rehearsal_free(TmRehearsal *rehearsal);

/* An empty table, which the caller owns. */
TmTable *tm_rehearsal_new_results(void);
/* Adds a chip's row, from the refusal to start or the last verdict; either or both may be NULL.
 * Returns whether that tag passed. */
gboolean tm_rehearsal_add_result(TmTable *results, const TmChip *chip, const GError *refusal,
                                 const TmEvent *verdict);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmRehearsal, tm_rehearsal_free)
