#include "list/package.h"

#include <archive.h>
#include <archive_entry.h>
#include <expat.h>
#include <string.h>

#include "base/error.h"
#include "list/cells.h"
#include "list/list.h"

#define BLOCK_BYTES 65536
/* These bound the memory of the ZIP and XML libraries; no spreadsheet comes near them. */
#define MAX_PARTS 10000
#define MAX_DEPTH 64
#define MAX_TAG_BYTES (1 << 20)

typedef struct archive Archive;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Archive, archive_read_free)

struct TmXml {
    XML_Parser parser;
    const TmXmlHandlers *handlers;
    gpointer data;
    const gchar **attributes;
    GString *collected;
    guint depth;
    guint skipped_depth; /* of the element being passed over, or 0 */
    gboolean stopped;
    GError *error;
};

gboolean
tm_package_refuse_damaged(const gchar *detail, GError **error)
{
    return tm_refuse(error,
                     "the workbook is damaged (%s); open it in a spreadsheet and save it again",
                     detail != NULL ? detail : "it cannot be unpacked");
}

static const gchar *
local_name(const gchar *name)
{
    const gchar *colon = strchr(name, ':');

    return colon != NULL ? colon + 1 : name;
}

const gchar *
tm_xml_get(const TmXml *xml, const gchar *attribute)
{
    for (const gchar **pair = xml->attributes; *pair != NULL; pair += 2)
        if (strcmp(local_name(*pair), attribute) == 0 && !g_str_has_prefix(*pair, "xmlns:"))
            return pair[1];
    return NULL;
}

gboolean
tm_xml_is_set(const TmXml *xml, const gchar *attribute)
{
    const gchar *value = tm_xml_get(xml, attribute);

    return g_strcmp0(value, "1") == 0 || g_strcmp0(value, "true") == 0;
}

void
tm_xml_collect(TmXml *xml, GString *text)
{
    xml->collected = text;
}

void
tm_xml_skip(TmXml *xml)
{
    xml->skipped_depth = xml->depth;
}

void
tm_xml_stop(TmXml *xml)
{
    xml->stopped = TRUE;
    XML_StopParser(xml->parser, XML_FALSE);
}

static void
on_start(void *data, const gchar *name, const gchar **attributes)
{
    TmXml *xml = data;

    if (xml->stopped)
        return;
    xml->attributes = attributes;
    if (++xml->depth > MAX_DEPTH)
        tm_package_refuse_damaged("its XML is nested too deeply", &xml->error);
    else if (xml->skipped_depth == 0 && xml->handlers->start != NULL)
        xml->handlers->start(xml, local_name(name), xml->data, &xml->error);
    if (xml->error != NULL)
        tm_xml_stop(xml);
}

static void
on_end(void *data, const gchar *name)
{
    TmXml *xml = data;

    if (xml->stopped)
        return;
    xml->collected = NULL;
    if (xml->skipped_depth == 0 && xml->handlers->end != NULL &&
        !xml->handlers->end(xml, local_name(name), xml->data, &xml->error))
        tm_xml_stop(xml);
    if (xml->skipped_depth == xml->depth--)
        xml->skipped_depth = 0;
}

static void
on_text(void *data, const gchar *text, int length)
{
    TmXml *xml = data;

    if (xml->stopped || xml->collected == NULL)
        return;
    g_string_append_len(xml->collected, text, length);
    if (!tm_cells_check_row_length(xml->collected->len, &xml->error))
        tm_xml_stop(xml);
}

static void
on_doctype(void *data, const gchar *name, const gchar *system, const gchar *public, int has_subset)
{
    TmXml *xml = data;

    tm_package_refuse_damaged("its XML declares a document type", &xml->error);
    tm_xml_stop(xml);
}

