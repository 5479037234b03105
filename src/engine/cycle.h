/* Carries one plan out on one tag, and proves it. It knows nothing of the store or the line.
 *
 * Every step converges: it reads what the tag holds and writes what differs, so a cycle that was
 * cut anywhere can be run again. A cycle borrows all that it points to.
 *
 * A call fails with TM_REJECT, whose code is a TmReason, where the tag is at fault. Any other error
 * is the reader's or the link's, and leaves the outcome unknown. */
#pragma once

#include "reader/reader.h"
#include "recipe/plan.h"
#include "store/outcome.h"

#define TM_REJECT (tm_reject_quark())

GQuark tm_reject_quark(void);

/* What the tag's identity was last seen to be. */
typedef enum {
    TM_HOLDS_ORIGINAL,
    TM_HOLDS_UNKNOWN,
    TM_HOLDS_PLAN,
    TM_HOLDS_OTHER, /* neither what it came with nor what it was given */
    TM_HOLDS_NOTHING,
} TmHolding;

typedef struct TmCycle TmCycle;

struct TmCycle {
    TmReader *reader;
    const TmChip *chip;
    const TmSighting *sighting;
    const TmPlan *plan;
    guint retries;
    gint64 deadline;
    gboolean is_resumed;       /* the tag may hold part of the plan, or all of it */
    const GArray *stored_keys; /* access passwords (guint32) that it was once given; may be NULL */
    gboolean is_sealed;
    /* Records that all was read back, before a step after which it cannot be. */
    gboolean (*seal)(TmCycle *cycle, GError **error);

    /* Kept by the cycle. */
    TmTarget target;
    TmHolding holding;
    GError *trouble; /* the tag's latest failure */
};

/* One air protocol's way with a tag. */
typedef struct {
    /* Refuses a plan that this reader cannot carry out on this chip. */
    gboolean (*check_reader)(const TmPlan *plan, const TmChip *chip, const TmReaderInfo *reader,
                             GError **error);
    /* Corrects the catalogue's sizes by what the tag says of itself. May be NULL. */
    gboolean (*measure)(TmCycle *cycle, TmChip *chip, GError **error);
    gboolean (*encode)(TmCycle *cycle, GError **error);
    /* Reads the plan's data back, and changes nothing. */
    gboolean (*verify)(TmCycle *cycle, GError **error);
    /* Overwrites the tag's identity with zeros. */
    gboolean (*blank)(TmCycle *cycle, GError **error);
} TmProcedure;

extern const TmProcedure tm_gen2_procedure;
extern const TmProcedure tm_iso15693_procedure;

const TmProcedure *tm_procedure_for(TmAir air);
void tm_cycle_clear(TmCycle *cycle);
/* Whether the tag's latest failure was one of not answering, as when it has left the field. */
gboolean tm_cycle_fell_silent(const TmCycle *cycle);

/* Gen2: gives a reject a kill password if it has none, and says what it is. */
gboolean tm_gen2_arm_kill(TmCycle *cycle, guint32 *password, GError **error);

/* For the procedures. */

typedef enum {
    TM_STEP_DONE,
    TM_STEP_LOCKED,  /* the tag said so */
    TM_STEP_REFUSED, /* the tag answered with another error */
    TM_STEP_UNSURE,  /* it may or may not have obeyed */
    TM_STEP_ABORTED, /* the cycle is over, and `error` is set */
} TmStep;

/* Calls one of reader.h's functions with the cycle's reader, unless the deadline has passed. */
#define TM_STEP(cycle, error, function, ...)                                                       \
    (tm_cycle_begin_step(cycle, error)                                                             \
         ? tm_cycle_end_step(cycle, function((cycle)->reader, __VA_ARGS__, &(cycle)->trouble),     \
                             error)                                                                \
         : TM_STEP_ABORTED)

/* The same for a call that changes nothing: sets `step`, repeating while that is unsure. */
#define TM_ASK(step, cycle, error, function, ...)                                                  \
    for (guint asked = 0;                                                                          \
         ((step) = TM_STEP(cycle, error, function, __VA_ARGS__)) == TM_STEP_UNSURE &&              \
         asked < (cycle)->retries;)                                                                \
    asked++

/* The cycle's target, with another access password. */
TmTarget tm_cycle_get_target(const TmCycle *cycle, guint32 password);
gboolean tm_cycle_begin_step(TmCycle *cycle, GError **error);
TmStep tm_cycle_end_step(TmCycle *cycle, gboolean ok, GError **error);
/* Fails with "WHAT: the tag's latest failure", unless `step` has already set the error. */
gboolean tm_cycle_reject(const TmCycle *cycle, TmStep step, TmReason reason, const gchar *what,
                         GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmCycle, tm_cycle_clear)
