/* What a connection's thread does on its own account: it opens the reader, listens to it, finds it
 * again and closes it. Each function is an errand's `run`, with a TmUpkeep for its data. */
#pragma once

#include "readers/errand.h"
#include "readers/wire-log.h"

/* It owns its members, any of which may be NULL. */
typedef struct {
    gchar *address;
    gchar *database;
    gchar *virtual_database;
    TmWireLog *log;
    GStrv changes;  /* NAME=VALUE: settings to put back after a set-up */
    GArray *events; /* of TmReaderEvent: what was heard */
} TmUpkeep;

void tm_upkeep_free(gpointer data);

/* Leaves a connected bench in the context. The log must outlive it. */
gboolean tm_upkeep_open(TmErrandContext *context, gpointer data, GError **error);
/* Puts the reader into its known state, with the changes. */
gboolean tm_upkeep_set_up(TmErrandContext *context, gpointer data, GError **error);
/* The same after a pause. */
gboolean tm_upkeep_recover(TmErrandContext *context, gpointer data, GError **error);
/* Until there is an event, or it is stopped. */
gboolean tm_upkeep_listen(TmErrandContext *context, gpointer data, GError **error);
/* Frees the context's bench. */
gboolean tm_upkeep_close(TmErrandContext *context, gpointer data, GError **error);
