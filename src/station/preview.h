/* What the next tags of an order would get. It needs no reader and spends nothing; TIDs are made
 * up.
 */
#pragma once

#include "recipe/order.h"
#include "store/store.h"

typedef struct TmPreview TmPreview;

/* It owns its plan. */
typedef struct {
    const TmChip *chip;
    TmTagId tid;
    TmPlan plan;
} TmPreviewTag;

/* It borrows both. With no store, counters start at the recipe's first serial. */
TmPreview *tm_preview_new(const TmOrder *order, TmStore *store);
void tm_preview_free(TmPreview *self);

/* Goes on to the next tag, or at the start to the first. Past the last, *has_tag is FALSE. */
gboolean tm_preview_advance(TmPreview *self, gboolean *has_tag, GError **error);
/* The present tag, if it were of that chip. */
gboolean tm_preview_fit(const TmPreview *self, const TmChip *chip, TmPreviewTag *tag,
                        GError **error);
/* The present tag on the first of `chips` that can take it: its EPC in hex, its user memory in hex
 * and its identity, each "" if it has none. The caller owns the result. */
GStrv tm_preview_describe(const TmPreview *self, const GPtrArray *chips, GError **error);
void tm_preview_tag_clear(TmPreviewTag *tag);

/* Adds a sentence for each counter to `lines`, which then owns it. Fails if one has too few serials
 * left for the list, or with no list for `count` tags. `store` may be NULL. */
gboolean tm_order_explain_counters(const TmOrder *order, TmStore *store, guint64 count,
                                   GPtrArray *lines, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmPreview, tm_preview_free)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmPreviewTag, tm_preview_tag_clear)
