/* Reads a roll, compares it with what it should hold, and stores the result. Each tag that is read
 * is sound or has one finding. It blocks, and borrows all that it is given. */
#pragma once

#include "audit/expected.h"
#include "engine/wiring.h"
#include "station/endpoint.h"
#include "store/access.h"
#include "store/roll-audit.h"

typedef struct {
    TmStore *store;
    TmEndpoint *endpoint; /* connected */
    TmCatalogue *catalogue;
    TmExpected *expected;
    const gchar *batch_name; /* NULL for a list */
    TmWiring wiring;         /* only its pass and fail outputs and its beeps count */
    gboolean is_read_only;

    /* The roll is at its end when any of these happens. */
    gdouble idle_timeout_s; /* no new tag for this long */
    guint64 count;          /* this many tags were read; 0 for no limit */
    GCancellable *end;      /* may be NULL */

    /* Cancelled before `end`, it makes the audit incomplete. It may be NULL, as may the next two.
     */
    GCancellable *abandon;

    TmFindingFunc on_finding; /* for tags that were read */
    /* At the start, and after each tag. Unproven tags are counted only at the end. */
    void (*on_progress)(const TmRollAudit *so_far, gpointer data);
    gpointer data;
} TmAuditJob;

/* Returns the stored result, which the caller owns. Trouble with the reader makes it incomplete,
 * with no tag counted as missing; only trouble with the database is an error. */
TmRollAudit *tm_audit_run(const TmAuditJob *job, GError **error);
