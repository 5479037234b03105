/* What the engine tells its listeners. An event is reference-counted, owns its members and never
 * changes. Each carries the whole status, so a listener may draw only the latest. */
#pragma once

#include <glib-object.h>

#include "store/record.h"

typedef enum {
    TM_STATE_RUNNING,
    TM_STATE_PAUSED,
    TM_STATE_RECONNECTING,
    /* These three are final. */
    TM_STATE_DONE,
    TM_STATE_STOPPED, /* on request */
    TM_STATE_FAILED,
} TmEngineState;

typedef struct {
    TmEngineState state;
    TmTotals totals;  /* of the batch, with its earlier runs */
    gint64 remaining; /* -1 if the batch has no target */
    gdouble per_hour; /* good labels, lately; 0 until it is known */
    guint missed_triggers;
    guint double_triggers;
    gint battery_percent; /* -1 if the reader has none */
    gboolean battery_is_low;
} TmStatus;

typedef enum {
    TM_EVENT_STATUS,  /* `message` says why, where the state is not running */
    TM_EVENT_VERDICT, /* on a label, once it is on disk */
    TM_EVENT_NOTICE,  /* `message` is worth showing, and the run goes on */
} TmEventKind;

typedef struct {
    TmEventKind kind;
    TmStatus status;
    gchar *message; /* may be NULL */
    /* Of a verdict, or the first article that a pause waits on. The record holds passwords, which
     * are never to be shown. */
    TmRecord *record;
    gboolean passed;
} TmEvent;

#define TM_TYPE_EVENT (tm_event_get_type())
GType tm_event_get_type(void);

TmEvent *tm_event_new(TmEventKind kind, const TmStatus *status, const gchar *message);
TmEvent *tm_event_ref(TmEvent *event);
void tm_event_unref(TmEvent *event);

gboolean tm_engine_state_is_final(TmEngineState state);
/* Seconds until the batch is done at the present rate; -1 if that cannot be told. */
gdouble tm_status_get_seconds_left(const TmStatus *status);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmEvent, tm_event_unref)
