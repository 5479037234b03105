#include "chip/tag-id.h"

#include <string.h>

#include "base/error.h"
#include "base/hex.h"

TmTagId
tm_tag_id_new(const guint8 *bytes, gsize length)
{
    TmTagId id = {.length = (guint8)MIN(length, TM_TAG_ID_MAX_BYTES)};

    if (id.length > 0)
        memcpy(id.bytes, bytes, id.length);
    return id;
}

gboolean
tm_tag_id_parse(const gchar *text, TmTagId *id, GError **error)
{
    g_autoptr(GByteArray) bytes = tm_hex_parse(text, error);

    if (bytes == NULL)
        return FALSE;
    if (bytes->len < 4 || bytes->len % 2 != 0)
        return tm_refuse(error, "'%s' is no TID or UID: expected 8, 16 or 24 hex digits", text);
    *id = tm_tag_id_new(bytes->data, bytes->len);
    return TRUE;
}

gchar *
tm_tag_id_format(const TmTagId *id)
{
    return tm_hex_encode(id->bytes, id->length);
}

gboolean
tm_tag_id_equal(const TmTagId *a, const TmTagId *b)
{
    return a->length == b->length && tm_tag_id_has_prefix(a, b);
}

gboolean
tm_tag_id_has_prefix(const TmTagId *id, const TmTagId *prefix)
{
    return prefix->length <= id->length && memcmp(id->bytes, prefix->bytes, prefix->length) == 0;
}
