#include "history.h"

#include <errno.h>

#include "base/error.h"

#define MAX_ITEMS 8
#define GROUP "recent"

static const gchar *const keys[] = {"readers", "recipes"};

static gchar *
get_path(void)
{
    return g_build_filename(g_get_user_config_dir(), "tagmill", "window.ini", NULL);
}

static GStrv
read_items(GKeyFile *file, TmHistory history)
{
    g_autofree gchar *path = get_path();
    GStrv items = NULL;

    if (g_key_file_load_from_file(file, path, G_KEY_FILE_KEEP_COMMENTS, NULL))
        items = g_key_file_get_string_list(file, GROUP, keys[history], NULL, NULL);
    return items != NULL ? items : g_new0(gchar *, 1);
}

GStrv
tm_history_load(TmHistory history)
{
    g_autoptr(GKeyFile) file = g_key_file_new();

    return read_items(file, history);
}

gboolean
tm_history_add(TmHistory history, const gchar *value, GError **error)
{
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_auto(GStrv) before = read_items(file, history);
    g_autofree gchar *path = get_path();
    g_autofree gchar *folder = g_path_get_dirname(path);
    const gchar *items[MAX_ITEMS] = {value};
    gsize count = 1;

    /* A key file holds only UTF-8, and one bad item would cost the whole list. */
    if (!g_utf8_validate(value, -1, NULL) || g_strcmp0(before[0], value) == 0)
        return TRUE;
    for (gsize i = 0; before[i] != NULL && count < MAX_ITEMS; i++) {
        if (!g_str_equal(before[i], value))
            items[count++] = before[i];
    }
    g_key_file_set_string_list(file, GROUP, keys[history], items, count);
    if (g_mkdir_with_parents(folder, 0700) != 0)
        return tm_fail(error, G_FILE_ERROR, g_file_error_from_errno(errno), "%s: %s", folder,
                       g_strerror(errno));
    return g_key_file_save_to_file(file, path, error);
}
