#include "base/keyfile-editor.h"

#include <string.h>

#include "base/text.h"

typedef struct {
    gchar *text;
    TmKeyfileEntry entry; /* with no group, the line is a comment, is empty or makes no sense */
} Line;

struct TmKeyfileEditor {
    GArray *lines; /* of Line; a final line feed leaves an empty one at the end */
};

gchar *
tm_keyfile_normalise(const gchar *text)
{
    g_autofree gchar *valid = g_utf8_make_valid(text, -1);
    GString *result = g_string_new(valid);

    g_string_replace(result, "\r\n", "\n", 0);
    g_strdelimit(result->str, "\r", '\n');
    while (g_str_has_prefix(result->str, "\uFEFF"))
        g_string_erase(result, 0, strlen("\uFEFF"));
    tm_text_compose(result);
    return g_string_free(result, FALSE);
}

static Line *
get_line(const TmKeyfileEditor *self, guint index)
{
    return &g_array_index(self->lines, Line, index);
}

static void
clear_line(Line *line)
{
    g_free(line->text);
    g_free(line->entry.group);
    g_free(line->entry.key);
    g_free(line->entry.value);
}

/* The loader has the last word on what a line means. */
static gboolean
read_line(const gchar *text, const gchar *group, TmKeyfileEntry *entry)
{
    g_autofree gchar *alone = g_strconcat("[ ]\n", text, NULL);
    g_autoptr(TmKeyfile) file = tm_keyfile_parse(alone, "", NULL);
    const TmKeyfileEntry *found =
        file != NULL && file->entries->len > 1 ? tm_keyfile_entry(file, 1) : NULL;

    if (found != NULL && (found->key == NULL || group != NULL))
        *entry = (TmKeyfileEntry){g_strdup(found->key != NULL ? group : found->group),
                                  g_strdup(found->key), g_strdup(found->value)};
    return file != NULL;
}

/* Takes `text`. A value with a stray backslash is given as it stands, so that it can be mended. */
static Line
make_line(gchar *text, const gchar *group)
{
    const gchar *equals = strchr(text, '=');
    g_autofree gchar *start = NULL;
    Line line = {text};

    if (*text == '\0' || *text == '#' || read_line(text, group, &line.entry) || equals == NULL)
        return line;
    start = g_strndup(text, (gsize)(equals + 1 - text));
    if (read_line(start, group, &line.entry) && line.entry.key != NULL) {
        g_free(line.entry.value);
        line.entry.value = g_strstrip(g_strdup(equals + 1));
    }
    return line;
}

static void
renumber(TmKeyfileEditor *self)
{
    for (guint i = 0; i < self->lines->len; i++)
        get_line(self, i)->entry.line = i + 1;
}

TmKeyfileEditor *
tm_keyfile_editor_new(const gchar *text)
{
    TmKeyfileEditor *self = g_new0(TmKeyfileEditor, 1);
    g_auto(GStrv) texts = g_strsplit(text, "\n", -1);
    const gchar *group = NULL;

    self->lines = g_array_new(FALSE, FALSE, sizeof(Line));
    g_array_set_clear_func(self->lines, (GDestroyNotify)clear_line);
    for (gsize i = 0; texts[i] != NULL; i++) {
        const Line line = make_line(g_strdup(texts[i]), group);

        g_array_append_val(self->lines, line);
        if (line.entry.group != NULL)
            group = line.entry.group;
    }
    renumber(self);
    return self;
}

void
tm_keyfile_editor_free(TmKeyfileEditor *self)
{
    g_array_unref(self->lines);
    g_free(self);
}

gchar *
tm_keyfile_editor_to_text(const TmKeyfileEditor *self)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < self->lines->len; i++) {
        g_string_append(text, i > 0 ? "\n" : "");
        g_string_append(text, get_line(self, i)->text);
    }
    return g_string_free(text, FALSE);
}

guint
tm_keyfile_editor_get_n_lines(const TmKeyfileEditor *self)
{
    return self->lines->len;
}

const TmKeyfileEntry *
tm_keyfile_editor_get_line(const TmKeyfileEditor *self, guint line)
{
    if (line == 0 || line > self->lines->len || get_line(self, line - 1)->entry.group == NULL)
        return NULL;
    return &get_line(self, line - 1)->entry;
}

const TmKeyfileEntry *
tm_keyfile_editor_find(const TmKeyfileEditor *self, const gchar *group, const gchar *key)
{
    for (guint i = 0; i < self->lines->len; i++) {
        const TmKeyfileEntry *entry = &get_line(self, i)->entry;

        if (g_strcmp0(entry->group, group) == 0 && g_strcmp0(entry->key, key) == 0)
            return entry;
    }
    return NULL;
}

