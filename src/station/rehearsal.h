/* Runs an order on an emulated reader, with a database that is thrown away. It spends nothing. */
#pragma once

#include "station/launch.h"

/* It owns its members. */
typedef struct {
    gchar *directory;
    TmLaunch *launch;
} TmRehearsal;

/* Whether a chip that a recipe merely allows is worth rehearsing with that family and list. */
gboolean tm_rehearsal_suits(const TmOrder *order, const TmChip *chip, const gchar *family);

/* Readies `count` tags of that chip, as the order expects them to arrive. `family` may be NULL for
 * the first that suits the chip. The caller then runs rehearsal->launch. */
TmRehearsal *tm_rehearsal_new(const TmOrderRequest *order, const TmChip *chip, const gchar *family,
                              guint64 count, GError **error);
void tm_rehearsal_free(TmRehearsal *rehearsal);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmRehearsal, tm_rehearsal_free)
