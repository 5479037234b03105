/* The chips that the station knows: the built-in data/chips.ini, and the user's additions.
 *
 * A catalogue is reference-counted, does not change once loaded, and owns its chips. */
#pragma once

#include "base/keyfile.h"
#include "chip/chip.h"

typedef struct TmCatalogue TmCatalogue;

/* The built-in chips alone. */
TmCatalogue *tm_catalogue_new(void);
/* Those, then tagmill/chips.ini in each system configuration directory and in the user's. */
TmCatalogue *tm_catalogue_load(GError **error);
/* Adds the file's chips. A group with the ID of a known chip changes the facts that it gives. */
gboolean tm_catalogue_add(TmCatalogue *catalogue, const TmKeyfile *file, GError **error);
TmCatalogue *tm_catalogue_ref(TmCatalogue *catalogue);
void tm_catalogue_unref(TmCatalogue *catalogue);

/* Of const TmChip, in the files' order. */
const GPtrArray *tm_catalogue_get_chips(const TmCatalogue *catalogue);
const TmChip *tm_catalogue_find(const TmCatalogue *catalogue, const gchar *id, GError **error);

/* The chip with this ID, by its first 32 bits, or a cautious stand-in; never NULL. Some chips share
 * their prefix: one in `preferred`, which may be NULL, then wins. */
const TmChip *tm_catalogue_identify(const TmCatalogue *catalogue, TmAir air, const TmTagId *id,
                                    const GPtrArray *preferred);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmCatalogue, tm_catalogue_unref)
