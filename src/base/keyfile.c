#include "base/keyfile.h"

#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "base/text.h"

static void
clear_entry(TmKeyfileEntry *entry)
{
    g_free(entry->group);
    g_free(entry->key);
    g_free(entry->value);
}

/* GKeyFile does not say where a fault is, so it is given one line at a time. */
static gboolean
parse_line(const gchar *line, TmKeyfileEntry *entry, GError **error)
{
    g_autoptr(GKeyFile) parser = g_key_file_new();
    g_autofree gchar *text = g_strconcat(*line == '[' ? "" : "[line]\n", line, NULL);
    g_autoptr(GError) cause = NULL;
    g_auto(GStrv) keys = NULL;

    if (!g_key_file_load_from_data(parser, text, strlen(text), G_KEY_FILE_KEEP_TRANSLATIONS, NULL))
        return tm_refuse(
            error, "expected [group], key = value or a # comment, found '%.*s'",
            (gint)(g_utf8_offset_to_pointer(line, MIN(g_utf8_strlen(line, -1), 60)) - line), line);
    if (*line == '[') {
        g_free(entry->group);
        entry->group = g_key_file_get_start_group(parser);
        g_strstrip(entry->group);
        return TRUE;
    }
    keys = g_key_file_get_keys(parser, "line", NULL, NULL);
    entry->key = g_strdup(keys[0]);
    if (entry->group == NULL)
        return tm_refuse(error, "the key '%s' comes before any [group]", entry->key);
    entry->value = g_key_file_get_string(parser, "line", entry->key, &cause);
    if (cause != NULL)
        return tm_refuse(error,
                         "a backslash in '%s' must start \\\\, \\n, \\r, \\t or \\s (a space)",
                         entry->key);
    return TRUE;
}

static gboolean
add_line(TmKeyfile *file, GHashTable *seen, const gchar *line, guint number, GError **error)
{
    const guint count = file->entries->len;
    TmKeyfileEntry *entry = NULL;
    gchar *place = NULL;
    guint earlier = 0;

    g_array_set_size(file->entries, count + 1);
    entry = &g_array_index(file->entries, TmKeyfileEntry, count);
    entry->line = number;
    entry->group = count > 0 ? g_strdup(entry[-1].group) : NULL;
    if (!parse_line(line, entry, error))
        return FALSE;

    place = g_strconcat("[", entry->group, entry->key != NULL ? "] " : "]", entry->key, NULL);
    earlier = GPOINTER_TO_UINT(g_hash_table_lookup(seen, place));
    g_hash_table_replace(seen, place, GUINT_TO_POINTER(number));
    if (earlier != 0)
        return tm_refuse(error, "%s is already given on line %u", place, earlier);
    return TRUE;
}

/* Mail and word processors leave non-breaking spaces at the ends of a line and around its '='. */
static gchar *
tidy_line(const gchar *line)
{
    g_auto(GStrv) sides = g_strsplit(line, "=", 2);

    for (gsize i = 0; sides[i] != NULL; i++) {
        gchar *start = sides[i];
        gchar *end = start + strlen(start);

        while (*start != '\0' && g_unichar_isspace(g_utf8_get_char(start)))
            start = g_utf8_next_char(start);
        while (end > start && g_unichar_isspace(g_utf8_get_char(g_utf8_prev_char(end))))
            end = g_utf8_prev_char(end);
        *end = '\0';
        memmove(sides[i], start, (gsize)(end - start) + 1);
    }
    return g_strjoinv("=", sides);
}

TmKeyfile *
tm_keyfile_parse(const gchar *text, const gchar *name, GError **error)
{
    g_autoptr(TmKeyfile) file = g_new0(TmKeyfile, 1);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_auto(GStrv) lines = NULL;

    file->name = g_strdup(name);
    file->text = g_utf8_make_valid(text, -1);
    file->entries = g_array_new(FALSE, TRUE, sizeof(TmKeyfileEntry));
    g_array_set_clear_func(file->entries, (GDestroyNotify)clear_entry);
    lines = g_strsplit(file->text, "\n", -1);
    for (guint i = 0; lines[i] != NULL; i++) {
        g_autofree gchar *line = tidy_line(lines[i]);

        if (*line != '\0' && *line != '#' && !add_line(file, seen, line, i + 1, error)) {
            g_prefix_error(error, "%s:%u: ", name, i + 1);
            return NULL;
        }
    }
    return g_steal_pointer(&file);
}

