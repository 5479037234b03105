/* The tags that a roll should hold: a batch's tags to deliver, or the rows of a delivery list.
 * It owns its items, and borrows its store. */
#pragma once

#include "list/list.h"
#include "store/history.h"

typedef struct {
    TmTagId tag;     /* empty if it is known by its EPC alone */
    gchar *identity; /* of its EPC, whatever its PC word says; NULL if it has none */
    gint64 source;   /* its record, or its row of the list */
    gboolean is_seen;
} TmExpectedTag;

typedef struct {
    GPtrArray *tags;  /* of TmExpectedTag */
    GPtrArray *chips; /* of const TmChip: those that are known to be among them */
    TmList *list;     /* NULL for a batch */

    TmStore *store;
    GHashTable *by_id;
    GHashTable *by_identity;
} TmExpected;

/* Both refuse a source with no tags, or with tags that a reader for `air` cannot check. */
TmExpected *tm_expected_from_batch(TmStore *store, gint64 batch_id, const TmCatalogue *catalogue,
                                   TmAir air, GError **error);
TmExpected *tm_expected_from_list(const gchar *path, const gchar *encoding, const gchar *sheet,
                                  const TmCatalogue *catalogue, TmAir air, GError **error);
void tm_expected_free(TmExpected *expected);

/* NULL if there is none. */
TmExpectedTag *tm_expected_find_id(const TmExpected *expected, const TmTagId *id);
TmExpectedTag *tm_expected_find_epc(const TmExpected *expected, const TmEpcBank *epc);
/* What the tag should hold. A list's plan has no PC word, and an EPC only if that is in hex. */
gboolean tm_expected_get_plan(const TmExpected *expected, const TmExpectedTag *tag, TmPlan *plan,
                              GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmExpected, tm_expected_free)
