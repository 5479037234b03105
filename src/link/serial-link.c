/* A serial port: 8 data bits, no parity, 1 stop bit, no flow control, held exclusively. */
#include "link/serial-link.h"

#include <errno.h>
#include <libserialport.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "base/error.h"
#include "link/port-trouble.h"
#include "link/pty.h"

G_DECLARE_FINAL_TYPE(TmSerialLink, tm_serial_link, TM, SERIAL_LINK, TmLink)

struct _TmSerialLink {
    TmLink parent;
    gchar *path;
    gchar *names;
    guint baud;
    struct sp_port *port; /* NULL for a pseudo-terminal */
    gint fd;
    gboolean is_exclusive;
};

G_DEFINE_FINAL_TYPE(TmSerialLink, tm_serial_link, TM_TYPE_LINK)

static void
tm_serial_link_close(TmLink *link)
{
    TmSerialLink *self = TM_SERIAL_LINK(link);

    if (self->is_exclusive)
        ioctl(self->fd, TIOCNXCL);
    if (self->port != NULL && self->fd >= 0)
        sp_close(self->port);
    else if (self->fd >= 0)
        close(self->fd);
    g_clear_pointer(&self->port, sp_free_port);
    self->fd = -1;
    self->is_exclusive = FALSE;
}

static gboolean
tm_serial_link_set_baud(TmLink *link, guint baud, GError **error)
{
    TmSerialLink *self = TM_SERIAL_LINK(link);

    if (self->port != NULL && sp_set_baudrate(self->port, (int)baud) != SP_OK)
        return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_UNAVAILABLE,
                       "%s cannot be set to %u baud", self->path, baud);
    self->baud = baud;
    return TRUE;
}

static gboolean
configure(struct sp_port *port)
{
    return sp_set_bits(port, 8) == SP_OK && sp_set_parity(port, SP_PARITY_NONE) == SP_OK &&
           sp_set_stopbits(port, 1) == SP_OK &&
           sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) == SP_OK;
}

/* Sets self->fd, or returns FALSE with errno. */
static gboolean
open_port(TmSerialLink *self)
{
    /* libserialport finds a port in sysfs by its name, so it needs the real one. */
    g_autofree gchar *target = realpath(self->path, NULL);
    struct stat status;

    if (target == NULL || stat(target, &status) != 0)
        return FALSE;
    if (!S_ISCHR(status.st_mode) || sp_get_port_by_name(target, &self->port) != SP_OK) {
        const gboolean is_pty = tm_is_pty(target);

        self->port = NULL;
        errno = ENOTTY;
        self->fd = is_pty ? tm_pty_open(target) : -1;
        return self->fd >= 0;
    }
    return sp_open(self->port, SP_MODE_READ_WRITE) == SP_OK &&
           sp_get_port_handle(self->port, &self->fd) == SP_OK;
}

/* The lock keeps out programs that ask, even root's; TIOCEXCL keeps out those that do not. A
 * pseudo-terminal would keep that flag after a crash, for as long as its maker lives. */
static gboolean
claim_port(TmSerialLink *self)
{
    if (flock(self->fd, LOCK_EX | LOCK_NB) != 0)
        return FALSE;
    self->is_exclusive = self->port != NULL && ioctl(self->fd, TIOCEXCL) == 0;
    return (self->port == NULL || configure(self->port)) && tcflush(self->fd, TCIFLUSH) == 0;
}

static gint
tm_serial_link_open(TmLink *link, GCancellable *cancellable, GError **error)
{
    TmSerialLink *self = TM_SERIAL_LINK(link);
    gchar *stable_name = NULL;

    if (!open_port(self) || !claim_port(self)) {
        const gint cause = errno;

        tm_serial_link_close(link);
        tm_port_explain(self->path, cause, error);
        return -1;
    }
    if (!tm_serial_link_set_baud(link, self->baud, error)) {
        tm_serial_link_close(link);
        return -1;
    }
    /* A reader that is plugged in again often returns as the next ttyACM or ttyUSB. */
    stable_name = self->names != NULL ? tm_port_find_stable_name(self->path, self->names) : NULL;
    if (stable_name != NULL) {
        g_free(self->path);
        self->path = stable_name;
    }
    return self->fd;
}

static gssize
tm_serial_link_read(TmLink *link, gint fd, guint8 *data, gsize length)
{
    struct sp_port *port = TM_SERIAL_LINK(link)->port;

    return port != NULL ? sp_nonblocking_read(port, data, length) : read(fd, data, length);
}

static gssize
tm_serial_link_write(TmLink *link, gint fd, const guint8 *data, gsize length)
{
    struct sp_port *port = TM_SERIAL_LINK(link)->port;

    return port != NULL ? sp_nonblocking_write(port, data, length) : write(fd, data, length);
}

static void
tm_serial_link_finalize(GObject *object)
{
    g_free(TM_SERIAL_LINK(object)->path);
    g_free(TM_SERIAL_LINK(object)->names);
    G_OBJECT_CLASS(tm_serial_link_parent_class)->finalize(object);
}

static void
tm_serial_link_class_init(TmSerialLinkClass *klass)
{
    TmLinkClass *link_class = TM_LINK_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_serial_link_finalize;
    link_class->open = tm_serial_link_open;
    link_class->close = tm_serial_link_close;
    link_class->read = tm_serial_link_read;
    link_class->write = tm_serial_link_write;
    link_class->set_baud = tm_serial_link_set_baud;
}

static void
tm_serial_link_init(TmSerialLink *self)
{
    self->fd = -1;
}

TmLink *
tm_serial_link_new(const gchar *path, guint baud, const gchar *names)
{
    TmSerialLink *self = g_object_new(tm_serial_link_get_type(), NULL);

    self->path = g_strdup(path);
    self->names = g_strdup(names);
    self->baud = baud;
    return TM_LINK(self);
}

TmLink *
tm_link_new_for_port(const gchar *path, guint baud)
{
    return tm_serial_link_new(path, baud, tm_is_pty(path) ? NULL : TM_STABLE_PORT_NAMES);
}
