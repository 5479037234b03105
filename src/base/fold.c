#include "base/fold.h"

#include <string.h>

static gchar *
fold(const gchar *text)
{
    g_autofree gchar *valid = g_utf8_make_valid(text, -1);
    g_autofree gchar *folded = g_utf8_casefold(valid, -1);

    return g_utf8_normalize(folded, -1, G_NORMALIZE_DEFAULT_COMPOSE);
}

static gboolean
match(const gchar *text, const gchar *wanted, gboolean is_whole)
{
    g_autofree gchar *folded_text = fold(text);
    g_autofree gchar *folded_wanted = fold(wanted);

    return is_whole ? g_str_equal(folded_text, folded_wanted)
                    : strstr(folded_text, folded_wanted) != NULL;
}

gboolean
tm_fold_contains(const gchar *text, const gchar *wanted)
{
    return wanted == NULL || match(text, wanted, FALSE);
}

gboolean
tm_fold_equals(const gchar *text, const gchar *wanted)
{
    return wanted == NULL || match(text, wanted, TRUE);
}