static void
xml_clear(TmXml *xml)
{
    XML_ParserFree(xml->parser);
    g_clear_error(&xml->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmXml, xml_clear)

/* Part names have no case, and some writers put a slash in front or use backslashes. */
static gboolean
is_part(const gchar *path, const gchar *part)
{
    g_autofree gchar *name = g_strdelimit(g_strdup(path != NULL ? path : ""), "\\", '/');

    return g_ascii_strcasecmp(name + strspn(name, "/"), part) == 0;
}

static Archive *
open_archive(const TmPackage *package)
{
    g_autoptr(Archive) archive = archive_read_new();
    gsize length = 0;
    gconstpointer bytes = g_bytes_get_data(package->content, &length);

    archive_read_support_format_zip_seekable(archive);
    if (archive_read_open_memory(archive, bytes, length) != ARCHIVE_OK)
        return NULL;
    return g_steal_pointer(&archive);
}

gboolean
tm_package_is_whole(const TmPackage *package)
{
    g_autoptr(Archive) archive = open_archive(package);

    return archive != NULL;
}

/* The archive, ready to read `part`. */
static Archive *
open_part(const TmPackage *package, const gchar *part, guint64 *size, GError **error)
{
    g_autoptr(Archive) archive = open_archive(package);
    g_autofree gchar *missing = g_strdup_printf("it has no part %s", part);
    struct archive_entry *entry = NULL;

    if (archive == NULL) {
        tm_package_refuse_damaged("it is cut short", error);
        return NULL;
    }
    for (guint i = 0; i < MAX_PARTS; i++) {
        const gint status = archive_read_next_header(archive, &entry);

        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            break;
        if (is_part(archive_entry_pathname(entry), part)) {
            *size = (guint64)archive_entry_size(entry);
            return g_steal_pointer(&archive);
        }
    }
    tm_package_refuse_damaged(missing, error);
    return NULL;
}

gboolean
tm_package_has(const TmPackage *package, const gchar *part)
{
    guint64 size = 0;
    g_autoptr(Archive) archive = open_part(package, part, &size, NULL);

    return archive != NULL;
}

static gboolean
check_unpacked(const TmPackage *package, guint64 more_bytes, GError **error)
{
    const guint64 by_ratio =
        (guint64)g_bytes_get_size(package->content) * TM_LIST_MAX_PACKING_RATIO;
    const guint64 limit = CLAMP(by_ratio, TM_LIST_FREE_UNPACKED_BYTES, TM_LIST_MAX_UNPACKED_BYTES);

    return (more_bytes <= limit && package->unpacked_bytes + more_bytes <= limit) ||
           tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                   "the workbook unpacks to more than the limit of %u MiB for a file of its size; "
                   "save the list as CSV",
                   (guint)(limit >> 20));
}

gboolean
tm_package_parse(TmPackage *package, const gchar *part, const TmXmlHandlers *handlers,
                 gpointer data, GError **error)
{
    guint64 size = 0;
    g_autoptr(Archive) archive = open_part(package, part, &size, error);
    g_auto(TmXml) xml = {.parser = XML_ParserCreate(NULL), .handlers = handlers, .data = data};
    gint64 fed_bytes = 0;
    gint64 parsed_bytes = 0;
    gssize count = 0;

    /* The stated size gives a quick refusal, but may be false, so each block is counted too. */
    if (archive == NULL || !check_unpacked(package, size, error))
        return FALSE;
    XML_SetUserData(xml.parser, &xml);
    XML_SetElementHandler(xml.parser, on_start, on_end);
    XML_SetCharacterDataHandler(xml.parser, on_text);
    XML_SetStartDoctypeDeclHandler(xml.parser, on_doctype);
    do {
        gchar block[BLOCK_BYTES];

        count = archive_read_data(archive, block, sizeof block);
        if (count < 0)
            return tm_package_refuse_damaged(archive_error_string(archive), error);
        if (!check_unpacked(package, (guint64)count, error))
            return FALSE;
        package->unpacked_bytes += (guint64)count;
        if (XML_Parse(xml.parser, block, (gint)count, count == 0) != XML_STATUS_OK && !xml.stopped)
            return tm_package_refuse_damaged(XML_ErrorString(XML_GetErrorCode(xml.parser)), error);
        fed_bytes += count;

        /* The index is negative while the parser waits for the rest of a long tag. */
        parsed_bytes = MAX(parsed_bytes, XML_GetCurrentByteIndex(xml.parser));
        if (!xml.stopped && fed_bytes - parsed_bytes > MAX_TAG_BYTES)
            return tm_package_refuse_damaged("an XML tag does not end", error);
    } while (count > 0 && !xml.stopped);
    return xml.error == NULL || tm_fail_with(error, &xml.error);
}
