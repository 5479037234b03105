#include "store/seal.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "store/membership-query.h"

#define BOOT_ID_PATH "/proc/sys/kernel/random/boot_id"
#define SEAL_PREFIX "seal-"
#define LOCK_RETRY_US (10 * G_TIME_SPAN_MILLISECOND)

gchar *
tm_store_get_plant_path(const TmStore *store, const gchar *name)
{
    return g_strconcat(sqlite3_db_filename(store->db, "main"), "-plant/", name, NULL);
}

static gboolean
fail_on(const gchar *path, GError **error)
{
    return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DISK, "%s: %s", path, g_strerror(errno));
}

/* Makes the file and its folder if need be. */
static gint
open_file(const gchar *path)
{
    g_autofree gchar *directory = g_path_get_dirname(path);

    g_mkdir_with_parents(directory, 0700);
    return open(path, O_RDONLY | O_CREAT | O_CLOEXEC, 0644);
}

gboolean
tm_store_lock(const TmStore *store, const gchar *name, TmPlantLock *lock, GCancellable *cancellable,
              GError **error)
{
    g_autofree gchar *path = tm_store_get_plant_path(store, name);

    lock->fd = open_file(path);
    lock->is_held = lock->fd >= 0;
    if (!lock->is_held)
        return fail_on(path, error);
    while (flock(lock->fd, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK && errno != EINTR)
            return fail_on(path, error);
        if (g_cancellable_set_error_if_cancelled(cancellable, error))
            return FALSE;
        g_usleep(LOCK_RETRY_US);
    }
    return TRUE;
}

void
tm_plant_lock_clear(TmPlantLock *lock)
{
    if (lock->is_held)
        close(lock->fd);
    lock->is_held = FALSE;
}

/* One is found by a database that takes the place of a member's, and one by a backup from before
 * the member joined, wherever it is put. */
static GStrv
list_marks(const TmStore *store)
{
    GStrv paths = g_new0(gchar *, 3);

    paths[0] = tm_store_get_plant_path(store, "joined");
    paths[1] = g_build_filename(g_get_user_state_dir(), "tagmill", "joined", store->uuid, NULL);
    return paths;
}

void
tm_store_forget_plant(const TmStore *store)
{
    g_auto(GStrv) marks = list_marks(store);

    for (gsize i = 0; marks[i] != NULL; i++)
        unlink(marks[i]);
}

static gboolean
check_unmarked(const TmStore *store, GError **error)
{
    g_auto(GStrv) marks = list_marks(store);

    for (gsize i = 0; marks[i] != NULL; i++) {
        if (g_file_test(marks[i], G_FILE_TEST_EXISTS))
            return tm_refuse(error,
                             "%s knows of no plant, though this station has been in one, so it is "
                             "new or from an old backup; run 'tagmill plant join CONNECTION "
                             "--replace', or 'tagmill plant leave --force' to number alone",
                             store->path);
    }
    return TRUE;
}

/* In nanoseconds; -1 if there is no such file. */
static gint64
get_change_time(const TmStore *store, const gchar *name)
{
    g_autofree gchar *path = tm_store_get_plant_path(store, name);
    struct stat status;

    if (name == NULL || stat(path, &status) != 0)
        return -1;
    return status.st_ctim.tv_sec * G_GINT64_CONSTANT(1000000000) + status.st_ctim.tv_nsec;
}

static gboolean
judge(TmStore *store, const gchar *boot, gboolean *fits, gboolean *has_restarted, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT seal, seal_changed, boot IS NOT ? FROM plant WHERE state = 'member'");

    tm_bind_text(&query, boot);
    if (tm_query_next(&query)) {
        const gint64 changed = get_change_time(store, tm_take_text(&query));

        *fits = changed == tm_take_int(&query);
        *has_restarted = tm_take_int(&query) != 0;
    }
    return tm_query_check(&query, error);
}

static gchar *
read_boot(GError **error)
{
    gchar *boot = NULL;

    return g_file_get_contents(BOOT_ID_PATH, &boot, NULL, error) ? g_strstrip(boot) : NULL;
}

/* Takes the seal's lock, and leaves it held. */
static gboolean
inspect(TmStore *store, TmPlantLock *lock, const gchar *boot, GError **error)
{
    static const gchar *const doubt[] = {
        "UPDATE lease SET state = 'doubted' WHERE state = 'live'",
        "UPDATE plant SET boot = ?",
        NULL,
    };
    g_auto(TmTransaction) transaction = {0};
    gboolean fits = TRUE;
    gboolean has_restarted = FALSE;

    if (boot == NULL || !tm_store_lock(store, "seal.lock", lock, NULL, error) ||
        !judge(store, boot, &fits, &has_restarted, error))
        return FALSE;
    if (fits && !has_restarted)
        return TRUE;
    return tm_store_begin(store, &transaction, error) &&
           (fits ? tm_store_run_each(store, doubt, boot, error)
                 : tm_store_become_copy(store, "its file was restored, moved or copied", error)) &&
           tm_transaction_commit(&transaction, error);
}

gboolean
tm_store_check_seal(TmStore *store, TmMembership *membership, GError **error)
{
    g_auto(TmPlantLock) lock = {0};
    g_autofree gchar *boot = NULL;

    if (!tm_store_get_membership(store, membership, error))
        return FALSE;
    if (membership->state == TM_MEMBERSHIP_NONE)
        return check_unmarked(store, error);
    if (membership->state != TM_MEMBERSHIP_MEMBER)
        return TRUE;
    boot = read_boot(error);
    return inspect(store, &lock, boot, error) && tm_store_get_membership(store, membership, error);
}

/* It is on disk before the database names it, so that a power cut breaks no seal. */
static gboolean
make_durable_file(const gchar *path, GError **error)
{
    const gint fd = open_file(path);
    const gboolean ok =
        (fd >= 0 && fsync(fd) == 0 && tm_directory_sync_parent(path)) || fail_on(path, error);

    if (fd >= 0)
        close(fd);
    return ok;
}

static void
remove_other_seals(const TmStore *store, const gchar *kept)
{
    g_autofree gchar *directory = tm_store_get_plant_path(store, "");
    g_autoptr(GDir) files = g_dir_open(directory, 0, NULL);
    const gchar *name = NULL;

    while (files != NULL && (name = g_dir_read_name(files)) != NULL) {
        g_autofree gchar *path = tm_store_get_plant_path(store, name);

        if (g_str_has_prefix(name, SEAL_PREFIX) && !g_str_equal(name, kept))
            unlink(path);
    }
}

gboolean
tm_store_renew_seal(TmStore *store, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "UPDATE plant SET seal = ?, seal_changed = ?, boot = ?");
    g_autofree gchar *boot = read_boot(error);
    g_autofree gchar *random = g_uuid_string_random();
    g_autofree gchar *name = g_strconcat(SEAL_PREFIX, random, NULL);
    g_autofree gchar *path = tm_store_get_plant_path(store, name);
    g_auto(GStrv) marks = list_marks(store);
    g_auto(TmPlantLock) lock = {0};

    if (!inspect(store, &lock, boot, error) || !make_durable_file(path, error))
        return FALSE;
    tm_bind_text(&query, name);
    tm_bind_int(&query, get_change_time(store, name));
    tm_bind_text(&query, boot);
    if (!tm_query_run(&query, error))
        return FALSE;
    remove_other_seals(store, name);
    for (gsize i = 0; marks[i] != NULL; i++) {
        if (!g_file_test(marks[i], G_FILE_TEST_EXISTS))
            make_durable_file(marks[i], NULL);
    }
    return TRUE;
}
