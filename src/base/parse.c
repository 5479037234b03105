#include "base/parse.h"

#include <string.h>

#include "base/error.h"

#define MAX_NAMES_LISTED 30
/* Spelling is compared over this many bytes, so that a huge name costs no more than a long one. */
#define SPELLING_BYTES 64

gboolean
tm_parse_uint64(const gchar *text, guint64 min, guint64 max, guint64 *value, GError **error)
{
    if (g_ascii_string_to_unsigned(text, 10, min, max, value, NULL))
        return TRUE;
    return tm_refuse(error,
                     "'%s' is not a whole number from %" G_GUINT64_FORMAT " to %" G_GUINT64_FORMAT,
                     text, min, max);
}

gboolean
tm_parse_uint(const gchar *text, guint min, guint max, guint *value, GError **error)
{
    guint64 wide = 0;

    if (!tm_parse_uint64(text, min, max, &wide, error))
        return FALSE;
    *value = (guint)wide;
    return TRUE;
}

gboolean
tm_parse_int64(const gchar *text, gint64 min, gint64 max, gint64 *value, GError **error)
{
    if (g_ascii_string_to_signed(text, 10, min, max, value, NULL))
        return TRUE;
    return tm_refuse(error,
                     "'%s' is not a whole number from %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT,
                     text, min, max);
}

gboolean
tm_parse_double(const gchar *text, gdouble min, gdouble max, gdouble *value, GError **error)
{
    gchar *end = NULL;
    const gdouble number = g_ascii_strtod(text, &end);

    /* Written so that NaN is refused. */
    if (end == text || *end != '\0' || !(number >= min && number <= max))
        return tm_refuse(error, "'%s' is not a number from %.10g to %.10g", text, min, max);
    *value = number;
    return TRUE;
}

gboolean
tm_parse_boolean(const gchar *text, gboolean *value, GError **error)
{
    static const gchar *const names[] = {"false", "true", "no", "yes", "off", "on", "0", "1", NULL};
    guint index = 0;

    if (!tm_parse_choice(text, names, &index, NULL))
        return tm_refuse(error, "'%s' is not true or false", text);
    *value = index % 2 == 1;
    return TRUE;
}

gboolean
tm_parse_choice(const gchar *text, const gchar *const *names, guint *index, GError **error)
{
    g_autofree gchar *expected = NULL;

    for (guint i = 0; names[i] != NULL; i++) {
        if (g_ascii_strcasecmp(text, names[i]) == 0) {
            *index = i;
            return TRUE;
        }
    }
    expected = tm_join_names(names, "or");
    return tm_refuse(error, "'%s' is not %s", text, expected);
}

static guint
edit_distance(const gchar *a, const gchar *b)
{
    const gsize a_length = strnlen(a, SPELLING_BYTES);
    const gsize b_length = strnlen(b, SPELLING_BYTES);
    guint row[SPELLING_BYTES + 1];

    for (guint j = 0; j <= b_length; j++)
        row[j] = j;
    for (guint i = 1; i <= a_length; i++) {
        guint diagonal = row[0];

        row[0] = i;
        for (guint j = 1; j <= b_length; j++) {
            const guint replace =
                diagonal + (g_ascii_tolower(a[i - 1]) == g_ascii_tolower(b[j - 1]) ? 0 : 1);
            const guint insert = MIN(row[j], row[j - 1]) + 1;

            diagonal = row[j];
            row[j] = MIN(replace, insert);
        }
    }
    return row[b_length];
}

/* A shortened name, such as "prefix" for "prefix-length", counts as one slip. */
static guint
count_slips(const gchar *text, const gchar *name)
{
    return strlen(text) >= 3 && strstr(name, text) != NULL ? 1 : edit_distance(text, name);
}

const gchar *
tm_nearest_name(const gchar *text, const gchar *const *names)
{
    const gchar *nearest = NULL;
    guint least = G_MAXUINT;

    for (gsize i = 0; names[i] != NULL; i++) {
        const guint distance = count_slips(text, names[i]);

        if (distance < least) {
            least = distance;
            nearest = names[i];
        }
    }
    return nearest;
}

gboolean
tm_refuse_unknown(const gchar *what, const gchar *text, const gchar *const *names, GError **error)
{
    const gchar *nearest = tm_nearest_name(text, names);

    if (nearest == NULL)
        return tm_refuse(error, "unknown %s '%s'", what, text);
    /* With more than half of it wrong, it is another word and no slip. */
    if (count_slips(text, nearest) > (strnlen(text, SPELLING_BYTES) + 1) / 2 &&
        g_strv_length((GStrv)names) <= MAX_NAMES_LISTED) {
        g_autofree gchar *choices = tm_join_names(names, "or");

        return tm_refuse(error, "unknown %s '%s'; it can be %s", what, text, choices);
    }
    return tm_refuse(error, "unknown %s '%s'; did you mean '%s'?", what, text, nearest);
}

gchar *
tm_join_names(const gchar *const *names, const gchar *conjunction)
{
    GString *text = g_string_new(NULL);

    for (gsize i = 0; names[i] != NULL; i++) {
        if (i > 0 && names[i + 1] != NULL)
            g_string_append(text, ", ");
        else if (i > 0)
            g_string_append_printf(text, " %s ", conjunction);
        g_string_append(text, names[i]);
    }
    return g_string_free(text, FALSE);
}

GStrv
tm_split_list(const gchar *text)
{
    g_auto(GStrv) items = g_strsplit(text, ",", -1);
    g_autoptr(GStrvBuilder) kept = g_strv_builder_new();

    for (gsize i = 0; items[i] != NULL; i++) {
        if (*g_strstrip(items[i]) != '\0')
            g_strv_builder_add(kept, items[i]);
    }
    return g_strv_builder_end(kept);
}
