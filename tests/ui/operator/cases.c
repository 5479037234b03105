#include "ui/operator/cases.h"

#include <glib/gstdio.h>
#include <sqlite3.h>

#include "common/plot.h"
#include "store/revisions.h"
#include "store/users.h"

static void
forget(gpointer fixture, gconstpointer data)
{
    g_autofree gchar *path = g_build_filename(g_get_user_config_dir(), "tagmill/window.ini", NULL);

    g_remove(path);
}

void
tm_test_add_case(const gchar *path, GTestFunc test)
{
    g_test_add_vtable(path, 0, NULL, NULL, (GTestFixtureFunc)test, forget);
}

void
tm_test_release(const gchar *source, const gchar *engineer)
{
    g_autofree gchar *path = tm_test_path("station.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_EXISTING, NULL);
    g_autoptr(TmRecipe) recipe = tm_shelf_load(source, NULL);
    g_autoptr(TmRevision) release = NULL;
    TmUser user = {0};

    g_assert_true(tm_store_sign_in(store, engineer, TM_DESK_PIN, &user, NULL));
    tm_store_act_as(store, &user);
    release = tm_store_release(store, recipe, NULL);
    g_assert_nonnull(release);
}

guint64
tm_test_read_figure(const gchar *figure)
{
    g_autofree gchar *path = g_strconcat(figure, "/value", NULL);

    return g_ascii_strtoull(gtk_label_get_text(GTK_LABEL(tm_desk_find(path))), NULL, 10);
}

gboolean
tm_test_plot_has(const gchar *plot, const gchar *part)
{
    g_autofree gchar *text = tm_plot_describe(TM_PLOT(tm_desk_find(plot)));

    return strstr(text, part) != NULL;
}

static int
add_row(void *data, int n_values, char **values, char **names)
{
    GString *text = data;

    for (gint i = 0; i < n_values; i++)
        g_string_append_printf(text, "%s%s", text->len > 0 ? " " : "",
                               values[i] != NULL ? values[i] : "NULL");
    return 0;
}

gchar *
tm_test_ask_station(const gchar *sql)
{
    g_autofree gchar *path = tm_test_path("station.db");
    GString *text = g_string_new(NULL);
    sqlite3 *db = NULL;

    g_assert_cmpint(sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE, NULL), ==, SQLITE_OK);
    sqlite3_busy_timeout(db, 60000);
    g_assert_cmpint(sqlite3_exec(db, sql, add_row, text, NULL), ==, SQLITE_OK);
    sqlite3_close(db);
    return g_string_free(text, FALSE);
}
