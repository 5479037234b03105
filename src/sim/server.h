/* Runs an emulator on a thread of its own, for one host at a time. Tags outlive connections. */
#pragma once

#include "link/link.h"
#include "sim/emulator.h"

typedef struct TmSimServer TmSimServer;

/* Reference-counted. The last unref stops the thread. */
TmSimServer *tm_sim_server_new(TmEmulator *emulator);
TmSimServer *tm_sim_server_ref(TmSimServer *server);
void tm_sim_server_unref(TmSimServer *server);

/* Each returns what follows "FAMILY:" in an address for it, which the caller owns. Call one, once.
 * `where` is HOST:PORT, and port 0 takes a free one. */
gchar *tm_sim_server_listen(TmSimServer *server, const gchar *where, GError **error);
gchar *tm_sim_server_open_pty(TmSimServer *server, GError **error);
/* Serves a connected descriptor, which it takes, in place of the present host. -1 drops the host.
 */
void tm_sim_server_attach(TmSimServer *server, gint fd);
/* Pulls the cable, or puts it back. While it is out, a host that comes is dropped at once. */
void tm_sim_server_set_plugged(TmSimServer *server, gboolean is_plugged);

/* A link to the server within this process. */
TmLink *tm_sim_link_new(TmSimServer *server);

/* Between these two, the calling thread may use the emulator. */
TmEmulator *tm_sim_server_lock(TmSimServer *server);
void tm_sim_server_unlock(TmSimServer *server);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmSimServer, tm_sim_server_unref)
