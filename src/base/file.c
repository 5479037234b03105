#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

#define CHUNK_BYTES 65536

static gboolean
fail_too_large(gsize limit, GError **error)
{
    g_autofree gchar *size = g_format_size_full(limit, G_FORMAT_SIZE_IEC_UNITS);

    return tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                   "the file is larger than the limit of %s", size);
}

static gboolean
fail_errno(GError **error)
{
    const gint cause = errno;

    return tm_fail(error, G_FILE_ERROR, g_file_error_from_errno(cause), "%s", g_strerror(cause));
}

static gboolean
read_all(gint fd, gsize limit, GByteArray *content, GError **error)
{
    struct stat status;

    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && (guint64)status.st_size > limit)
        return fail_too_large(limit, error);
    while (content->len <= limit) {
        guint8 chunk[CHUNK_BYTES];
        const gssize count = read(fd, chunk, sizeof chunk);

        if (count == 0)
            return TRUE;
        if (count > 0)
            g_byte_array_append(content, chunk, (guint)count);
        else if (errno != EINTR)
            return fail_errno(error);
    }
    return fail_too_large(limit, error);
}

GBytes *
tm_file_read(const gchar *path, gsize limit, GError **error)
{
    g_autoptr(GByteArray) content = g_byte_array_new();
    const gint fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    const gboolean ok = fd >= 0 ? read_all(fd, limit, content, error) : fail_errno(error);

    if (fd >= 0)
        close(fd);
    if (!ok) {
        g_autofree gchar *name = g_filename_display_name(path);

        g_prefix_error(error, "%s: ", name);
        return NULL;
    }
    return g_byte_array_free_to_bytes(g_steal_pointer(&content));
}

gboolean
tm_directory_sync_parent(const gchar *path)
{
    g_autofree gchar *directory = g_path_get_dirname(path);
    const gint fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const gboolean ok = fd >= 0 && fsync(fd) == 0;

    if (fd >= 0)
        close(fd);
    return ok;
}

void
tm_directory_remove(const gchar *path)
{
    g_autoptr(GDir) files = g_dir_open(path, 0, NULL);
    const gchar *name = NULL;

    while (files != NULL && (name = g_dir_read_name(files)) != NULL) {
        g_autofree gchar *file = g_build_filename(path, name, NULL);

        unlink(file);
    }
    rmdir(path);
}
