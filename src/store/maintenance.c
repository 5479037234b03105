#include "store/maintenance.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "store/query.h"

#define MAX_FAULTS_A_RULE 20

/* Each gives a sentence for every row that breaks it. */
static const gchar *const rules[] = {
    "SELECT 'the file is damaged: ' || integrity_check FROM pragma_integrity_check "
    "WHERE integrity_check <> 'ok'",

    "SELECT 'a row of ' || \"table\" || ' refers to a missing ' || parent FROM "
    "pragma_foreign_key_check",

    "SELECT 'the index ' || column1 || ' is missing' FROM (VALUES ('no_identity_twice'), "
    "('one_good_entry_a_tag')) WHERE column1 NOT IN (SELECT name FROM sqlite_schema)",

    "SELECT count(*) || ' tags hold the identity ' || identity FROM record NOT INDEXED "
    "WHERE identity IS NOT NULL AND released = 0 GROUP BY identity HAVING count(*) > 1",

    "SELECT 'the counter ' || counter || ' is behind its serial ' || max(serial) FROM record "
    "LEFT JOIN counter ON counter.name = record.counter WHERE from_counter "
    "GROUP BY counter HAVING max(serial) >= coalesce(max(next), 0)",

    "SELECT 'record ' || id || ' is ' || outcome || ' and names no tag' FROM record "
    "WHERE outcome <> 'rejected' AND tag IS NULL",

    "SELECT 'record ' || id || ' locks a tag and holds no password for it' FROM record "
    "WHERE (protection || ' ') LIKE '%=lock %' AND coalesce(access_password, current_password, 0) "
    "= 0 "
    "AND is_decisive",

    "SELECT 'the totals of the batch ' || name || ' differ from its records' FROM batch WHERE "
    "(good, rejected, interrupted, killed, already_encoded) IS NOT (SELECT "
    "count(*) FILTER (WHERE outcome = 'good'), count(*) FILTER (WHERE outcome = 'rejected'), "
    "count(*) FILTER (WHERE outcome = 'interrupted'), count(*) FILTER (WHERE outcome = 'killed'), "
    "count(*) FILTER (WHERE outcome = 'already-encoded') FROM record WHERE batch = batch.id)",

    "SELECT 'records of the batch ' || name || ' are missing' FROM batch WHERE "
    "(SELECT count(*) <> coalesce(max(sequence), 0) FROM record WHERE batch = batch.id)",
};

GPtrArray *
tm_store_check(TmStore *store, GError **error)
{
    g_autoptr(GPtrArray) faults = g_ptr_array_new_with_free_func(g_free);
    g_auto(TmTransaction) transaction = {0};

    if (!tm_store_begin_reading(store, &transaction, error))
        return NULL;
    for (gsize i = 0; i < G_N_ELEMENTS(rules); i++) {
        g_auto(TmQuery) query = tm_query(store, rules[i]);

        for (guint found = 0; found < MAX_FAULTS_A_RULE && tm_query_next(&query); found++)
            g_ptr_array_add(faults, g_strdup(tm_take_text(&query)));
        if (g_error_matches(query.error, TM_STORE_ERROR, TM_STORE_ERROR_UNUSABLE)) {
            g_ptr_array_add(faults, g_strdup(query.error->message));
            break;
        }
        if (!tm_query_check(&query, error))
            return NULL;
    }
    return g_steal_pointer(&faults);
}

static gboolean
is_backup(const gchar *path)
{
    g_autofree gchar *escaped = g_uri_escape_string(path, "/", FALSE);
    g_autofree gchar *uri = g_strconcat("file:", escaped, "?immutable=1", NULL);
    g_autofree gchar *log = g_strconcat(path, "-wal", NULL);
    sqlite3_stmt *statement = NULL;
    sqlite3 *db = NULL;
    const gboolean is_copy =
        !g_file_test(log, G_FILE_TEST_EXISTS) &&
        sqlite3_open_v2(uri, &db, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, NULL) == SQLITE_OK &&
        sqlite3_prepare_v2(db, "SELECT 1 FROM station WHERE is_copy", -1, &statement, NULL) ==
            SQLITE_OK &&
        sqlite3_step(statement) == SQLITE_ROW;

    sqlite3_finalize(statement);
    sqlite3_close(db);
    return is_copy;
}

static gboolean
copy_to(TmStore *store, const gchar *path, const gchar *shown, GError **error)
{
    const TmStore target = {.path = (gchar *)shown};
    sqlite3_backup *backup = NULL;
    sqlite3 *db = NULL;
    gboolean ok = sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE, NULL) == SQLITE_OK &&
                  (backup = sqlite3_backup_init(db, "main", store->db, "main")) != NULL;

    /* In one step, so that it is one snapshot however much is written meanwhile. */
    ok = ok && sqlite3_backup_step(backup, -1) == SQLITE_DONE;
    ok = sqlite3_backup_finish(backup) == SQLITE_OK && ok &&
         sqlite3_exec(db, "PRAGMA journal_mode = DELETE; UPDATE station SET is_copy = 1", NULL,
                      NULL, NULL) == SQLITE_OK;
    if (!ok)
        tm_store_fail(&target, db, error);
    sqlite3_close(db);
    return ok;
}

gboolean
tm_store_backup(TmStore *store, const gchar *path, GError **error)
{
    g_autofree gchar *absolute = g_canonicalize_filename(path, NULL);
    g_autofree gchar *temporary = g_strconcat(absolute, ".XXXXXX", NULL);
    gint fd = -1;

    if (g_file_test(path, G_FILE_TEST_EXISTS) && !is_backup(absolute))
        return tm_refuse(error, "%s exists and is not an earlier backup; it is left as it is",
                         path);
    fd = g_mkstemp_full(temporary, O_WRONLY | O_CLOEXEC, 0600);
    if (fd < 0)
        return tm_refuse(error, "%s: %s", path, g_strerror(errno));
    close(fd);
    if (copy_to(store, temporary, path, error) &&
        ((rename(temporary, absolute) == 0 && tm_directory_sync_parent(absolute)) ||
         tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DISK, "%s: %s", path, g_strerror(errno))))
        return TRUE;
    unlink(temporary);
    return FALSE;
}

/* Every table is asked, but for the two that a new database starts with a row in. */
static gboolean
is_blank(TmStore *store)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT group_concat(printf('SELECT 1 FROM \"%w\"', name), ' UNION ALL ') "
               "FROM sqlite_schema WHERE type = 'table' AND name NOT IN ('station', 'era')");
    sqlite3_stmt *rows = NULL;
    const gboolean has_none =
        tm_query_next(&query) &&
        sqlite3_prepare_v2(store->db, tm_take_text(&query), -1, &rows, NULL) == SQLITE_OK &&
        sqlite3_step(rows) == SQLITE_DONE;

    sqlite3_finalize(rows);
    return has_none;
}

/* SQLite gives up its log only for the sole user of a file, and the lock then lasts until the store
 * is freed. A program that has opened the file and not yet read it finds that it has gone, and
 * SQLite refuses its first write. */
void
tm_store_unmake(TmStore *store)
{
    if (!store->was_made || !is_blank(store))
        return;
    sqlite3_busy_timeout(store->db, 0);
    if (!tm_store_execute(
            store, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = DELETE; BEGIN EXCLUSIVE",
            NULL))
        return;
    if (is_blank(store))
        unlink(store->path);
    tm_store_execute(store, "ROLLBACK", NULL);
}
