#include "base/error.h"

G_DEFINE_QUARK(TmInputError, tm_input_error)

gboolean
tm_fail_readably(GError **error)
{
    if (error != NULL) {
        g_autofree gchar *raw = (*error)->message;

        (*error)->message = g_utf8_make_valid(raw, -1);
    }
    return FALSE;
}
