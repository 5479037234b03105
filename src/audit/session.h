/* From what a user asks for to an audit that can be run. Both fronts start audits with this.
 *
 * It reads files and connects the reader, so it can take seconds. It owns its members. */
#pragma once

#include "audit/audit.h"
#include "station/launch.h"

#define TM_AUDIT_IDLE_SECONDS 30

/* It borrows its members. */
typedef struct {
    const gchar *address;
    const gchar *database;   /* else the default for that kind of address */
    const gchar *batch_name; /* either this or the next is NULL */
    const gchar *list_path;
    TmUser user;
    TmWiring wiring;
    gboolean is_read_only;
    gdouble idle_timeout_s;
    guint64 count;
    const gchar *encoding; /* of the list; both may be NULL */
    const gchar *sheet;
} TmAuditRequest;

typedef struct {
    TmAuditJob job; /* the caller may set its `end` and its callbacks */
    gchar *batch_name;
} TmAuditSession;

/* Changes no tag, pin or record. */
TmAuditSession *tm_audit_session_new(const TmAuditRequest *request, GError **error);
void tm_audit_session_free(TmAuditSession *session);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmAuditSession, tm_audit_session_free)
