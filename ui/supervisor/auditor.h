/* Takes one roll audit after another through the reader, off the main thread.
 *
 * Signals:
 *   "started"           the roll is being read, and the audit is in the database
 *   "progressed"        more tags have been read
 *   "ended" (GError *)  NULL, or why it did not start or could not be stored */
#pragma once

#include "audit/session.h"
#include "supervisor/source.h"

#define TM_TYPE_AUDITOR (tm_auditor_get_type())
G_DECLARE_FINAL_TYPE(TmAuditor, tm_auditor, TM, AUDITOR, GObject)

/* It belongs to the source. */
TmAuditor *tm_auditor_of(TmSource *source);

/* The request is copied, and is recorded in the source's present database. */
void tm_auditor_start(TmAuditor *self, GtkWidget *widget, const TmAuditRequest *request);
/* At the end of the roll, all that were not read are missing. Abandoned, it is incomplete. */
void tm_auditor_finish(TmAuditor *self);
void tm_auditor_abandon(TmAuditor *self);

/* Its ID and its counts so far, and none of its strings. NULL unless a roll is being read, and the
 * source shows its database. */
const TmRollAudit *tm_auditor_get_live(TmAuditor *self);
