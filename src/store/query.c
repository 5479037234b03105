#include "store/query.h"

#include "base/error.h"

static const struct {
    gint result;
    TmStoreError code;
    const gchar *text;
} failures[] = {
    {SQLITE_FULL, TM_STORE_ERROR_DISK, "the disk is full; free some space"},
    {SQLITE_READONLY, TM_STORE_ERROR_DISK, "it is read-only; check its permissions and its disk"},
    {SQLITE_BUSY, TM_STORE_ERROR_DISK, "another program keeps it locked; close that program"},
    {SQLITE_CANTOPEN, TM_STORE_ERROR_DISK, "it cannot be opened; check its folder and permissions"},
    {SQLITE_IOERR, TM_STORE_ERROR_DISK, "the disk is full or failing"},
    {SQLITE_NOTADB, TM_STORE_ERROR_UNUSABLE, "it is not a database"},
    {SQLITE_CORRUPT, TM_STORE_ERROR_UNUSABLE, "the database is damaged; restore a backup"},
};

gboolean
tm_store_fail(const TmStore *store, sqlite3 *db, GError **error)
{
    const gint result = sqlite3_errcode(db) & 0xFF;
    const gint cause =
        result == SQLITE_IOERR || result == SQLITE_CANTOPEN ? sqlite3_system_errno(db) : 0;

    if (result == SQLITE_INTERRUPT && !tm_store_may_go_on(store, error))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(failures); i++) {
        if (failures[i].result == result && cause != 0)
            return tm_fail(error, TM_STORE_ERROR, failures[i].code, "%s: %s (%s)", store->path,
                           failures[i].text, g_strerror(cause));
        if (failures[i].result == result)
            return tm_fail(error, TM_STORE_ERROR, failures[i].code, "%s: %s", store->path,
                           failures[i].text);
    }
    return tm_fail(error, TM_STORE_ERROR,
                   result == SQLITE_CONSTRAINT ? TM_STORE_ERROR_CONFLICT : TM_STORE_ERROR_UNUSABLE,
                   "%s: %s", store->path, sqlite3_errmsg(db));
}

gboolean
tm_store_execute(TmStore *store, const gchar *sql, GError **error)
{
    return sqlite3_exec(store->db, sql, NULL, NULL, NULL) == SQLITE_OK ||
           tm_store_fail(store, store->db, error);
}

static void
note_result(TmQuery *query, gint result)
{
    if (result != SQLITE_OK && result != SQLITE_ROW && result != SQLITE_DONE &&
        query->error == NULL)
        tm_store_fail(query->store, query->store->db, &query->error);
}

TmQuery
tm_query(TmStore *store, const gchar *sql)
{
    TmQuery query = {store, g_hash_table_lookup(store->statements, sql)};

    if (query.statement != NULL)
        return query;
    note_result(&query, sqlite3_prepare_v3(store->db, sql, -1, SQLITE_PREPARE_PERSISTENT,
                                           &query.statement, NULL));
    if (query.statement != NULL)
        g_hash_table_insert(store->statements, (gpointer)sql, query.statement);
    return query;
}

void
tm_query_clear(TmQuery *query)
{
    if (query->statement != NULL) {
        sqlite3_reset(query->statement);
        sqlite3_clear_bindings(query->statement);
    }
    g_clear_error(&query->error);
    query->statement = NULL;
}

void
tm_bind_text(TmQuery *query, const gchar *text)
{
    if (query->error == NULL)
        note_result(query, sqlite3_bind_text(query->statement, ++query->parameter, text, -1,
                                             SQLITE_STATIC));
}

void
tm_bind_blob(TmQuery *query, const guint8 *data, gsize length)
{
    if (query->error == NULL)
        note_result(query, sqlite3_bind_blob64(query->statement, ++query->parameter, data, length,
                                               SQLITE_STATIC));
}

void
tm_bind_int(TmQuery *query, gint64 value)
{
    if (query->error == NULL)
        note_result(query, sqlite3_bind_int64(query->statement, ++query->parameter, value));
}

void
tm_bind_optional_int(TmQuery *query, gboolean is_set, gint64 value)
{
    if (is_set)
        tm_bind_int(query, value);
    else
        tm_bind_text(query, NULL);
}

gboolean
tm_query_next(TmQuery *query)
{
    const gint result = query->error == NULL ? sqlite3_step(query->statement) : SQLITE_DONE;

    note_result(query, result);
    query->column = 0;
    return result == SQLITE_ROW;
}

gboolean
tm_query_check(TmQuery *query, GError **error)
{
    if (query->error == NULL)
        return TRUE;
    g_propagate_error(error, g_error_copy(query->error));
    return FALSE;
}

gboolean
tm_query_run(TmQuery *query, GError **error)
{
    tm_query_next(query);
    return tm_query_check(query, error);
}

gboolean
tm_query_get_int(TmQuery *query, gint64 *value, GError **error)
{
    if (tm_query_next(query) && sqlite3_column_type(query->statement, 0) != SQLITE_NULL)
        *value = tm_take_int(query);
    if (query->statement != NULL)
        note_result(query, sqlite3_reset(query->statement));
    return tm_query_check(query, error);
}

const gchar *
tm_take_text(TmQuery *query)
{
    return (const gchar *)sqlite3_column_text(query->statement, query->column++);
}

const guint8 *
tm_take_blob(TmQuery *query, gsize *length)
{
    const guint8 *data = sqlite3_column_blob(query->statement, query->column);

    *length = (gsize)sqlite3_column_bytes(query->statement, query->column++);
    return data;
}

gint64
tm_take_int(TmQuery *query)
{
    return sqlite3_column_int64(query->statement, query->column++);
}

gint64
tm_take_optional_int(TmQuery *query, gboolean *is_set)
{
    *is_set = sqlite3_column_type(query->statement, query->column) != SQLITE_NULL;
    return tm_take_int(query);
}