const gchar *
tm_keyfile_editor_get(const TmKeyfileEditor *self, const gchar *group, const gchar *key)
{
    const TmKeyfileEntry *entry = tm_keyfile_editor_find(self, group, key);

    return entry != NULL ? entry->value : NULL;
}

static const TmKeyfileEntry *
find_last(const TmKeyfileEditor *self, const gchar *group)
{
    for (guint i = self->lines->len; i > 0; i--) {
        if (g_strcmp0(get_line(self, i - 1)->entry.group, group) == 0)
            return &get_line(self, i - 1)->entry;
    }
    return NULL;
}

/* The loader trims every kind of space from a value's ends, and only the plain one has an escape.
 */
static gchar *
escape(const gchar *value)
{
    g_autofree gchar *normal = tm_keyfile_normalise(value);
    GString *text = g_string_new(normal);

    g_string_replace(text, "\\", "\\\\", 0);
    g_string_replace(text, "\n", "\\n", 0);
    g_string_replace(text, "\t", "\\t", 0);
    if (g_str_has_suffix(text->str, " "))
        g_string_append(g_string_truncate(text, text->len - 1), "\\s");
    if (g_str_has_prefix(text->str, " "))
        g_string_prepend(g_string_erase(text, 0, 1), "\\s");
    return g_string_free(text, FALSE);
}

static void
insert(TmKeyfileEditor *self, guint index, gchar *text, const gchar *group)
{
    const Line line = make_line(text, group);

    g_array_insert_val(self->lines, index, line);
    renumber(self);
}

static gboolean
is_blank(const TmKeyfileEditor *self, guint index)
{
    const gchar *text = get_line(self, index)->text;

    return text[strspn(text, " \t")] == '\0';
}

static void
add_group(TmKeyfileEditor *self, const gchar *group)
{
    if (self->lines->len == 0 || !is_blank(self, self->lines->len - 1))
        insert(self, self->lines->len, g_strdup(""), NULL);
    if (self->lines->len > 1 && !is_blank(self, self->lines->len - 2))
        insert(self, self->lines->len, g_strdup(""), NULL);
    insert(self, self->lines->len - 1, g_strdup_printf("[%s]", group), NULL);
}

/* It keeps the line's indent, and the space around its '='. */
static void
replace_value(TmKeyfileEditor *self, guint index, const gchar *group, const gchar *escaped)
{
    const gchar *old = get_line(self, index)->text;
    const gchar *after = strchr(old, '=') + 1;
    const gint kept = (gint)(after + strspn(after, " \t") - old);
    const gboolean lacks_space = *after == '\0' && after[-2] == ' ';

    insert(self, index + 1, g_strdup_printf("%.*s%s%s", kept, old, lacks_space ? " " : "", escaped),
           group);
    g_array_remove_index(self->lines, index);
    renumber(self);
}

void
tm_keyfile_editor_remove_group(TmKeyfileEditor *self, const gchar *group)
{
    for (guint i = self->lines->len; i > 0; i--) {
        const TmKeyfileEntry *entry = &get_line(self, i - 1)->entry;
        const gboolean is_header = entry->key == NULL;

        if (g_strcmp0(entry->group, group) != 0)
            continue;
        g_array_remove_index(self->lines, i - 1);
        /* The empty line that set the group off goes with it. */
        if (is_header && i > 1 && i <= self->lines->len && is_blank(self, i - 2) &&
            is_blank(self, i - 1))
            g_array_remove_index(self->lines, i - 2);
    }
    renumber(self);
}

static void
remove_key(TmKeyfileEditor *self, guint index, const gchar *group)
{
    g_array_remove_index(self->lines, index);
    renumber(self);
    if (find_last(self, group) == tm_keyfile_editor_find(self, group, NULL))
        tm_keyfile_editor_remove_group(self, group);
}

void
tm_keyfile_editor_set(TmKeyfileEditor *self, const gchar *group, const gchar *key,
                      const gchar *value)
{
    const TmKeyfileEntry *entry = tm_keyfile_editor_find(self, group, key);
    g_autofree gchar *escaped = value != NULL ? escape(value) : NULL;

    if (g_strcmp0(entry != NULL ? entry->value : NULL, value) == 0)
        return;
    if (entry != NULL && value == NULL) {
        remove_key(self, entry->line - 1, group);
    } else if (entry != NULL) {
        replace_value(self, entry->line - 1, group, escaped);
    } else {
        if (find_last(self, group) == NULL)
            add_group(self, group);
        insert(self, find_last(self, group)->line, g_strdup_printf("%s = %s", key, escaped), group);
    }
}
