#include "recipe/template.h"

#include <string.h>

#include "base/error.h"
#include "base/parse.h"

#define MAX_WIDTH 8192

typedef struct {
    gchar *before; /* literal text */
    gchar *name;   /* NULL in the last part */
    gchar *date_format;
    gchar padding; /* '0', '<', '>' or none */
    guint width;
    gboolean is_hex;
} Part;

struct TmTemplate {
    GArray *parts;
};

static void
clear_part(Part *part)
{
    g_free(part->before);
    g_free(part->name);
    g_free(part->date_format);
}

static gboolean
parse_format(const gchar *format, Part *part, GError **error)
{
    g_autofree gchar *width = g_strdup(format);

    if (strchr(format, '%') != NULL) {
        part->date_format = g_steal_pointer(&width);
        return TRUE;
    }
    part->is_hex = g_str_has_suffix(width, "X");
    if (part->is_hex)
        width[strlen(width) - 1] = '\0';
    part->padding = *width;
    if (*width == '\0' ? part->is_hex
                       : strchr("0<>", *width) != NULL &&
                             tm_parse_uint(width + 1, 1, MAX_WIDTH, &part->width, NULL))
        return TRUE;
    return tm_refuse(error, "'%s' is no format; expected one like 08, 08X, <10, >10 or %%y%%m%%d",
                     format);
}

static gboolean
parse_placeholder(const gchar *start, const gchar *end, Part *part, GError **error)
{
    g_autofree gchar *inside = g_strndup(start, (gsize)(end - start));
    g_auto(GStrv) halves = g_strsplit(inside, ":", 2);

    if (halves[0] == NULL || *g_strstrip(halves[0]) == '\0' || strchr(inside, '{') != NULL)
        return tm_refuse(error, "braces must hold a name, as in {lot}; write {{ for a plain brace");
    part->name = g_utf8_strdown(halves[0], -1);
    return halves[1] == NULL || parse_format(halves[1], part, error);
}

static Part *
add_part(TmTemplate *self, GString *literal)
{
    const Part part = {.before = g_strdup(literal->str)};

    g_string_truncate(literal, 0);
    g_array_append_val(self->parts, part);
    return &g_array_index(self->parts, Part, self->parts->len - 1);
}

TmTemplate *
tm_template_parse(const gchar *text, GError **error)
{
    g_autoptr(TmTemplate) self = g_new0(TmTemplate, 1);
    g_autoptr(GString) literal = g_string_new(NULL);

    self->parts = g_array_new(FALSE, FALSE, sizeof(Part));
    g_array_set_clear_func(self->parts, (GDestroyNotify)clear_part);
    for (const gchar *at = text; *at != '\0'; at++) {
        const gboolean is_brace = *at == '{' || *at == '}';
        const gchar *end = *at == '{' ? strchr(at, '}') : NULL;

        if (!is_brace || at[1] == *at) {
            g_string_append_c(literal, *at);
            at += is_brace ? 1 : 0;
        } else if (end == NULL) {
            tm_set_refusal(error, "a '%c' has no partner; write %c%c for a plain brace", *at, *at,
                           *at);
            return NULL;
        } else if (parse_placeholder(at + 1, end, add_part(self, literal), error)) {
            at = end;
        } else {
            return NULL;
        }
    }
    add_part(self, literal);
    return g_steal_pointer(&self);
}

void
tm_template_free(TmTemplate *self)
{
    g_array_unref(self->parts);
    g_free(self);
}

gboolean
tm_template_uses(const TmTemplate *self, const gchar *name)
{
    for (guint i = 0; self != NULL && i < self->parts->len; i++) {
        if (g_strcmp0(g_array_index(self->parts, Part, i).name, name) == 0)
            return TRUE;
    }
    return FALSE;
}

void
tm_template_collect_names(const TmTemplate *self, GPtrArray *names)
{
    for (guint i = 0; self != NULL && i < self->parts->len; i++) {
        gchar *name = g_array_index(self->parts, Part, i).name;

        if (name != NULL && !g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL))
            g_ptr_array_add(names, name);
    }
}

static gchar *
format_date(const Part *part, const gchar *value, GError **error)
{
    g_autofree gchar *noon = g_strconcat(value, "T12:00:00Z", NULL);
    g_autoptr(GDateTime) date =
        strlen(value) == strlen("YYYY-MM-DD") ? g_date_time_new_from_iso8601(noon, NULL) : NULL;
    gchar *text = date != NULL ? g_date_time_format(date, part->date_format) : NULL;

    if (date == NULL)
        tm_set_refusal(error, "{%s} is '%s', which is no date written YYYY-MM-DD", part->name,
                       value);
    else if (text == NULL)
        tm_set_refusal(error, "'%s' is no date format", part->date_format);
    return text;
}

static gchar *
format_hex(const Part *part, const gchar *value, GError **error)
{
    guint64 number = 0;

    if (g_ascii_string_to_unsigned(value, 10, 0, G_MAXUINT64, &number, NULL))
        return g_strdup_printf("%" G_GINT64_MODIFIER "X", number);
    tm_set_refusal(error, "{%s} must be a whole number to be written in hex", part->name);
    return NULL;
}

static gboolean
append_value(GString *text, const Part *part, const gchar *value, GError **error)
{
    g_autofree gchar *converted = NULL;

    if (part->date_format != NULL || part->is_hex) {
        converted = part->is_hex ? format_hex(part, value, error) : format_date(part, value, error);
        if (converted == NULL)
            return FALSE;
        value = converted;
    }

    const glong room = part->width > 0 ? (glong)part->width - g_utf8_strlen(value, -1) : 0;

    if (room < 0)
        return tm_refuse(error, "{%s} has more characters than the %u that its format allows",
                         part->name, part->width);
    if (part->padding == '<')
        g_string_append(text, value);
    for (glong i = 0; i < room; i++)
        g_string_append_c(text, part->padding == '0' ? '0' : ' ');
    if (part->padding != '<')
        g_string_append(text, value);
    return TRUE;
}

gchar *
tm_template_fill(const TmTemplate *self, TmLookup lookup, const TmValues *values, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (guint i = 0; i < self->parts->len; i++) {
        const Part *part = &g_array_index(self->parts, Part, i);
        g_autofree gchar *value = NULL;

        g_string_append(text, part->before);
        if (part->name == NULL)
            break;
        value = lookup(values, part->name, error);
        if (value == NULL || !append_value(text, part, value, error))
            return NULL;
    }
    return g_string_free(g_steal_pointer(&text), FALSE);
}
