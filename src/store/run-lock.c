#include "store/run-lock.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/error.h"
#include "store/query.h"

static gchar *
get_path(const TmStore *store)
{
    return g_strconcat(sqlite3_db_filename(store->db, "main"), "-runs", NULL);
}

static struct flock
get_lock(gint64 batch_id)
{
    return (struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = batch_id, .l_len = 1};
}

gboolean
tm_store_lock_batch(TmStore *store, gint64 batch_id, const gchar *name, GError **error)
{
    g_autofree gchar *path = get_path(store);
    const struct flock lock = get_lock(batch_id);

    if (store->lock_fd < 0)
        store->lock_fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (store->lock_fd >= 0 && fcntl(store->lock_fd, F_OFD_SETLK, &lock) == 0)
        return TRUE;
    if (errno == EAGAIN)
        return tm_refuse(
            error, "another program is running the batch '%s'; give this one another name", name);
    return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DISK, "%s: %s", path, g_strerror(errno));
}

gboolean
tm_store_batch_is_locked(const TmStore *store, gint64 batch_id)
{
    g_autofree gchar *path = get_path(store);
    struct flock lock = get_lock(batch_id);
    const gint fd = open(path, O_RDONLY | O_CLOEXEC);
    const gboolean is_held =
        fd >= 0 && fcntl(fd, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;

    if (fd >= 0)
        close(fd);
    return is_held;
}
