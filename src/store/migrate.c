/* The database's version is the number of migrations that it has had. */
#include "store/migrate.h"

#include "base/clock.h"
#include "base/error.h"
#include "resources.h"
#include "store/maintenance.h"

#define APPLICATION_ID 0x54674D6C /* "TgMl" */
#define MIGRATIONS "/org/tagmill/migrations/"
#define WAL_PATIENCE_MS 5000
#define WAL_RETRY_MS 10

static gint
compare_names(gconstpointer a, gconstpointer b, gpointer unused)
{
    return g_strcmp0(*(const gchar *const *)a, *(const gchar *const *)b);
}

GPtrArray *
tm_migrations_load(const gchar *folder)
{
    g_auto(GStrv) names = g_resource_enumerate_children(tm_core_get_resource(), folder, 0, NULL);
    GPtrArray *scripts = g_ptr_array_new_null_terminated(1, g_free, TRUE);

    g_qsort_with_data(names, (gint)g_strv_length(names), sizeof *names, compare_names, NULL);
    for (gsize i = 0; names[i] != NULL; i++) {
        g_autofree gchar *path = g_strconcat(folder, names[i], NULL);
        g_autoptr(GBytes) text = g_resource_lookup_data(tm_core_get_resource(), path, 0, NULL);

        g_ptr_array_add(scripts, g_strdup(g_bytes_get_data(text, NULL)));
    }
    return scripts;
}

static gboolean
read_version(TmStore *store, guint latest, guint *version, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) "
                        "FROM pragma_application_id, pragma_user_version");

    if (!tm_query_next(&query))
        return tm_query_check(&query, error);

    const gint64 owner = tm_take_int(&query);
    const gint64 found = tm_take_int(&query);
    const gboolean is_empty = tm_take_int(&query) == 0 && owner == 0;

    *version = (guint)found;
    if (owner == APPLICATION_ID ? *version <= latest && found > 0 : is_empty && found == 0)
        return TRUE;
    /* Closing must not move its journal into a file that is not ours to change. */
    if (store->had_journal)
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    if (*version > latest && (owner == APPLICATION_ID || is_empty))
        return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_UNUSABLE,
                       "%s: it was made by a newer version of Tagmill (format %u; this one knows "
                       "%u); upgrade Tagmill",
                       store->path, *version, latest);
    return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_UNUSABLE,
                   "%s: it is another program's database, not Tagmill's", store->path);
}

/* SQLite does not wait for this change by itself, and two programs may be making the file. */
static gboolean
use_write_ahead_log(TmStore *store, GError **error)
{
    const gint64 deadline = tm_deadline_in(WAL_PATIENCE_MS);

    while (sqlite3_exec(store->db, "PRAGMA journal_mode = WAL", NULL, NULL, NULL) != SQLITE_OK) {
        if (sqlite3_errcode(store->db) != SQLITE_BUSY || tm_deadline_passed(deadline))
            return tm_store_fail(store, store->db, error);
        sqlite3_sleep(WAL_RETRY_MS);
    }
    return TRUE;
}

static gboolean
back_up(TmStore *store, guint version, GError **error)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree gchar *time = g_date_time_format(now, "%Y%m%dT%H%M%S.%fZ");
    g_autofree gchar *path = g_strdup_printf("%s.format-%u.%s.backup", store->path, version, time);

    return tm_store_backup(store, path, error) ||
           tm_fail_within(error, "the backup before upgrading failed: ");
}

gboolean
tm_store_apply_migrations(TmStore *store, const gchar *const *scripts, GError **error)
{
    const guint latest = g_strv_length((GStrv)scripts);
    g_autofree gchar *stamp = g_strdup_printf(
        "PRAGMA application_id = %d; PRAGMA user_version = %u", APPLICATION_ID, latest);
    g_auto(TmTransaction) transaction = {0};
    guint version = 0;

    if (!read_version(store, latest, &version, error))
        return FALSE;
    /* A backup is one file, with no log; it gets one when it is next written to. */
    if (version == latest)
        return TRUE;
    if ((version > 0 && !back_up(store, version, error)) || !use_write_ahead_log(store, error) ||
        !tm_store_begin(store, &transaction, error) ||
        !read_version(store, latest, &version, error))
        return FALSE;
    for (guint i = version; i < latest; i++) {
        if (!tm_store_execute(store, scripts[i], error))
            return FALSE;
    }
    return tm_store_execute(store, stamp, error) && tm_transaction_commit(&transaction, error);
}

gboolean
tm_store_migrate(TmStore *store, TmStoreMode mode, GError **error)
{
    g_autoptr(GPtrArray) scripts = tm_migrations_load(MIGRATIONS);
    guint version = 0;

    if (!read_version(store, scripts->len, &version, error))
        return FALSE;
    if (version == 0 && mode == TM_STORE_EXISTING)
        return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND, "%s: the file is empty",
                       store->path);
    return tm_store_apply_migrations(store, (const gchar *const *)scripts->pdata, error) &&
           (mode == TM_STORE_EXISTING || use_write_ahead_log(store, error));
}
