/* SQL with parameters, for the files of the store alone.
 *
 *     g_auto(TmQuery) query = tm_query(store, "SELECT next FROM counter WHERE name = ?");
 *     tm_bind_text(&query, name);
 *     if (tm_query_next(&query))
 *         next = tm_take_int(&query);
 *     return tm_query_check(&query, error);
 *
 * Parameters are bound, and columns taken, from left to right. After a failure every call does
 * nothing, and tm_query_check() reports it. */
#pragma once

#include <sqlite3.h>

#include "recipe/protection.h"
#include "store/access.h"
#include "store/watch.h"

struct TmStore {
    gchar *path;
    sqlite3 *db;
    GHashTable *statements; /* by the address of their text */
    gint lock_fd;           /* holds the lock on the batch that is being run */
    gboolean had_journal;   /* when it was opened */
    gboolean was_made;      /* its file, when it was opened */
    gchar *uuid;
    TmUser user;
    GHashTable *ledger; /* counter name -> its open ledger file */
    /* The latest that a record had. Nearly every record repeats it, and parsing it is slow. */
    gchar *protection_text;
    TmProtection protection;
    GCancellable *cancellable; /* these two are borrowed, and may be NULL */
    TmProgress *progress;
};

typedef struct {
    TmStore *store;
    sqlite3_stmt *statement;
    gint parameter;
    gint column;
    GError *error;
} TmQuery;

/* `sql` must be a static string. One statement cannot be in two queries at once. */
TmQuery tm_query(TmStore *store, const gchar *sql);
void tm_query_clear(TmQuery *query);

/* Text and blobs must outlive the query. NULL binds NULL. */
void tm_bind_text(TmQuery *query, const gchar *text);
void tm_bind_blob(TmQuery *query, const guint8 *data, gsize length);
void tm_bind_int(TmQuery *query, gint64 value);
void tm_bind_optional_int(TmQuery *query, gboolean is_set, gint64 value);

gboolean tm_query_next(TmQuery *query);
gboolean tm_query_check(TmQuery *query, GError **error);
/* Both, for a statement that gives no rows. */
gboolean tm_query_run(TmQuery *query, GError **error);
/* The first column of the first row; unchanged if there is none. */
gboolean tm_query_get_int(TmQuery *query, gint64 *value, GError **error);

/* Text and blobs last until the next row. */
const gchar *tm_take_text(TmQuery *query);
const guint8 *tm_take_blob(TmQuery *query, gsize *length);
gint64 tm_take_int(TmQuery *query);
gint64 tm_take_optional_int(TmQuery *query, gboolean *is_set);

/* Statements with no parameters. */
gboolean tm_store_execute(TmStore *store, const gchar *sql, GError **error);
/* Fails with what the connection's last error means to a user. */
gboolean tm_store_fail(const TmStore *store, sqlite3 *db, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmQuery, tm_query_clear)
