/* The ZIP archive of XML parts that an XLSX file is. A part is parsed as it is unpacked, within the
 * list's limits; document types, and with them entities, are refused. */
#pragma once

#include <glib.h>

/* Starts as `{content}`, which the caller owns. */
typedef struct {
    GBytes *content;
    guint64 unpacked_bytes; /* so far */
} TmPackage;

typedef struct TmXml TmXml;

/* Any may be NULL. Names come without their namespace prefix, and every argument is borrowed. */
typedef struct {
    gboolean (*start)(TmXml *xml, const gchar *name, gpointer data, GError **error);
    gboolean (*end)(TmXml *xml, const gchar *name, gpointer data, GError **error);
} TmXmlHandlers;

/* Whether the archive has its directory, which comes last. */
gboolean tm_package_is_whole(const TmPackage *package);
gboolean tm_package_has(const TmPackage *package, const gchar *part);
gboolean tm_package_parse(TmPackage *package, const gchar *part, const TmXmlHandlers *handlers,
                          gpointer data, GError **error);

/* In `start`: the value of the element's attribute, whatever its prefix, or NULL. */
const gchar *tm_xml_get(const TmXml *xml, const gchar *attribute);
/* In `start`: whether the attribute is "1" or "true". */
gboolean tm_xml_is_set(const TmXml *xml, const gchar *attribute);
/* In `start`: appends the element's text to `text`, which must live until the element ends. */
void tm_xml_collect(TmXml *xml, GString *text);
/* In `start`: passes over all that the element holds, and its end. */
void tm_xml_skip(TmXml *xml);
/* Ends the parsing early, with success. */
void tm_xml_stop(TmXml *xml);

/* Refuses a workbook whose insides are not as they should be. */
gboolean tm_package_refuse_damaged(const gchar *detail, GError **error);
