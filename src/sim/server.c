#include "sim/server.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "link/pty.h"

#define READ_BYTES 4096
/* What a host has not read is dropped past this, as a wire would drop it. */
#define MAX_UNSENT_BYTES (256 * 1024)

struct TmSimServer {
    GThread *thread;
    gint wake_fd;

    GMutex mutex; /* guards the rest */
    TmEmulator *emulator;
    gboolean is_stopping;
    gboolean is_unplugged;
    GSocket *listener;
    gint host_fd;
    gint pty_slave_fd; /* kept open, so that the master sees no hang-up between hosts */
    GByteArray *unsent;
};

static void
set_host(TmSimServer *server, gint fd)
{
    if (server->host_fd >= 0) {
        /* The thread may be waiting on it, which would put off the close. */
        shutdown(server->host_fd, SHUT_RDWR);
        close(server->host_fd);
        tm_emulator_set_host(server->emulator, FALSE);
    }
    server->host_fd = fd;
    g_byte_array_set_size(server->unsent, 0);
    if (fd >= 0)
        tm_emulator_set_host(server->emulator, TRUE);
}

static void
accept_host(TmSimServer *server)
{
    const gint fd =
        accept4(g_socket_get_fd(server->listener), NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

    if (fd < 0)
        return;
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(const gint){1}, sizeof(gint));
    set_host(server, fd);
    if (server->is_unplugged)
        set_host(server, -1);
}

static void
read_host(TmSimServer *server)
{
    guint8 data[READ_BYTES];
    const gssize count = read(server->host_fd, data, sizeof data);

    if (count > 0)
        tm_emulator_feed(server->emulator, data, (gsize)count);
    else if (count == 0 || (errno != EAGAIN && errno != EINTR))
        set_host(server, -1);
}

static void
write_host(TmSimServer *server)
{
    GByteArray *unsent = server->unsent;
    gssize count = unsent->len;

    if (server->host_fd >= 0 && unsent->len > 0)
        count = server->pty_slave_fd >= 0
                    ? write(server->host_fd, unsent->data, unsent->len)
                    : send(server->host_fd, unsent->data, unsent->len, MSG_NOSIGNAL);
    if (unsent->len > MAX_UNSENT_BYTES)
        count = unsent->len;
    if (count > 0)
        g_byte_array_remove_range(unsent, 0, (guint)count);
}

/* Waits, with the mutex released, for the host or for `deadline`. */
static void
wait_for_work(TmSimServer *server, gint64 deadline)
{
    const gboolean is_listening = server->host_fd < 0 && server->listener != NULL;
    struct pollfd fds[] = {
        {server->wake_fd, POLLIN},
        {is_listening ? g_socket_get_fd(server->listener) : server->host_fd,
         (gshort)(POLLIN | (server->unsent->len > 0 ? POLLOUT : 0))},
    };
    const gint64 left_us = deadline - g_get_monotonic_time();
    const struct timespec timeout = {MAX(left_us, 0) / G_USEC_PER_SEC,
                                     MAX(left_us, 0) % G_USEC_PER_SEC * 1000};
    eventfd_t ignored = 0;

    g_mutex_unlock(&server->mutex);
    ppoll(fds, G_N_ELEMENTS(fds), deadline != TM_NEVER ? &timeout : NULL, NULL);
    g_mutex_lock(&server->mutex);

    if (fds[0].revents != 0)
        eventfd_read(server->wake_fd, &ignored);
    else if (fds[1].revents != 0 && is_listening)
        accept_host(server);
    else if (fds[1].revents != 0 && server->host_fd >= 0)
        read_host(server);
}

static gpointer
serve(gpointer data)
{
    TmSimServer *server = data;

    /* By default a wait may end 50 us late, which would add up over a cycle's exchanges. */
    prctl(PR_SET_TIMERSLACK, 1UL);
    g_mutex_lock(&server->mutex);
    while (!server->is_stopping) {
        const gint64 next = tm_emulator_poll(server->emulator, server->unsent);

        write_host(server);
        wait_for_work(server, next);
    }
    g_mutex_unlock(&server->mutex);
    return NULL;
}

TmSimServer *
tm_sim_server_new(TmEmulator *emulator)
{
    TmSimServer *server = g_atomic_rc_box_new0(TmSimServer);

    g_mutex_init(&server->mutex);
    server->wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    server->emulator = g_object_ref(emulator);
    server->host_fd = server->pty_slave_fd = -1;
    server->unsent = g_byte_array_new();
    server->thread = g_thread_new("emulator", serve, server);
    return server;
}

TmSimServer *
tm_sim_server_ref(TmSimServer *server)
{
    return g_atomic_rc_box_acquire(server);
}

