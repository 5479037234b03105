#include "store/migrate.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

#define BUSY_TIMEOUT_MS 5000

G_DEFINE_QUARK(TmStoreError, tm_store_error)

gchar *
tm_store_get_default_path(gboolean is_rehearsal)
{
    return g_build_filename(g_get_user_data_dir(), "tagmill",
                            is_rehearsal ? "rehearsal.db" : "station.db", NULL);
}

static gboolean
make_file(const gchar *path, GError **error)
{
    g_autofree gchar *directory = g_path_get_dirname(path);
    g_autofree gchar *own = tm_store_get_default_path(FALSE);
    g_autofree gchar *own_directory = g_path_get_dirname(own);
    gint fd = -1;

    /* Another missing folder is more likely a slip, or a disk that is not mounted. */
    if (g_str_equal(directory, own_directory))
        g_mkdir_with_parents(directory, 0700);
    /* The file holds passwords. SQLite gives its journals the same mode. */
    fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (fd >= 0)
        close(fd);
    return fd >= 0 || errno == EEXIST ||
           tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DISK,
                   "%s: the database cannot be made: %s", path, g_strerror(errno));
}

/* SQLite makes these with the database's mode. Made while that was read-only, they would keep it
 * so after it has been mended. */
static void
mend_journals(const gchar *path, mode_t mode)
{
    static const gchar *const suffixes[] = {"-wal", "-shm"};

    for (gsize i = 0; (mode & S_IWUSR) != 0 && i < G_N_ELEMENTS(suffixes); i++) {
        g_autofree gchar *journal = g_strconcat(path, suffixes[i], NULL);
        struct stat status;

        if (lstat(journal, &status) == 0 && S_ISREG(status.st_mode) &&
            (status.st_mode & S_IWUSR) == 0)
            chmod(journal, mode & (S_IRWXU | S_IRWXG | S_IRWXO));
    }
}

static gboolean
check_file(const gchar *path, TmStoreMode mode, GError **error)
{
    struct stat status;

    if (stat(path, &status) == 0 && S_ISREG(status.st_mode)) {
        /* An empty file that was put there first is about to become the database. */
        if (status.st_size == 0 && mode == TM_STORE_CREATE)
            chmod(path, status.st_mode & S_IRWXU);
        mend_journals(path, status.st_mode);
        return TRUE;
    }
    if (g_file_test(path, G_FILE_TEST_EXISTS))
        return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_UNUSABLE, "%s: it is not a database",
                       path);
    return mode == TM_STORE_CREATE ? make_file(path, error)
                                   : tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND,
                                             "%s: there is no such database", path);
}

static gboolean
read_uuid(TmStore *store, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT uuid FROM station");

    if (tm_query_next(&query))
        store->uuid = g_strcanon(g_strdup(tm_take_text(&query)), "0123456789abcdef", '_');
    return tm_query_check(&query, error) &&
           (store->uuid != NULL ||
            tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_UNUSABLE,
                    "%s: the database is damaged; restore a backup", store->path));
}

static void
finalize_statement(gpointer statement)
{
    sqlite3_finalize(statement);
}

TmStore *
tm_store_open(const gchar *path, TmStoreMode mode, GError **error)
{
    g_autoptr(TmStore) store = g_new0(TmStore, 1);
    /* Absolute, so that SQLite takes no name for ":memory:" or a URI. */
    g_autofree gchar *absolute = g_canonicalize_filename(path, NULL);
    g_autofree gchar *journal = g_strconcat(path, "-wal", NULL);

    store->path = g_strdup(path);
    store->lock_fd = -1;
    store->had_journal = g_file_test(journal, G_FILE_TEST_EXISTS);
    store->was_made = !g_file_test(path, G_FILE_TEST_EXISTS);
    store->statements = g_hash_table_new_full(NULL, NULL, NULL, finalize_statement);
    if (!check_file(path, mode, error))
        return NULL;
    if (sqlite3_open_v2(absolute, &store->db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL) !=
        SQLITE_OK) {
        tm_store_fail(store, store->db, error);
        return NULL;
    }
    sqlite3_busy_timeout(store->db, BUSY_TIMEOUT_MS);
    if (!tm_store_execute(store, "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON", error) ||
        !tm_store_migrate(store, mode, error) || !read_uuid(store, error))
        return NULL;
    return g_steal_pointer(&store);
}

void
tm_store_free(TmStore *store)
{
    g_clear_pointer(&store->ledger, g_hash_table_unref);
    g_hash_table_unref(store->statements);
    sqlite3_close(store->db);
    if (store->lock_fd >= 0)
        close(store->lock_fd);
    g_free(store->uuid);
    g_free(store->protection_text);
    g_free(store->path);
    g_free(store);
}

const gchar *
tm_store_get_path(const TmStore *store)
{
    return store->path;
}

static gboolean
run(TmStore *store, const gchar *sql, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, sql);

    return tm_query_run(&query, error);
}

gboolean
tm_store_begin(TmStore *store, TmTransaction *transaction, GError **error)
{
    transaction->store = run(store, "BEGIN IMMEDIATE", error) ? store : NULL;
    return transaction->store != NULL;
}

gboolean
tm_store_begin_reading(TmStore *store, TmTransaction *transaction, GError **error)
{
    transaction->store = run(store, "BEGIN", error) ? store : NULL;
    return transaction->store != NULL;
}

gboolean
tm_transaction_commit(TmTransaction *transaction, GError **error)
{
    if (!run(transaction->store, "COMMIT", error))
        return FALSE;
    transaction->store = NULL;
    return TRUE;
}

void
tm_transaction_clear(TmTransaction *transaction)
{
    /* After some failures SQLite has already rolled back. */
    if (transaction->store != NULL && !sqlite3_get_autocommit(transaction->store->db))
        run(transaction->store, "ROLLBACK", NULL);
    transaction->store = NULL;
}

gboolean
tm_store_audit(TmStore *store, const gchar *action, const gchar *detail, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "INSERT INTO audit (time, operator, action, detail) VALUES (?, ?, ?, ?)");

    tm_bind_int(&query, g_get_real_time());
    tm_bind_text(&query, tm_store_get_actor(store));
    tm_bind_text(&query, action);
    tm_bind_text(&query, detail);
    return tm_query_run(&query, error);
}
