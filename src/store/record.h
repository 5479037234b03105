/* The record of one verdict on a label, and of what its tag was to hold.
 *
 * A record is reference-counted and owns its members. It must not change once it is shared. */
#pragma once

#include "recipe/plan.h"
#include "store/outcome.h"
#include "store/store.h"

typedef struct {
    gint64 id; /* 0 until it is added */
    gint64 batch_id;
    guint64 sequence;
    gint64 time_us;
    TmOutcome outcome;
    TmReason reason;
    gchar *detail; /* may be NULL */

    TmTagId tag;           /* empty where no one tag is meant */
    gboolean is_anonymous; /* its ID has no serial */
    gboolean is_decisive;  /* it says what became of the tag, not only that it was seen */
    gchar *chip;           /* may be NULL */
    gint rssi_dbm;         /* 0 if not measured */
    gchar *roll;           /* may be NULL */
    guint64 position;      /* on the roll, from 1 */
    gint64 cycle_us;       /* 0 if not known */

    gboolean has_job; /* the rest says what the tag is being given */
    TmJobKind job;
    gboolean has_row;
    guint row;
    guint row_number;         /* as a spreadsheet shows it; 0 with no list */
    gboolean is_from_counter; /* its serial */
    TmPlan plan;
    gboolean is_released; /* a reject whose identity has gone to another tag */
    gboolean may_hold;    /* a reject that may still hold its identity */
    gboolean is_sealed;   /* all was read back, before a step that hides it */
    gint64 replaced_by;   /* the record of its rework; else 0 */
} TmRecord;

TmRecord *tm_record_new(void);
TmRecord *tm_record_ref(TmRecord *record);
void tm_record_unref(TmRecord *record);
void tm_record_set_outcome(TmRecord *record, TmOutcome outcome, TmReason reason,
                           const gchar *detail);

/* Sets the record's id, sequence and time. Fails with TM_STORE_ERROR_CONFLICT if its identity is
 * taken. */
gboolean tm_store_add_record(TmStore *store, TmRecord *record, GError **error);
/* Stores how an interrupted record now stands, and sets its time. */
gboolean tm_store_update_record(TmStore *store, TmRecord *record, GError **error);
/* Stores the job and the plan of a record that was added without. */
gboolean tm_store_assign_plan(TmStore *store, const TmRecord *record, GError **error);
gboolean tm_store_mark_replaced(TmStore *store, gint64 old_id, gint64 new_id, GError **error);
/* The interrupted records (of TmRecord) that `record` replaces, itself or through others. The
 * caller owns the result. */
GPtrArray *tm_store_list_replaced_open(TmStore *store, const TmRecord *record, GError **error);

/* Sets *record, which the caller owns, to the latest that says what became of the tag; or to NULL.
 * An anonymous tag is known only by `epc`; for any other that is NULL. */
gboolean tm_store_get_history(TmStore *store, const TmTagId *tag, const TmEpcBank *epc,
                              TmRecord **record, GError **error);
/* The same for the batch's interrupted attempt to kill the tag. */
gboolean tm_store_find_open_kill(TmStore *store, gint64 batch_id, const TmTagId *tag,
                                 TmRecord **record, GError **error);
/* The passwords that the tag was ever given in that role, newest first (of guint32). The caller
 * owns the result. */
GArray *tm_store_get_passwords(TmStore *store, const TmTagId *tag, TmPasswordRole role,
                               GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmRecord, tm_record_unref)