static void
clear_server(TmSimServer *server)
{
    tm_sim_server_lock(server);
    server->is_stopping = TRUE;
    tm_sim_server_unlock(server);
    g_thread_join(server->thread);

    set_host(server, -1);
    if (server->pty_slave_fd >= 0)
        close(server->pty_slave_fd);
    close(server->wake_fd);
    g_clear_object(&server->listener);
    g_object_unref(server->emulator);
    g_byte_array_unref(server->unsent);
    g_mutex_clear(&server->mutex);
}

void
tm_sim_server_unref(TmSimServer *server)
{
    g_atomic_rc_box_release_full(server, (GDestroyNotify)clear_server);
}

TmEmulator *
tm_sim_server_lock(TmSimServer *server)
{
    g_mutex_lock(&server->mutex);
    return server->emulator;
}

void
tm_sim_server_unlock(TmSimServer *server)
{
    eventfd_write(server->wake_fd, 1);
    g_mutex_unlock(&server->mutex);
}

void
tm_sim_server_attach(TmSimServer *server, gint fd)
{
    tm_sim_server_lock(server);
    set_host(server, fd);
    if (server->is_unplugged)
        set_host(server, -1);
    tm_sim_server_unlock(server);
}

void
tm_sim_server_set_plugged(TmSimServer *server, gboolean is_plugged)
{
    tm_sim_server_lock(server);
    server->is_unplugged = !is_plugged;
    if (!is_plugged)
        set_host(server, -1);
    tm_sim_server_unlock(server);
}

/* GIO takes port 0 only as a default, not in the text. */
static GSocketAddress *
resolve(const gchar *where, GError **error)
{
    const gboolean wants_free_port = g_str_has_suffix(where, ":0");
    g_autofree gchar *text = g_strndup(where, strlen(where) - (wants_free_port ? 2 : 0));
    g_autoptr(GSocketConnectable) parsed =
        *text != ':' && *text != '\0' ? g_network_address_parse(text, 0, NULL) : NULL;
    g_autoptr(GSocketAddressEnumerator) addresses = NULL;

    if (parsed == NULL ||
        (!wants_free_port && g_network_address_get_port(G_NETWORK_ADDRESS(parsed)) == 0)) {
        tm_set_refusal(error, "expected HOST:PORT, such as 127.0.0.1:0");
        return NULL;
    }
    if (g_ascii_strcasecmp(g_network_address_get_hostname(G_NETWORK_ADDRESS(parsed)),
                           "localhost") == 0)
        return g_inet_socket_address_new_from_string(
            "127.0.0.1", g_network_address_get_port(G_NETWORK_ADDRESS(parsed)));
    addresses = g_socket_connectable_enumerate(parsed);
    return g_socket_address_enumerator_next(addresses, NULL, error);
}

gchar *
tm_sim_server_listen(TmSimServer *server, const gchar *where, GError **error)
{
    g_autoptr(GSocketAddress) wanted = resolve(where, error);
    g_autoptr(GSocket) listener = NULL;
    g_autoptr(GSocketAddress) bound = NULL;
    g_autofree gchar *text = NULL;

    if (wanted != NULL)
        listener = g_socket_new(g_socket_address_get_family(wanted), G_SOCKET_TYPE_STREAM,
                                G_SOCKET_PROTOCOL_TCP, error);
    if (listener != NULL && g_socket_bind(listener, wanted, TRUE, error) &&
        g_socket_listen(listener, error))
        bound = g_socket_get_local_address(listener, error);
    if (bound == NULL) {
        g_prefix_error(error, "cannot listen on '%s': ", where);
        return NULL;
    }
    tm_sim_server_lock(server);
    server->listener = g_steal_pointer(&listener);
    tm_sim_server_unlock(server);
    text = g_socket_connectable_to_string(G_SOCKET_CONNECTABLE(bound));
    return g_strconcat("//", text, NULL);
}

gchar *
tm_sim_server_open_pty(TmSimServer *server, GError **error)
{
    const gint master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    gchar path[64];
    gint slave = -1;

    if (master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0 &&
        ptsname_r(master, path, sizeof path) == 0)
        slave = tm_pty_open(path);
    if (slave < 0) {
        g_set_error(error, TM_LINK_ERROR, TM_LINK_ERROR_UNAVAILABLE,
                    "cannot make a pseudo-terminal: %s", g_strerror(errno));
        if (master >= 0)
            close(master);
        return NULL;
    }
    tm_sim_server_lock(server);
    server->pty_slave_fd = slave;
    set_host(server, master);
    tm_sim_server_unlock(server);
    return g_strdup(path);
}
