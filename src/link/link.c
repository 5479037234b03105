#include "link/link.h"

#include <errno.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"

#define WRITE_TIMEOUT_MS 2000
#define READ_BYTES 4096

typedef struct {
    gint fd;
    TmTrace *trace;
    gboolean conceal;
} TmLinkPrivate;

G_DEFINE_QUARK(TmLinkError, tm_link_error)
G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(TmLink, tm_link, G_TYPE_OBJECT)

static gssize
read_fd(TmLink *self, gint fd, guint8 *data, gsize length)
{
    return read(fd, data, length);
}

static gssize
write_fd(TmLink *self, gint fd, const guint8 *data, gsize length)
{
    return write(fd, data, length);
}

static void
tm_link_dispose(GObject *object)
{
    tm_link_close(TM_LINK(object));
    tm_link_set_trace(TM_LINK(object), NULL);
    G_OBJECT_CLASS(tm_link_parent_class)->dispose(object);
}

static void
tm_link_class_init(TmLinkClass *klass)
{
    G_OBJECT_CLASS(klass)->dispose = tm_link_dispose;
    klass->read = read_fd;
    klass->write = write_fd;
}

static void
tm_link_init(TmLink *self)
{
    TmLinkPrivate *priv = tm_link_get_instance_private(self);

    priv->fd = -1;
}

void
tm_link_set_trace(TmLink *self, TmTrace *trace)
{
    TmLinkPrivate *priv = tm_link_get_instance_private(self);

    g_clear_pointer(&priv->trace, tm_trace_free);
    priv->trace = trace;
}

TmTrace *
tm_link_get_trace(TmLink *self)
{
    const TmLinkPrivate *priv = tm_link_get_instance_private(self);

    return priv->trace;
}

void
tm_link_note(TmLink *self, const gchar *text)
{
    if (tm_link_get_trace(self) != NULL)
        tm_trace_note(tm_link_get_trace(self), text);
}

void
tm_link_conceal(TmLink *self, gboolean conceal)
{
    TmLinkPrivate *priv = tm_link_get_instance_private(self);

    priv->conceal = conceal;
}

gboolean
tm_link_is_open(TmLink *self)
{
    const TmLinkPrivate *priv = tm_link_get_instance_private(self);

    return priv->fd >= 0;
}

gboolean
tm_link_open(TmLink *self, GCancellable *cancellable, GError **error)
{
    TmLinkPrivate *priv = tm_link_get_instance_private(self);

    g_return_val_if_fail(priv->fd < 0, FALSE);
    priv->fd = TM_LINK_GET_CLASS(self)->open(self, cancellable, error);
    if (priv->fd < 0)
        return FALSE;
    tm_link_note(self, "opened");
    return TRUE;
}

void
tm_link_close(TmLink *self)
{
    TmLinkPrivate *priv = tm_link_get_instance_private(self);

    if (priv->fd < 0)
        return;
    TM_LINK_GET_CLASS(self)->close(self);
    priv->fd = -1;
    tm_link_note(self, "closed");
}

gboolean
tm_link_set_baud(TmLink *self, guint baud, GError **error)
{
    const TmLinkClass *klass = TM_LINK_GET_CLASS(self);

    return klass->set_baud == NULL || klass->set_baud(self, baud, error);
}

static gboolean
fail_lost(const gchar *cause, GError **error)
{
    return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST, "the link to the reader broke: %s",
                   cause);
}

static gboolean
wait_until_ready(gint fd, GIOCondition condition, gint64 deadline, GCancellable *cancellable,
                 GError **error)
{
    GPollFD fds[2] = {{.fd = fd, .events = (gushort)condition}};
    const gboolean can_cancel = g_cancellable_make_pollfd(cancellable, &fds[1]);
    gint ready = 0;

    do {
        ready = g_poll(fds, can_cancel ? 2 : 1, tm_deadline_left_ms(deadline));
    } while (ready < 0 && errno == EINTR);
    if (can_cancel)
        g_cancellable_release_fd(cancellable);

    if (fds[0].revents != 0)
        return TRUE;
    if (g_cancellable_set_error_if_cancelled(cancellable, error))
        return FALSE;
    return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_TIMED_OUT, "the reader did not answer");
}

gboolean
tm_link_write(TmLink *self, const guint8 *data, gsize length, const TmSpan *hidden, gsize n_hidden,
              GError **error)
{
    const TmLinkPrivate *priv = tm_link_get_instance_private(self);
    const gint64 deadline = tm_deadline_in(WRITE_TIMEOUT_MS);

    if (priv->fd < 0)
        return fail_lost("it is closed", error);
    if (priv->trace != NULL)
        tm_trace_add(priv->trace, TM_TRACE_SENT, data, length, hidden, n_hidden);
    for (gsize sent = 0; sent < length;) {
        const gssize count =
            TM_LINK_GET_CLASS(self)->write(self, priv->fd, data + sent, length - sent);

        if (count > 0)
            sent += (gsize)count;
        else if (count < 0 && errno != EAGAIN && errno != EINTR)
            return fail_lost(g_strerror(errno), error);
        else if (tm_deadline_passed(deadline) ||
                 !wait_until_ready(priv->fd, G_IO_OUT, deadline, NULL, NULL))
            return fail_lost("it takes no more data", error);
    }
    return TRUE;
}

gboolean
tm_link_read(TmLink *self, GByteArray *buffer, gint64 deadline, GCancellable *cancellable,
             GError **error)
{
    const TmLinkPrivate *priv = tm_link_get_instance_private(self);
    guint8 data[READ_BYTES];
    gssize count = 0;

    if (priv->fd < 0)
        return fail_lost("it is closed", error);
    do {
        if (!wait_until_ready(priv->fd, G_IO_IN, deadline, cancellable, error))
            return FALSE;
        count = TM_LINK_GET_CLASS(self)->read(self, priv->fd, data, sizeof data);
    } while (count < 0 && (errno == EAGAIN || errno == EINTR));

    /* An unplugged port is always ready and always empty; waiting on it again would spin. */
    if (count <= 0)
        return fail_lost(count == 0 ? "the other end is gone" : g_strerror(errno), error);
    if (priv->trace != NULL)
        tm_trace_add(priv->trace, TM_TRACE_RECEIVED, data, (gsize)count,
                     &(const TmSpan){0, (gsize)count}, priv->conceal ? 1 : 0);
    g_byte_array_append(buffer, data, (guint)count);
    return TRUE;
}
