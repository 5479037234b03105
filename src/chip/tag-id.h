/* What tells one tag from another: the leading words of a Gen2 TID, or an ISO 15693 UID with its
 * E0 first. A plain value, to be copied. */
#pragma once

#include <glib.h>

#define TM_TAG_ID_MAX_BYTES 12
#define TM_UID_BYTES 8

typedef struct {
    guint8 bytes[TM_TAG_ID_MAX_BYTES];
    guint8 length; /* 0 for "no tag" */
} TmTagId;

/* Keeps at most TM_TAG_ID_MAX_BYTES. */
TmTagId tm_tag_id_new(const guint8 *bytes, gsize length);
gboolean tm_tag_id_parse(const gchar *text, TmTagId *id, GError **error);
/* Hex, which the caller owns. */
gchar *tm_tag_id_format(const TmTagId *id);
gboolean tm_tag_id_equal(const TmTagId *a, const TmTagId *b);
gboolean tm_tag_id_has_prefix(const TmTagId *id, const TmTagId *prefix);
