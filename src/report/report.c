#include "report/report.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/error.h"
#include "base/parse.h"

static const TmReportFormat formats[] = {
    {"json", tm_report_write_json},
    {"csv", tm_report_write_csv},
};

const TmReportFormat *
tm_report_format_find(const gchar *name, GError **error)
{
    const gchar *names[G_N_ELEMENTS(formats) + 1] = {NULL};
    guint index = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++)
        names[i] = formats[i].name;
    if (tm_parse_choice(name, names, &index, error))
        return &formats[index];
    g_prefix_error(error, "the format ");
    return NULL;
}

static gboolean
fail_errno(const gchar *what, GError **error)
{
    const gint cause = errno;

    return tm_fail(error, G_FILE_ERROR, g_file_error_from_errno(cause), "cannot write %s: %s", what,
                   g_strerror(cause));
}

gboolean
tm_report_write(const TmReportFormat *format, TmStore *store, gint64 batch_id, FILE *out,
                GError **error)
{
    g_auto(TmTransaction) snapshot = {0};
    g_autoptr(TmBatch) batch = tm_store_begin_reading(store, &snapshot, error)
                                   ? tm_store_get_batch(store, batch_id, error)
                                   : NULL;

    return batch != NULL && format->write(store, batch, out, error) &&
           ((fflush(out) == 0 && !ferror(out)) || fail_errno("the report", error));
}

gboolean
tm_report_save(const TmReportFormat *format, TmStore *store, gint64 batch_id, const gchar *path,
               GError **error)
{
    g_autofree gchar *temporary = g_strconcat(path, ".XXXXXX", NULL);
    const gint fd = g_mkstemp_full(temporary, O_WRONLY | O_CLOEXEC, 0666);
    FILE *out = fd >= 0 ? fdopen(fd, "w") : NULL;
    gboolean ok = FALSE;

    if (out == NULL)
        return tm_refuse(error, "cannot write %s: %s", path, g_strerror(errno));
    ok = tm_report_write(format, store, batch_id, out, error) &&
         ((fsync(fd) == 0 && rename(temporary, path) == 0) || fail_errno(path, error));
    fclose(out);
    if (!ok)
        unlink(temporary);
    return ok;
}
