/* The page's connection to a reader. It is used on the main thread, and no call waits. It holds the
 * station while it is not closed, finds a lost reader again, and closes when another job claims the
 * station's reader or the station stops.
 *
 * Signals:
 *   "changed"                        the view has changed
 *   "opened"                         the reader has been set up, at first or after it was lost
 *   "heard" (const TmReaderEvent *)  a claimed input has changed, or the like */
#pragma once

#include "common/authorise.h"
#include "readers/errand.h"
#include "readers/wire-log.h"

typedef enum {
    TM_CONNECTION_CLOSED,
    TM_CONNECTION_OPENING,
    TM_CONNECTION_OPEN,
    TM_CONNECTION_LOST,
    TM_CONNECTION_CLOSING,
} TmConnectionState;

typedef struct {
    TmConnectionState state;
    gboolean is_busy;    /* with an errand */
    gchar *trouble;      /* why it is closed or lost; may be NULL */
    gboolean has_failed; /* and that is a fault */

    /* Of the reader that was last open. They are NULL before the first. */
    gchar *address;
    gchar *tuned_address; /* with the settings that were changed since */
    gboolean is_virtual;
    TmReaderInfo info;
    TmTable *facts;
    const TmSetting *settings;
    const TmAction *actions;
} TmConnectionView;

#define TM_TYPE_CONNECTION (tm_connection_get_type())
G_DECLARE_FINAL_TYPE(TmConnection, tm_connection, TM, CONNECTION, GObject)

TmConnection *tm_connection_new(TmStation *station);
/* These belong to the connection. */
const TmConnectionView *tm_connection_get_view(TmConnection *self);
TmStation *tm_connection_get_station(TmConnection *self);
TmWireLog *tm_connection_get_log(TmConnection *self);

/* Both first stop the errand in hand, and fail those that wait. `reason` may be NULL. */
void tm_connection_open(TmConnection *self, const gchar *address);
void tm_connection_close(TmConnection *self, const gchar *reason);

/* tm_authorise() for an errand. Anybody may practise on a virtual line with a database of its own.
 */
void tm_connection_authorise(TmConnection *self, GtkWidget *widget, TmRight right,
                             TmAuthorisedFunc authorised);
/* Errands run in turn. One that cannot is done, with the reason, before this returns. */
void tm_connection_send(TmConnection *self, GtkWidget *widget, const TmErrand *errand);
/* Asks each errand that has been sent to end early. */
void tm_connection_stop_errands(TmConnection *self);
/* A setting that an errand has changed is put back whenever the reader is set up again. */
void tm_connection_note_setting(TmConnection *self, const gchar *name, const gchar *value);
