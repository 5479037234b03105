/* The reader that an address leads to: a real one, or an emulator in this process that is reached
 * through the real driver. An endpoint owns its members. */
#pragma once

#include "reader/address.h"
#include "sim/server.h"

typedef struct {
    TmAddress *address;
    gchar *shown_address; /* for the record: without options, which can hold passwords */
    TmReader *reader;     /* not yet connected */
    TmSimServer *server;  /* NULL unless it is a sim: address */
    /* The ID of the emulator's labels, if the address names none; else NULL. */
    const gchar *usual_chip;
} TmEndpoint;

/* Checks the address and touches nothing. `trace_path` may be NULL. */
TmEndpoint *tm_endpoint_new(const gchar *address, TmCatalogue *catalogue, const gchar *trace_path,
                            GError **error);
/* The database for work on this reader: `named`, or for NULL the default for that kind of address.
 * The caller owns the result, as it does the next. */
gchar *tm_endpoint_choose_database(const TmEndpoint *endpoint, const gchar *named);
/* The connected reader's model, firmware and serial, as records have them. */
gchar *tm_endpoint_describe_model(const TmEndpoint *endpoint);
/* Disconnects, and writes the emulator's dump if the address asks for one. Fails if that or the
 * wire trace could not be written. */
gboolean tm_endpoint_close(TmEndpoint *endpoint, GError **error);
void tm_endpoint_free(TmEndpoint *endpoint);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmEndpoint, tm_endpoint_free)
