#include "report/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "store/watch.h"

gboolean
tm_fail_to_write(const gchar *what, GError **error)
{
    const gint cause = errno;

    return tm_fail(error, G_FILE_ERROR, g_file_error_from_errno(cause), "cannot write %s: %s", what,
                   g_strerror(cause));
}

static gboolean
check_target(const TmStore *store, const gchar *path, GError **error)
{
    static const gchar *const suffixes[] = {"", "-wal", "-shm", "-runs"};
    g_autofree gchar *database = realpath(tm_store_get_path(store), NULL);
    struct stat target;

    if (stat(path, &target) != 0)
        return TRUE;
    for (gsize i = 0; database != NULL && i < G_N_ELEMENTS(suffixes); i++) {
        g_autofree gchar *own_path = g_strconcat(database, suffixes[i], NULL);
        struct stat own;

        if (stat(own_path, &own) == 0 && own.st_dev == target.st_dev && own.st_ino == target.st_ino)
            return tm_refuse(error, "%s is %sthe database itself", path, i > 0 ? "part of " : "");
    }
    return S_ISREG(target.st_mode) || tm_refuse(error, "%s is not a plain file", path);
}

gboolean
tm_output_file_open(TmOutputFile *output, const TmStore *store, const gchar *path, mode_t mode,
                    GError **error)
{
    g_autofree gchar *temporary = NULL;
    gint fd = -1;

    *output = (TmOutputFile){path == NULL ? stdout : NULL, g_strdup(path), NULL, store};
    if (path == NULL)
        return TRUE;
    if (!check_target(store, path, error))
        return FALSE;
    temporary = g_strconcat(path, ".XXXXXX", NULL);
    fd = g_mkstemp_full(temporary, O_WRONLY | O_CLOEXEC, (gint)mode);
    if (fd < 0)
        return tm_refuse(error, "cannot write %s: %s", path, g_strerror(errno));
    output->temporary = g_steal_pointer(&temporary);
    output->stream = fdopen(fd, "w");
    return output->stream != NULL || tm_fail_to_write(path, error);
}

gboolean
tm_output_file_finish(TmOutputFile *output, GError **error)
{
    if (fflush(output->stream) != 0 || ferror(output->stream))
        return tm_fail_to_write(output->path != NULL ? output->path : "the report", error);
    if (output->path == NULL)
        return TRUE;
    if (fsync(fileno(output->stream)) != 0)
        return tm_fail_to_write(output->path, error);
    if (!tm_store_may_go_on(output->store, error))
        return FALSE;
    if (rename(output->temporary, output->path) != 0)
        return tm_fail_to_write(output->path, error);
    g_clear_pointer(&output->temporary, g_free);
    return TRUE;
}

void
tm_output_file_clear(TmOutputFile *output)
{
    if (output->path != NULL && output->stream != NULL)
        fclose(output->stream);
    if (output->temporary != NULL)
        unlink(output->temporary);
    g_free(output->temporary);
    g_free(output->path);
    *output = (TmOutputFile){0};
}
