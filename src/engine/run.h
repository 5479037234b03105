/* One run of a batch, as the engine's thread sees it. For the files of the engine alone.
 *
 *     step.c       waits for a label, singulates it, and tells the line
 *     label.c      recognises one tag, and does what its history calls for
 *     allot.c      gives it a row and a serial
 *     reject.c     judges a failed cycle, and disposes of a reject
 *     rework.c     ends the records that a rework or a void replaces
 *     verdict.c    stores its outcome, and tells the listeners
 *     kill.c       kill jobs, and killing rejects
 *     enumerate.c  a reader's own EPC enumeration
 *
 * An error from any of these ends the run, unless tm_reader_needs_reconnect() holds for it. */
#pragma once

#include "engine/cycle.h"
#include "engine/event.h"
#include "engine/field.h"
#include "engine/line.h"
#include "engine/rows.h"
#include "engine/watch.h"

/* What the line is still to be told. */
typedef struct {
    gboolean is_due;
    gboolean passes;
    gboolean has_tag; /* that can be looked for */
    TmFieldTag tag;
    gboolean is_doubtful; /* the line may have heard, or moved on */
    gint64 fresh_until;   /* after which it is doubtful; 0 if it stays fresh */
} TmVerdict;

typedef struct TmRun TmRun;

struct TmRun {
    const TmJob *job;
    /* Takes the event. */
    void (*post)(TmRun *run, TmEvent *event);

    TmField *field;
    TmRows *rows;
    TmLine line;
    TmWatch watch;
    TmTotals totals;
    guint64 position; /* of the latest label on the roll */
    guint64 n_voided;
    gboolean wants_article; /* the next good tag is to be checked */
    TmRecord *article;      /* that tag, until it is accepted */
    gint64 moved_us;        /* when a label was last finished, or the run began or went on */
    gint64 idle_deadline;

    /* step.c */
    gint64 cycle_start_us;
    gint64 next_slow_look; /* for short TIDs, or for a trigger that was missed */
    gboolean is_serving_trigger;
    GArray *queue;  /* of TmFieldTag, with field = all */
    TmVerdict tray; /* on all the tags since the field was last settled */
    TmVerdict verdict;
    GArray *crowd; /* of TmTagId: the tags that were last refused together */

    /* allot.c: the counter of the latest row. */
    guint counter_row;
    gchar *counter;
    guint64 last_serial;
    gboolean is_serial_ready;
    gboolean is_stepping; /* over a long run of identities in use */
    gboolean has_warned_of_ledger;
};

/* verdict.c */
TmStatus tm_run_get_status(const TmRun *run, TmEngineState state);
void tm_run_notice(TmRun *run, const gchar *format, ...) G_GNUC_PRINTF(2, 3);
gboolean tm_run_is_complete(const TmRun *run);
void tm_run_restart_idle_time(TmRun *run);
/* A record of this batch for `tag`, which may be NULL. It is interrupted and not yet stored. */
TmRecord *tm_run_new_record(const TmRun *run, const TmFieldTag *tag);
void tm_run_note_position(TmRun *run, const TmRecord *record);
gboolean tm_run_store_outcome(TmRun *run, TmRecord *record, GError **error);
/* Tells the listeners, and leaves the line's verdict in run->verdict. */
void tm_run_announce(TmRun *run, TmRecord *record);
/* The two above, in that order. */
gboolean tm_run_conclude(TmRun *run, TmRecord *record, GError **error);
/* The same, for a label that is not written to. */
gboolean tm_run_refuse(TmRun *run, const TmFieldTag *tag, TmReason reason, const gchar *detail,
                       GError **error);

/* label.c */
TmCycle tm_run_new_cycle(const TmRun *run, const TmFieldTag *tag, const TmPlan *plan);
gboolean tm_run_get_history(TmRun *run, const TmFieldTag *tag, TmRecord **history, GError **error);
/* Does whatever is right for one new tag, up to its verdict in run->verdict. */
gboolean tm_run_handle(TmRun *run, const TmFieldTag *tag, GError **error);

/* allot.c. Stores the record with the next plan that fits, and spends its serial. `serial` is one
 * that is already spent for it, or NULL. Fails with TM_REJECT, spending nothing, if the tag is at
 * fault. `replaced` is the record that it reworks, or NULL. */
gboolean tm_run_allot(TmRun *run, const TmChip *chip, const guint64 *serial,
                      const TmRecord *replaced, TmRecord *record, GError **error);
/* Before a trigger: steps over the identities that are in use, so that no label waits on that.
 * FALSE while there are more to step over. */
gboolean tm_run_ready_serial(TmRun *run);
/* Sets run->counter and run->last_serial. */
gboolean tm_run_find_counter(TmRun *run, guint row, GError **error);
void tm_run_note_spent(TmRun *run, guint64 next);

/* reject.c. Sets the record's outcome after `failure`, which is a TM_REJECT. */
gboolean tm_run_judge_failure(TmRun *run, const TmFieldTag *tag, TmCycle *cycle,
                              const GError *failure, TmRecord *record, GError **error);
/* Whether an interrupted record is of a reject that is yet to be disposed of. */
gboolean tm_record_is_condemned(const TmRecord *record);
gboolean tm_run_dispose_of(TmRun *run, const TmFieldTag *tag, TmCycle *cycle, TmRecord *record,
                           GError **error);

/* rework.c. Whether the run's recipe writes over the memory in which `old` has its identity. */
gboolean tm_run_overwrites(const TmRun *run, const TmPlan *old);
/* Within the transaction that stores `record`. */
gboolean tm_run_note_rework(const TmRun *run, const TmRecord *replaced, const TmRecord *record,
                            GError **error);
/* Once the tag is proven to be what `record` says: ends the interrupted records that it replaces,
 * which is how a list gets their rows back. */
gboolean tm_run_end_replaced(TmRun *run, const TmRecord *record, TmAir air, GError **error);

/* kill.c */
gboolean tm_run_is_to_be_killed(const TmRun *run, const TmFieldTag *tag, guint *row);
gboolean tm_run_kill(TmRun *run, const TmFieldTag *tag, GError **error);
/* Kills a reject, and says whether its silence confirmed that. */
gboolean tm_run_kill_reject(TmRun *run, const TmFieldTag *tag, TmCycle *cycle, gboolean *is_dead,
                            GError **error);

/* enumerate.c. Lets the reader number the queued tags, if it can and that is safe. They still have
 * to be handled afterwards. */
gboolean tm_run_enumerate(TmRun *run, GError **error);

/* step.c. A step handles at most one tag, and otherwise waits a little, or until `wake`. */
gboolean tm_run_step(TmRun *run, GCancellable *wake, GError **error);
/* Tells the line what it is still owed, and that the station has stopped. */
gboolean tm_run_settle(TmRun *run, GError **error);
