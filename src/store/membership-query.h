/* What the store's files on the plant share. All of these run within the caller's transaction. */
#pragma once

#include "store/query.h"

/* The next serial of the counter of a row of `lease`. */
#define LEASE_NEXT "coalesce((SELECT next FROM counter WHERE name = lease.counter), 0)"

/* Runs static statements, up to a NULL. Those that have a parameter get `text`. */
gboolean tm_store_run_each(TmStore *store, const gchar *const *statements, const gchar *text,
                           GError **error);

/* membership.c */
gboolean tm_store_become_copy(TmStore *store, const gchar *why, GError **error);
gboolean tm_store_end_membership(TmStore *store, GError **error);

/* leases.c. `state` is "live" or "doubted". */
gboolean tm_store_end_leases(TmStore *store, const gchar *state, GError **error);
gboolean tm_store_cut_leases(TmStore *store, const gchar *counter, gint64 first, gint64 last,
                             GError **error);

/* outbox.c */
gboolean tm_store_open_outbox(TmStore *store, GError **error);
gboolean tm_store_close_outbox(TmStore *store, GError **error);
/* Queues every row anew. */
gboolean tm_store_fill_backlog(TmStore *store, GError **error);
