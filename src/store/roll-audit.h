/* The stored results of roll audits. Only what is wrong is kept tag by tag. */
#pragma once

#include "chip/tag-id.h"
#include "store/store.h"

typedef enum {
    TM_FINDING_MISSING,
    TM_FINDING_FOREIGN,
    TM_FINDING_DUPLICATE,
    TM_FINDING_CHANGED,
    TM_FINDING_UNLOCKED,
    TM_FINDING_UNPROVEN,
    TM_N_FINDING_KINDS,
} TmFindingKind;

extern const gchar *const tm_finding_names[];

/* It borrows its members, any of which may be NULL. */
typedef struct {
    gint64 audit_id;
    gint64 time_us;
    TmFindingKind kind;
    TmTagId tag;      /* empty where a list names a missing tag by its EPC alone */
    guint64 position; /* in the order of reading, from 1; 0 for a missing tag */
    const gchar *epc; /* in hex, as it was read */
    const gchar *identity;
    const gchar *detail;
} TmFinding;

/* It owns its members. */
typedef struct {
    gint64 id;
    gchar *batch_name; /* either this ... */
    gchar *list_name;  /* ... or these two are NULL */
    gchar *list_sha256;
    gchar *operator_name;
    gchar *reader;
    gchar *reader_model;
    gboolean is_read_only;
    guint64 expected;
    gint64 started_us;
    gint64 ended_us;    /* 0 while it runs, or if it was cut off */
    guint64 sound;      /* tags that were read and had no finding */
    gchar *stop_reason; /* NULL unless it ended early */
    guint64 findings[TM_N_FINDING_KINDS];
} TmRollAudit;

/* Sets the audit's id and start. */
gboolean tm_store_begin_roll_audit(TmStore *store, TmRollAudit *audit, GError **error);
gboolean tm_store_add_finding(TmStore *store, const TmFinding *finding, GError **error);
/* Stores `sound` and `stop_reason`, and sets its end. */
gboolean tm_store_end_roll_audit(TmStore *store, TmRollAudit *audit, GError **error);

/* The caller owns the results. The list (of TmRollAudit) has the oldest first. */
TmRollAudit *tm_store_get_roll_audit(TmStore *store, gint64 id, GError **error);
GPtrArray *tm_store_list_roll_audits(TmStore *store, GError **error);
void tm_roll_audit_free(TmRollAudit *audit);

/* "passed", "failed", or "incomplete" for one that did not reach its end. A static string. */
const gchar *tm_roll_audit_get_result(const TmRollAudit *audit);
gboolean tm_roll_audit_is_complete(const TmRollAudit *audit);
gboolean tm_roll_audit_has_passed(const TmRollAudit *audit);
guint64 tm_roll_audit_count_read(const TmRollAudit *audit);

/* The finding lasts only for the call. */
typedef void (*TmFindingFunc)(const TmFinding *finding, gpointer data);

/* The one with this ID, those of one audit, and those of all audits about one tag. */
gboolean tm_store_get_finding(TmStore *store, gint64 id, TmFindingFunc take, gpointer data,
                              GError **error);
gboolean tm_store_list_findings(TmStore *store, gint64 audit_id, TmFindingFunc take, gpointer data,
                                GError **error);
gboolean tm_store_list_tag_findings(TmStore *store, const TmTagId *tag, TmFindingFunc take,
                                    gpointer data, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmRollAudit, tm_roll_audit_free)
