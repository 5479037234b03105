#include "common/memory.h"

#include <errno.h>
#include <gio/gio.h>

#include "base/error.h"

#define MAX_ITEMS 8
#define PAUSE_MS 1000
#define RECENT_GROUP "recent"

static const gchar *const recent_keys[] = {"readers", "recipes"};

/* Values that are not yet on disk; NULL if there are none. Its lock is never held during a save. */
static GKeyFile *unsaved;
static guint n_changes;
G_LOCK_DEFINE_STATIC(unsaved);
G_LOCK_DEFINE_STATIC(saving);
static guint pause_source;

static gchar *
get_path(void)
{
    return g_build_filename(g_get_user_config_dir(), "tagmill", "window.ini", NULL);
}

/* Returns whether that changed the file. */
static gboolean
apply_unsaved(GKeyFile *file)
{
    g_auto(GStrv) groups = unsaved != NULL ? g_key_file_get_groups(unsaved, NULL) : NULL;
    gboolean has_changed = FALSE;

    for (GStrv group = groups; group != NULL && *group != NULL; group++) {
        g_auto(GStrv) keys = g_key_file_get_keys(unsaved, *group, NULL, NULL);

        for (GStrv key = keys; *key != NULL; key++) {
            g_autofree gchar *value = g_key_file_get_value(unsaved, *group, *key, NULL);
            g_autofree gchar *before = g_key_file_get_value(file, *group, *key, NULL);

            has_changed |= g_strcmp0(before, value) != 0;
            g_key_file_set_value(file, *group, *key, value);
        }
    }
    return has_changed;
}

/* The file is read anew each time, because other stations on this computer share it. */
static GKeyFile *
load(gboolean *differs, guint *version)
{
    g_autofree gchar *path = get_path();
    GKeyFile *file = g_key_file_new();

    G_LOCK(unsaved);
    g_key_file_load_from_file(file, path, G_KEY_FILE_KEEP_COMMENTS, NULL);
    *differs = apply_unsaved(file);
    *version = n_changes;
    G_UNLOCK(unsaved);
    return file;
}

static GKeyFile *
recall(void)
{
    return load(&(gboolean){FALSE}, &(guint){0});
}

static gboolean
write_file(GKeyFile *file, GError **error)
{
    g_autofree gchar *path = get_path();
    g_autofree gchar *folder = g_path_get_dirname(path);

    if (g_mkdir_with_parents(folder, 0700) != 0)
        return tm_fail(error, G_FILE_ERROR, g_file_error_from_errno(errno), "%s: %s", folder,
                       g_strerror(errno));
    return g_key_file_save_to_file(file, path, error);
}

static gboolean
save(GError **error)
{
    g_autoptr(GKeyFile) file = NULL;
    gboolean differs = FALSE;
    gboolean is_saved = FALSE;
    guint version = 0;

    G_LOCK(saving);
    file = load(&differs, &version);
    is_saved = !differs || write_file(file, error);
    G_LOCK(unsaved);
    if (is_saved && version == n_changes)
        g_clear_pointer(&unsaved, g_key_file_unref);
    G_UNLOCK(unsaved);
    G_UNLOCK(saving);
    return is_saved;
}

/* `items` holds a list, or with `count` 0 one string. */
static void
change(const gchar *group, const gchar *key, const gchar *const *items, gsize count)
{
    /* A key file holds only UTF-8, and one bad item would cost a whole list. */
    if (!g_utf8_validate(items[0], -1, NULL))
        return;
    G_LOCK(unsaved);
    if (unsaved == NULL)
        unsaved = g_key_file_new();
    if (count > 0)
        g_key_file_set_string_list(unsaved, group, key, items, count);
    else
        g_key_file_set_string(unsaved, group, key, items[0]);
    n_changes++;
    G_UNLOCK(unsaved);
}

GStrv
tm_recent_load(TmRecent list)
{
    g_autoptr(GKeyFile) file = recall();
    GStrv items = g_key_file_get_string_list(file, RECENT_GROUP, recent_keys[list], NULL, NULL);

    return items != NULL ? items : g_new0(gchar *, 1);
}

gboolean
tm_recent_add(TmRecent list, const gchar *value, GError **error)
{
    g_auto(GStrv) before = tm_recent_load(list);
    const gchar *items[MAX_ITEMS] = {value};
    gsize count = 1;

    for (gsize i = 0; before[i] != NULL && count < MAX_ITEMS; i++) {
        if (!g_str_equal(before[i], value))
            items[count++] = before[i];
    }
    change(RECENT_GROUP, recent_keys[list], items, count);
    return save(error);
}

gchar *
tm_memory_get(const gchar *group, const gchar *key, const gchar *fallback)
{
    g_autoptr(GKeyFile) file = recall();
    gchar *value = g_key_file_get_string(file, group, key, NULL);

    return value != NULL ? value : g_strdup(fallback);
}

gboolean
tm_memory_set(const gchar *group, const gchar *key, const gchar *value, GError **error)
{
    change(group, key, &value, 0);
    return save(error);
}

static void
save_noted(void)
{
    g_autoptr(GError) error = NULL;

    if (!save(&error))
        g_message("a setting cannot be remembered: %s", error->message);
}

static void
save_in_thread(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    save_noted();
    g_task_return_boolean(task, TRUE);
}

static gboolean
on_pause(gpointer data)
{
    g_autoptr(GTask) task = g_task_new(NULL, NULL, NULL, NULL);

    pause_source = 0;
    g_task_run_in_thread(task, save_in_thread);
    return G_SOURCE_REMOVE;
}

void
tm_memory_note(const gchar *group, const gchar *key, const gchar *value)
{
    change(group, key, &value, 0);
    g_clear_handle_id(&pause_source, g_source_remove);
    pause_source = g_timeout_add(PAUSE_MS, on_pause, NULL);
}

void
tm_memory_flush(void)
{
    g_clear_handle_id(&pause_source, g_source_remove);
    save_noted();
}

static void
on_property_changed(GObject *object, GParamSpec *spec, const gchar *const *place)
{
    g_auto(GValue) value = G_VALUE_INIT;

    g_object_get_property(object, spec->name, g_value_init(&value, G_TYPE_STRING));
    if (g_value_get_string(&value) != NULL)
        tm_memory_note(place[0], place[1], g_value_get_string(&value));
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
