/* A byte stream to a reader, which can be opened again after it was lost.
 *
 * Calls block, without using the CPU, and a link is used by one thread at a time. */
#pragma once

#include <gio/gio.h>

#include "link/trace.h"

#define TM_LINK_ERROR (tm_link_error_quark())

typedef enum {
    TM_LINK_ERROR_UNAVAILABLE, /* it could not be opened */
    TM_LINK_ERROR_LOST,        /* it broke, or the reader fell silent: close it and open it again */
    TM_LINK_ERROR_TIMED_OUT,   /* nothing came before the deadline */
} TmLinkError;

GQuark tm_link_error_quark(void);

#define TM_TYPE_LINK (tm_link_get_type())
G_DECLARE_DERIVABLE_TYPE(TmLink, tm_link, TM, LINK, GObject)

struct _TmLinkClass {
    GObjectClass parent_class;

    /* Returns a non-blocking descriptor to wait on, which stays the subclass's own, or -1. */
    gint (*open)(TmLink *self, GCancellable *cancellable, GError **error);
    void (*close)(TmLink *self);
    /* As read(2) and write(2), which are the defaults. */
    gssize (*read)(TmLink *self, gint fd, guint8 *data, gsize length);
    gssize (*write)(TmLink *self, gint fd, const guint8 *data, gsize length);
    /* NULL where the link has no baud rate. */
    gboolean (*set_baud)(TmLink *self, guint baud, GError **error);
};

/* A serial port through libserialport, or a pseudo-terminal, whichever `path` leads to. */
TmLink *tm_link_new_for_port(const gchar *path, guint baud);
TmLink *tm_link_new_for_tcp(const gchar *host, guint16 port);

/* The link takes `trace`. */
void tm_link_set_trace(TmLink *self, TmTrace *trace);
TmTrace *tm_link_get_trace(TmLink *self);
/* Adds a note to the trace, if there is one. */
void tm_link_note(TmLink *self, const gchar *text);
/* While set, the trace hides every byte received. */
void tm_link_conceal(TmLink *self, gboolean conceal);

gboolean tm_link_open(TmLink *self, GCancellable *cancellable, GError **error);
void tm_link_close(TmLink *self);
gboolean tm_link_is_open(TmLink *self);
/* Changes the host's side. Does nothing on a link that has no baud rate. */
gboolean tm_link_set_baud(TmLink *self, guint baud, GError **error);

/* Sends all of `data`. The trace hides the spans in `hidden`, which may be NULL. */
gboolean tm_link_write(TmLink *self, const guint8 *data, gsize length, const TmSpan *hidden,
                       gsize n_hidden, GError **error);
/* Appends to `buffer` what has arrived, waiting until `deadline` for at least one byte. A deadline
 * of 0 does not wait. Fails with TM_LINK_ERROR_TIMED_OUT, _LOST or G_IO_ERROR_CANCELLED. */
gboolean tm_link_read(TmLink *self, GByteArray *buffer, gint64 deadline, GCancellable *cancellable,
                      GError **error);
