/* The station's SQLite database. Every commit is on disk when it returns.
 *
 * A store is used by one thread at a time; several stores, in any processes, may share a file. */
#pragma once

#include <glib.h>

#define TM_STORE_ERROR (tm_store_error_quark())

typedef enum {
    TM_STORE_ERROR_UNUSABLE, /* no database of this version of Tagmill, or damaged */
    TM_STORE_ERROR_DISK,     /* full, read-only, locked or failing */
    TM_STORE_ERROR_CONFLICT, /* the change would break one of the database's own rules */
    TM_STORE_ERROR_NOT_FOUND,
    TM_STORE_ERROR_DENIED, /* the user lacks the right, or the PIN is wrong */
} TmStoreError;

GQuark tm_store_error_quark(void);

typedef struct TmStore TmStore;

typedef enum {
    TM_STORE_EXISTING,
    TM_STORE_CREATE, /* for a run: made if need be, readable by its owner only */
} TmStoreMode;

/* Where the production database and the one for sim: addresses are kept. The caller owns it. */
gchar *tm_store_get_default_path(gboolean is_rehearsal);

/* Brings an older database up to date, after making a backup beside it. Refuses, untouched, a file
 * that is no Tagmill database or is from a newer version. */
TmStore *tm_store_open(const gchar *path, TmStoreMode mode, GError **error);
void tm_store_free(TmStore *store);
const gchar *tm_store_get_path(const TmStore *store);

/* A transaction, which is rolled back unless it is committed:
 *
 *     g_auto(TmTransaction) transaction = {0};
 *     if (!tm_store_begin(store, &transaction, error)) ... */
typedef struct {
    TmStore *store;
} TmTransaction;

/* Waits for other writers, and keeps them out. */
gboolean tm_store_begin(TmStore *store, TmTransaction *transaction, GError **error);
/* Gives a view that does not change, and holds up no writer. */
gboolean tm_store_begin_reading(TmStore *store, TmTransaction *transaction, GError **error);
gboolean tm_transaction_commit(TmTransaction *transaction, GError **error);
void tm_transaction_clear(TmTransaction *transaction);

/* Adds a line, in the user's name, to the append-only audit trail. */
gboolean tm_store_audit(TmStore *store, const gchar *action, const gchar *detail, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmStore, tm_store_free)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmTransaction, tm_transaction_clear)