/* A comment in a code page that cannot be told changes nothing, so it is no reason to refuse. */
static GBytes *
mask_comments(GBytes *content)
{
    GByteArray *bytes = g_bytes_unref_to_array(g_bytes_ref(content));
    guint8 first = 0; /* the line's first character that is no space */

    for (guint i = 0; i < bytes->len; i++) {
        guint8 *at = &bytes->data[i];

        if (*at == '\n' || *at == '\r')
            first = 0;
        else if (first == 0 && !g_ascii_isspace(*at))
            first = *at;
        else if (first == '#' && *at >= 0x80)
            *at = '?';
    }
    return g_byte_array_free_to_bytes(bytes);
}

static const gchar *
guess_code_page(GBytes *content)
{
    g_autoptr(TmTextReader) reader = tm_text_reader_new(content, NULL, NULL);

    return reader != NULL ? tm_text_reader_get_guess(reader) : NULL;
}

gchar *
tm_keyfile_read(const gchar *path, const gchar **code_page, GError **error)
{
    g_autoptr(GBytes) content = tm_file_read(path, TM_KEYFILE_MAX_BYTES, error);
    g_autoptr(GBytes) masked = NULL;
    g_autofree gchar *name = g_filename_display_name(path);
    gchar *text = NULL;

    if (content == NULL)
        return NULL;
    masked = mask_comments(content);
    text = tm_text_decode(content, NULL, NULL);
    if (text == NULL && (text = tm_text_decode(masked, NULL, error)) == NULL) {
        g_prefix_error(error, "%s: ", name);
        return NULL;
    }
    if (code_page != NULL && guess_code_page(masked) != NULL)
        *code_page =
            guess_code_page(content) != NULL ? guess_code_page(content) : guess_code_page(masked);
    return text;
}

TmKeyfile *
tm_keyfile_load(const gchar *path, GError **error)
{
    const gchar *code_page = NULL;
    g_autofree gchar *name = g_filename_display_name(path);
    g_autofree gchar *text = tm_keyfile_read(path, &code_page, error);
    TmKeyfile *file = text != NULL ? tm_keyfile_parse(text, name, error) : NULL;

    if (file != NULL)
        file->code_page = code_page;
    return file;
}

void
tm_keyfile_free(TmKeyfile *file)
{
    g_free(file->name);
    g_free(file->text);
    g_array_unref(file->entries);
    g_free(file);
}

const TmKeyfileEntry *
tm_keyfile_entry(const TmKeyfile *file, guint index)
{
    return &g_array_index(file->entries, TmKeyfileEntry, index);
}

const TmKeyfileEntry *
tm_keyfile_find(const TmKeyfile *file, const gchar *group, const gchar *key)
{
    for (guint i = 0; i < file->entries->len; i++) {
        const TmKeyfileEntry *entry = tm_keyfile_entry(file, i);

        if (g_str_equal(entry->group, group) && g_strcmp0(entry->key, key) == 0)
            return entry;
    }
    return NULL;
}

gboolean
tm_keyfile_blame(const TmKeyfile *file, const gchar *group, const gchar *key, GError **error)
{
    const TmKeyfileEntry *entry = tm_keyfile_find(file, group, key);

    if (entry == NULL)
        entry = tm_keyfile_find(file, group, NULL);
    if (entry == NULL)
        return tm_fail_within(error, "%s: ", file->name);
    if (entry->key == NULL)
        return tm_fail_within(error, "%s:%u: ", file->name, entry->line);
    return tm_fail_within(error, "%s:%u: %s: ", file->name, entry->line, entry->key);
}
