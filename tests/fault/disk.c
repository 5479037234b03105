#include "fault/disk.h"

#include <glib/gstdio.h>
#include <sqlite3.h>

/* Follows the real VFS's own struct, in the room that SQLite gives each file. */
typedef struct {
    sqlite3_io_methods methods;
    const sqlite3_io_methods *real;
    const gchar *path;
} Extra;

static TmTestDisk disk;
static sqlite3_vfs *real_vfs;
static GHashTable *synced; /* path -> GBytes */

static Extra *
get_extra(sqlite3_file *file)
{
    return (Extra *)((guint8 *)file + real_vfs->szOsFile);
}

static gint
write_file(sqlite3_file *file, const void *data, gint length, sqlite3_int64 offset)
{
    return disk.write_result != SQLITE_OK
               ? disk.write_result
               : get_extra(file)->real->xWrite(file, data, length, offset);
}

static void
remember(sqlite3_file *file)
{
    const Extra *extra = get_extra(file);
    sqlite3_int64 size = 0;
    guint8 *content = NULL;

    g_assert_cmpint(extra->real->xFileSize(file, &size), ==, SQLITE_OK);
    content = g_malloc((gsize)size + 1);
    g_assert_cmpint(extra->real->xRead(file, content, (gint)size, 0), ==, SQLITE_OK);
    g_hash_table_insert(synced, g_strdup(extra->path), g_bytes_new_take(content, (gsize)size));
}

static gint
sync_file(sqlite3_file *file, gint flags)
{
    if (disk.on_sync != NULL)
        disk.on_sync(disk.data);
    if (disk.write_result != SQLITE_OK)
        return SQLITE_IOERR_FSYNC;
    if (disk.sync_ms > 0)
        g_usleep(disk.sync_ms * 1000UL);
    if (disk.tracks_syncs && get_extra(file)->path != NULL)
        remember(file);
    if (disk.on_sync != NULL)
        disk.on_sync(disk.data);
    return SQLITE_OK;
}

static gint
open_file(sqlite3_vfs *vfs, const gchar *path, sqlite3_file *file, gint flags, gint *out_flags)
{
    const gint result = real_vfs->xOpen(real_vfs, path, file, flags, out_flags);
    Extra *extra = get_extra(file);

    if (result != SQLITE_OK)
        return result;
    *extra = (Extra){*file->pMethods, file->pMethods, path};
    extra->methods.xWrite = write_file;
    extra->methods.xSync = sync_file;
    file->pMethods = &extra->methods;
    return SQLITE_OK;
}

static gint
delete_file(sqlite3_vfs *vfs, const gchar *path, gint syncs_directory)
{
    if (disk.write_result != SQLITE_OK)
        return SQLITE_IOERR_DELETE;
    g_hash_table_remove(synced, path);
    return real_vfs->xDelete(real_vfs, path, FALSE);
}

static gint
sleep_for(sqlite3_vfs *vfs, gint us)
{
    disk.n_sleeps++;
    g_usleep((gulong)us);
    return us;
}

TmTestDisk *
tm_test_disk_reset(void)
{
    static sqlite3_vfs vfs;

    if (real_vfs == NULL) {
        real_vfs = sqlite3_vfs_find(NULL);
        synced =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
        vfs = *real_vfs;
        vfs.zName = "test";
        vfs.szOsFile += (gint)sizeof(Extra);
        vfs.xOpen = open_file;
        vfs.xDelete = delete_file;
        vfs.xSleep = sleep_for;
        sqlite3_vfs_register(&vfs, TRUE);
    }
    g_hash_table_remove_all(synced);
    disk = (TmTestDisk){0};
    return &disk;
}

void
tm_test_disk_lose_unsynced(const gchar *database)
{
    static const gchar *const suffixes[] = {"", "-wal", "-shm", "-journal"};

    for (gsize i = 0; i < G_N_ELEMENTS(suffixes); i++) {
        g_autofree gchar *path = g_strconcat(database, suffixes[i], NULL);
        GBytes *content = g_hash_table_lookup(synced, path);

        g_remove(path);
        if (content != NULL)
            g_assert_true(g_file_set_contents_full(path, g_bytes_get_data(content, NULL),
                                                   (gssize)g_bytes_get_size(content),
                                                   G_FILE_SET_CONTENTS_NONE, 0600, NULL));
    }
}
