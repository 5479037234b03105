/* A link to an emulator in the same process. It is a socket pair, so that the real driver runs
 * exactly as it does on a wire. */
#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/server.h"

G_DECLARE_FINAL_TYPE(TmSimLink, tm_sim_link, TM, SIM_LINK, TmLink)

struct _TmSimLink {
    TmLink parent;
    TmSimServer *server;
    gint fd;
};

G_DEFINE_FINAL_TYPE(TmSimLink, tm_sim_link, TM_TYPE_LINK)

static gint
tm_sim_link_open(TmLink *link, GCancellable *cancellable, GError **error)
{
    TmSimLink *self = TM_SIM_LINK(link);
    gint ends[2];

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends) != 0) {
        g_set_error(error, TM_LINK_ERROR, TM_LINK_ERROR_UNAVAILABLE,
                    "cannot reach the emulator: %s", g_strerror(errno));
        return -1;
    }
    tm_sim_server_attach(self->server, ends[1]);
    self->fd = ends[0];
    return self->fd;
}

static void
tm_sim_link_close(TmLink *link)
{
    close(TM_SIM_LINK(link)->fd);
}

static gssize
tm_sim_link_write(TmLink *link, gint fd, const guint8 *data, gsize length)
{
    return send(fd, data, length, MSG_NOSIGNAL);
}

static void
tm_sim_link_finalize(GObject *object)
{
    tm_sim_server_unref(TM_SIM_LINK(object)->server);
    G_OBJECT_CLASS(tm_sim_link_parent_class)->finalize(object);
}

static void
tm_sim_link_class_init(TmSimLinkClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_sim_link_finalize;
    TM_LINK_CLASS(klass)->open = tm_sim_link_open;
    TM_LINK_CLASS(klass)->close = tm_sim_link_close;
    TM_LINK_CLASS(klass)->write = tm_sim_link_write;
}

static void
tm_sim_link_init(TmSimLink *self)
{
}

TmLink *
tm_sim_link_new(TmSimServer *server)
{
    TmSimLink *self = g_object_new(tm_sim_link_get_type(), NULL);

    self->server = tm_sim_server_ref(server);
    return TM_LINK(self);
}
