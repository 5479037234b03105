/* Checks a whole order before its first tag, and reports all its faults together. */
#pragma once

#include "recipe/order.h"

/* What the check asks of those who know the reader and the history. */
typedef struct TmCheckContext TmCheckContext;

typedef struct {
    const TmCheckContext *context;
    /* Each may be NULL, and fails with the reason. */
    gboolean (*reader_can)(const TmCheckContext *context, const TmPlan *plan, const TmChip *chip,
                           GError **error);
    gboolean (*is_unused)(const TmCheckContext *context, const TmPlan *plan, GError **error);
} TmCheckHooks;

/* It owns its members. */
typedef struct {
    guint64 total;       /* tags that the order is for; TM_UNLIMITED if it does not say */
    GPtrArray *chips;    /* of const TmChip: those that can take at least one row */
    GPtrArray *warnings; /* of sentences */
} TmOrderReport;

/* Fails with every fault, a line each, up to a limit. `hooks` may be NULL. */
gboolean tm_order_check(const TmOrder *order, const TmCheckHooks *hooks, TmOrderReport *report,
                        GError **error);
void tm_order_report_clear(TmOrderReport *report);

/* That check tries a counter's first serial. This refuses a later one whose further digits make the
 * row's data too long for `chip`. */
gboolean tm_order_check_growth(const TmOrder *order, guint row, guint64 serial, const TmChip *chip,
                               GError **error);

/* A TID that `chip` could have, for trying an order out. */
TmTagId tm_order_sample_tid(const TmChip *chip, guint64 number);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmOrderReport, tm_order_report_clear)
