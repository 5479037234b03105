/* This computer's serial ports, and the readers on them. A port owns its members, and the caller
 * owns every result. */
#pragma once

#include "base/table.h"
#include "reader/family.h"

typedef struct {
    gchar *path;
    gchar *description; /* "" if there is none */
    guint16 usb_vendor; /* 0 unless it is on USB */
    guint16 usb_product;
} TmPort;

/* A reader that answered. */
typedef struct {
    const TmFamily *family;
    TmReaderInfo info;
} TmPortReader;

/* All of them (of TmPort), by path. Opens none. */
GPtrArray *tm_ports_list(GError **error);
/* One that need not be in that list, or exist. */
TmPort *tm_port_new(const gchar *path);
void tm_port_free(TmPort *port);

/* Whether its USB ID is one that the family's readers have; that of any family for NULL. */
gboolean tm_port_suggests(const TmPort *port, const TmFamily *family);
/* Asks who is there, with harmless queries. It speaks only the protocol of `family`; with NULL,
 * those that the USB ID suggests, and then, if `tries_all`, the others. `baud` is 0 for each
 * family's own. Fails with TM_LINK_ERROR_UNAVAILABLE if the port does not open, and with
 * TM_LINK_ERROR_TIMED_OUT if no reader answers. */
gboolean tm_port_identify(const TmPort *port, const TmFamily *family, gboolean tries_all,
                          guint baud, TmPortReader *found, GError **error);
/* The address of the reader, by the port's stable name if it has one. */
gchar *tm_port_get_address(const TmPort *port, const TmFamily *family, guint baud);

typedef struct {
    gboolean asks_all;      /* whatever a port's USB ID; one that is named always is */
    const TmFamily *family; /* NULL for any */
    guint baud;             /* 0 for each family's own */
} TmPortSearch;

#define TM_SURVEY_ADDRESS_COLUMN 3

/* A row for each of `paths` or, if that is empty, for each port of this computer: the reader there,
 * or a note on why there is none. `stop` may be NULL, and ends it after the port in hand. */
TmTable *tm_ports_survey(const gchar *const *paths, const TmPortSearch *search, GCancellable *stop,
                         guint *n_found, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmPort, tm_port_free)
