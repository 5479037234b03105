/* The records' own words as the window shows them. What is const is static and translated, and the
 * caller owns the rest. A style is a class that colours a state, or NULL. */
#pragma once

#include "store/register.h"
#include "store/roll-audit.h"

typedef struct {
    const gchar *title;
    const gchar *style;
} TmTerm;

TmTerm tm_term_for_batch(TmBatchState state);
/* The outcome, or that a good tag has been withdrawn or a reject voided. */
TmTerm tm_term_for_record(const TmHistoryItem *item);
TmTerm tm_term_for_audit(const TmRollAudit *audit);
const gchar *tm_term_for_finding(TmFindingKind kind);

/* Why it is not to be delivered, or else what it holds; NULL if there is nothing to say. */
gchar *tm_term_summarise(const TmHistoryItem *item);
/* "480 / 500", or with no target "480". */
gchar *tm_term_count_towards(guint64 count, guint64 target);
/* "Audit 3"; and the name of its batch or list. */
gchar *tm_term_name_audit(gint64 id);
gchar *tm_term_name_subject(const TmRollAudit *audit);
