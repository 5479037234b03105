/* The blocks of serials that the plant has given to this station. In a plant it spends no others.
 *
 * A lease is good only in the file, and until the restart of the machine, in which it was taken: a
 * disk image that was restored or cloned looks like any other restart. After one, a lease is
 * doubted, and the server's next answer replaces it. */
#pragma once

#include "base/table.h"
#include "store/store.h"

/* Moves *serial up to the first that is leased. Fails with TM_STORE_ERROR_NOT_FOUND, and says
 * what to do, if there is none. */
gboolean tm_store_find_leased(TmStore *store, const gchar *counter, gint64 *serial, GError **error);
/* Whether the station may spend all of the range, as far as a plant is concerned. */
gboolean tm_store_may_spend(TmStore *store, const gchar *counter, guint64 first, guint64 last);

typedef struct {
    guint64 held;        /* leased, and not yet spent */
    guint64 doubted;     /* the same, from before a restart */
    guint64 lowest;      /* at which a new lease may start */
    gboolean is_used_up; /* the plant has no more to give */
} TmStock;

/* Of the serials from `first` to `last`. */
gboolean tm_store_get_stock(TmStore *store, const gchar *counter, guint64 first, guint64 last,
                            TmStock *stock, GError **error);

typedef enum {
    TM_LEASES_COUNTER,
    TM_LEASES_HELD,
    TM_LEASES_DOUBTED,
} TmLeasesColumn;

/* A row for each counter with unspent leases. The caller owns the result. */
TmTable *tm_store_list_leases(TmStore *store, GError **error);

/* Puts doubted leases back into use, on the word of a user with TM_RIGHT_MANAGE_PLANT that the disk
 * was neither restored nor cloned. */
gboolean tm_store_trust_leases(TmStore *store, GError **error);
