/* A TCP connection to a reader. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include "link/link.h"

#define CONNECT_TIMEOUT_S 3
/* A pulled network cable sends nothing; these find it while the station waits for a trigger. */
#define KEEPALIVE_IDLE_S 2
#define UNANSWERED_LIMIT_MS 5000

G_DECLARE_FINAL_TYPE(TmTcpLink, tm_tcp_link, TM, TCP_LINK, TmLink)

struct _TmTcpLink {
    TmLink parent;
    gchar *host;
    guint16 port;
    GSocketConnection *connection;
};

G_DEFINE_FINAL_TYPE(TmTcpLink, tm_tcp_link, TM_TYPE_LINK)

static gint
tm_tcp_link_open(TmLink *link, GCancellable *cancellable, GError **error)
{
    TmTcpLink *self = TM_TCP_LINK(link);
    g_autoptr(GSocketClient) client = g_socket_client_new();
    g_autoptr(GSocketConnectable) address = g_network_address_new(self->host, self->port);
    g_autoptr(GError) cause = NULL;
    GSocket *socket = NULL;

    g_socket_client_set_timeout(client, CONNECT_TIMEOUT_S);
    g_socket_client_set_enable_proxy(client, FALSE);
    self->connection = g_socket_client_connect(client, address, cancellable, &cause);
    if (self->connection == NULL) {
        g_set_error(error, TM_LINK_ERROR, TM_LINK_ERROR_UNAVAILABLE,
                    "no reader at %s port %u (%s); check its address, power and cable", self->host,
                    self->port, cause->message);
        return -1;
    }
    socket = g_socket_connection_get_socket(self->connection);
    g_socket_set_keepalive(socket, TRUE);
    g_socket_set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1, NULL);
    g_socket_set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_IDLE_S, NULL);
    g_socket_set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, 1, NULL);
    g_socket_set_option(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, UNANSWERED_LIMIT_MS, NULL);
    return g_socket_get_fd(socket);
}

static void
tm_tcp_link_close(TmLink *link)
{
    TmTcpLink *self = TM_TCP_LINK(link);

    g_io_stream_close(G_IO_STREAM(self->connection), NULL, NULL);
    g_clear_object(&self->connection);
}

static gssize
tm_tcp_link_write(TmLink *link, gint fd, const guint8 *data, gsize length)
{
    return send(fd, data, length, MSG_NOSIGNAL);
}

static void
tm_tcp_link_finalize(GObject *object)
{
    g_free(TM_TCP_LINK(object)->host);
    G_OBJECT_CLASS(tm_tcp_link_parent_class)->finalize(object);
}

static void
tm_tcp_link_class_init(TmTcpLinkClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_tcp_link_finalize;
    TM_LINK_CLASS(klass)->open = tm_tcp_link_open;
    TM_LINK_CLASS(klass)->close = tm_tcp_link_close;
    TM_LINK_CLASS(klass)->write = tm_tcp_link_write;
}

static void
tm_tcp_link_init(TmTcpLink *self)
{
}

TmLink *
tm_link_new_for_tcp(const gchar *host, guint16 port)
{
    TmTcpLink *self = g_object_new(tm_tcp_link_get_type(), NULL);

    self->host = g_strdup(host);
    self->port = port;
    return TM_LINK(self);
}
