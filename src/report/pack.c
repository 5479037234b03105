/* The delivery pack: a ZIP archive of the tags to deliver, the certificate and their checksums. */
#include <archive.h>
#include <archive_entry.h>
#include <errno.h>

#include "base/error.h"
#include "report/formats.h"
#include "report/output.h"

typedef struct {
    struct archive *zip;
    GChecksum *checksum; /* of the member that is being written */
    GString *sums;
    FILE *out; /* NULL once the pack has failed */
} Pack;

static void
clear_pack(Pack *pack)
{
    /* A pack that failed is not given the directory that would make it look whole. After
     * archive_write_fail(), the library would not free its buffers. */
    pack->out = NULL;
    archive_write_free(pack->zip);
    g_checksum_free(pack->checksum);
    g_string_free(pack->sums, TRUE);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Pack, clear_pack)

static la_ssize_t
put_block(struct archive *zip, void *data, const void *block, size_t length)
{
    const Pack *pack = data;

    if (pack->out == NULL || fwrite(block, 1, length, pack->out) == length)
        return (la_ssize_t)length;
    archive_set_error(zip, errno, "write error");
    return -1;
}

static gboolean
write_tags_csv(const TmReport *report, FILE *out, GError **error)
{
    return tm_csv_write(report, &tm_delivery_listing, out, error);
}

static gboolean
write_tags_xlsx(const TmReport *report, FILE *out, GError **error)
{
    return tm_xlsx_write(report, &tm_delivery_listing, out, error);
}

static gboolean
write_serials(const TmReport *report, FILE *out, GError **error)
{
    return tm_csv_write(report, &tm_serial_listing, out, error);
}

static gboolean
write_notice(const TmReport *report, FILE *out, GError **error)
{
    return fputs(TM_REHEARSAL_NOTICE "\n", out) >= 0 || tm_fail_to_write("the pack", error);
}

static gboolean
check(const Pack *pack, gboolean ok, GError **error)
{
    const gint cause = archive_errno(pack->zip);

    return ok ||
           tm_fail(error, G_FILE_ERROR, g_file_error_from_errno(cause), "cannot write the pack: %s",
                   cause > 0 ? g_strerror(cause) : archive_error_string(pack->zip));
}

static gboolean
begin_member(const Pack *pack, const gchar *name, GError **error)
{
    struct archive_entry *entry = archive_entry_new();
    gint result = ARCHIVE_OK;

    archive_entry_set_pathname(entry, name);
    archive_entry_set_mode(entry, AE_IFREG | 0644);
    archive_entry_set_mtime(entry, g_get_real_time() / G_USEC_PER_SEC, 0);
    result = archive_write_header(pack->zip, entry);
    archive_entry_free(entry);
    g_checksum_reset(pack->checksum);
    return check(pack, result == ARCHIVE_OK, error);
}

static ssize_t
take_bytes(void *cookie, const char *data, size_t length)
{
    const Pack *pack = cookie;
    const la_ssize_t count = archive_write_data(pack->zip, data, length);

    g_checksum_update(pack->checksum, (const guchar *)data, (gssize)length);
    return MAX(count, 0);
}

static gboolean
add_member(Pack *pack, const TmReport *report, const gchar *name, TmFormatFunc write,
           GError **error)
{
    FILE *stream = NULL;

    if (!begin_member(pack, name, error))
        return FALSE;
    stream = fopencookie(pack, "w", (cookie_io_functions_t){.write = take_bytes});
    if (stream == NULL)
        return tm_fail_to_write("the pack", error);

    const gboolean ok =
        write(report, stream, error) && check(pack, fflush(stream) == 0 && !ferror(stream), error);

    fclose(stream);
    g_string_append_printf(pack->sums, "%s  %s\n", g_checksum_get_string(pack->checksum), name);
    return ok;
}

gboolean
tm_report_write_pack(const TmReport *report, FILE *out, GError **error)
{
    const struct {
        const gchar *name;
        TmFormatFunc write;
        gboolean applies;
    } members[] = {
        {"REHEARSAL.txt", write_notice, tm_report_is_rehearsal(report)},
        {"certificate.pdf", tm_report_write_pdf, TRUE},
        {"tags.csv", write_tags_csv, TRUE},
        {"tags.xlsx", write_tags_xlsx, TRUE},
        {"serials.csv", write_serials, report->batch != NULL},
    };
    g_auto(Pack) pack = {archive_write_new(), g_checksum_new(G_CHECKSUM_SHA256), g_string_new(NULL),
                         out};

    archive_write_set_format_zip(pack.zip);
    archive_write_set_bytes_in_last_block(pack.zip, 1);
    if (!check(&pack, archive_write_open(pack.zip, &pack, NULL, put_block, NULL) == ARCHIVE_OK,
               error))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(members); i++) {
        if (members[i].applies &&
            !add_member(&pack, report, members[i].name, members[i].write, error))
            return FALSE;
    }
    return begin_member(&pack, "SHA256SUMS", error) &&
           check(&pack,
                 archive_write_data(pack.zip, pack.sums->str, pack.sums->len) >= 0 &&
                     archive_write_close(pack.zip) == ARCHIVE_OK,
                 error);
}
