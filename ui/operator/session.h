/* One run after another, from launch to clean-up, as the window sees them. No call waits.
 *
 * Signals:
 *   "launched" (GError *)  a start has succeeded (NULL), or has failed with nothing touched
 *   "changed"              the view has changed; a few times a second at most
 *
 * The property "busy" is TRUE from a start until reader and database are let go. A busy session
 * holds the station, and its owner must keep it until then. */
#pragma once

#include "common/runner.h"
#include "operator/review.h"
#include "operator/ruling.h"
#include "operator/tally.h"

#define TM_SESSION_MAX_LATEST 20

/* The present run, or the last one. It belongs to the session. */
typedef struct {
    TmPhase phase;
    TmReview *review; /* NULL before the first start */
    gchar *batch_name;
    gchar *roll; /* may be NULL */
    gchar *reader_name;
    TmWiring wiring;
    gboolean uses_key;
    gboolean was_complete; /* before this run began */

    TmStatus status;
    gchar *cause;        /* of the state; may be NULL */
    TmRuling *shown;     /* for the sign; NULL if there was none since the state changed */
    TmRuling *last_fail; /* may be NULL */
    GListStore *latest;  /* of TmRuling, newest first */
    GPtrArray *warnings; /* of sentences, each once */
    TmTally tally;
    guint lamps;           /* as in TmLamps: those that are lit or were just now */
    TmRecord *article;     /* while the run waits for it to be accepted; otherwise NULL */
    gboolean is_unplugged; /* the virtual cable */
} TmSessionView;

#define TM_TYPE_SESSION (tm_session_get_type())
G_DECLARE_FINAL_TYPE(TmSession, tm_session, TM, SESSION, GObject)

TmSession *tm_session_new(TmStation *station);
/* It belongs to the session. */
TmStation *tm_session_get_station(TmSession *self);
const TmSessionView *tm_session_get_view(TmSession *self);
gboolean tm_session_is_busy(TmSession *self);

/* `review` is a full one with no problem, and `user` has consented to its permanent steps. `roll`
 * may be NULL or empty. */
void tm_session_start(TmSession *self, TmReview *review, const TmUser *user, const gchar *roll);
/* Starts the last run's batch again, with its consent and as its user. Does nothing, and returns
 * FALSE, if somebody else has signed in since. */
gboolean tm_session_restart(TmSession *self, const gchar *roll);
/* These do nothing where there is nothing to do. A stop during the launch is kept. */
void tm_session_set_paused(TmSession *self, gboolean is_paused);
void tm_session_stop(TmSession *self, const gchar *reason);
void tm_session_trigger(TmSession *self);
void tm_session_accept_article(TmSession *self);
/* For a virtual line. */
void tm_session_spoil_label(TmSession *self);
void tm_session_set_unplugged(TmSession *self, gboolean is_unplugged);
