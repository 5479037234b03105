#include "base/text.h"

#include "base/error.h"

gchar *
tm_text_decode(GBytes *content, const gchar *encoding, GError **error)
{
    gsize length = 0;
    const gchar *data = g_bytes_get_data(content, &length);

    return g_convert(length > 0 ? data : "", (gssize)length, "UTF-8",
                     encoding != NULL ? encoding : "UTF-8", NULL, NULL, error);
}
