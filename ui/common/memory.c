#include "common/memory.h"

#include <errno.h>

#include "base/error.h"

#define MAX_ITEMS 8
#define RECENT_GROUP "recent"

static const gchar *const history_keys[] = {"readers", "recipes"};

/* From reading the file to saving it. */
G_LOCK_DEFINE_STATIC(change);

static gchar *
get_path(void)
{
    return g_build_filename(g_get_user_config_dir(), "tagmill", "window.ini", NULL);
}

static GKeyFile *
load(void)
{
    g_autofree gchar *path = get_path();
    GKeyFile *file = g_key_file_new();

    g_key_file_load_from_file(file, path, G_KEY_FILE_KEEP_COMMENTS, NULL);
    return file;
}

static gboolean
save_value(const gchar *group, const gchar *key, GKeyFile *source, GError **error)
{
    g_autoptr(GKeyFile) file = NULL;
    g_autofree gchar *value = g_key_file_get_value(source, group, key, NULL);
    g_autofree gchar *before = NULL;
    g_autofree gchar *path = get_path();
    g_autofree gchar *folder = g_path_get_dirname(path);
    gboolean is_saved = FALSE;

    /* A key file holds only UTF-8, and one bad item would cost a whole list. */
    if (!g_utf8_validate(value, -1, NULL))
        return TRUE;
    if (g_mkdir_with_parents(folder, 0700) != 0)
        return tm_fail(error, G_FILE_ERROR, g_file_error_from_errno(errno), "%s: %s", folder,
                       g_strerror(errno));
    G_LOCK(change);
    file = load();
    before = g_key_file_get_value(file, group, key, NULL);
    g_key_file_set_value(file, group, key, value);
    is_saved = g_strcmp0(before, value) == 0 || g_key_file_save_to_file(file, path, error);
    G_UNLOCK(change);
    return is_saved;
}

GStrv
tm_history_load(TmRecent history)
{
    g_autoptr(GKeyFile) file = load();
    GStrv items = g_key_file_get_string_list(file, RECENT_GROUP, history_keys[history], NULL, NULL);

    return items != NULL ? items : g_new0(gchar *, 1);
}

gboolean
tm_history_add(TmRecent history, const gchar *value, GError **error)
{
    g_autoptr(GKeyFile) source = g_key_file_new();
    g_auto(GStrv) before = tm_history_load(history);
    const gchar *items[MAX_ITEMS] = {value};
    gsize count = 1;

    for (gsize i = 0; before[i] != NULL && count < MAX_ITEMS; i++) {
        if (!g_str_equal(before[i], value))
            items[count++] = before[i];
    }
    g_key_file_set_string_list(source, RECENT_GROUP, history_keys[history], items, count);
    return save_value(RECENT_GROUP, history_keys[history], source, error);
}

gchar *
tm_memory_get(const gchar *group, const gchar *key, const gchar *fallback)
{
    g_autoptr(GKeyFile) file = load();
    gchar *value = g_key_file_get_string(file, group, key, NULL);

    return value != NULL ? value : g_strdup(fallback);
}

gboolean
tm_memory_set(const gchar *group, const gchar *key, const gchar *value, GError **error)
{
    g_autoptr(GKeyFile) source = g_key_file_new();

    g_key_file_set_string(source, group, key, value);
    return save_value(group, key, source, error);
}

static void
on_property_changed(GObject *object, GParamSpec *spec, const gchar *const *place)
{
    g_auto(GValue) value = G_VALUE_INIT;
    g_autoptr(GError) error = NULL;

    g_object_get_property(object, spec->name, g_value_init(&value, G_TYPE_STRING));
    if (g_value_get_string(&value) != NULL &&
        !tm_memory_set(place[0], place[1], g_value_get_string(&value), &error))
        g_message("a setting cannot be remembered: %s", error->message);
}

static void
free_place(gpointer place, GClosure *closure)
{
    g_strfreev(place);
}

void
tm_memory_bind(const gchar *group, const gchar *key, GObject *object, const gchar *property)
{
    const gchar *place[] = {group, key != NULL ? key : property, NULL};
    GParamSpec *spec = g_object_class_find_property(G_OBJECT_GET_CLASS(object), property);
    g_autofree gchar *text = tm_memory_get(place[0], place[1], NULL);
    g_autofree gchar *signal = g_strconcat("notify::", property, NULL);
    g_auto(GValue) value = G_VALUE_INIT;

    g_value_init(&value, spec->value_type);
    if (text != NULL) {
        g_auto(GValue) number = G_VALUE_INIT;

        g_value_set_int64(g_value_init(&number, G_TYPE_INT64), g_ascii_strtoll(text, NULL, 10));
        if (G_VALUE_HOLDS_STRING(&value))
            g_value_set_string(&value, text);
        else if (G_VALUE_HOLDS_BOOLEAN(&value))
            g_value_set_boolean(&value, g_ascii_strcasecmp(text, "true") == 0);
        else
            g_value_transform(&number, &value);
        if (!g_param_value_validate(spec, &value))
            g_object_set_property(object, property, &value);
    }
    g_signal_connect_data(object, signal, G_CALLBACK(on_property_changed), g_strdupv((GStrv)place),
                          free_place, G_CONNECT_DEFAULT);
}
