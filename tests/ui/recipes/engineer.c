#include "ui/recipes/engineer.h"

#include <glib/gstdio.h>

#include "base/file.h"

gchar *
tm_engineer_path(const gchar *file_name)
{
    return g_build_filename(g_get_user_data_dir(), "tagmill", "recipes", file_name, NULL);
}

void
tm_engineer_clear_library(void)
{
    g_autofree gchar *folder = tm_engineer_path("");
    g_autofree gchar *unsaved = tm_engineer_path("../unsaved-recipe");

    tm_directory_remove(folder);
    g_assert_cmpint(g_mkdir_with_parents(folder, 0700), ==, 0);
    g_remove(unsaved);
}

void
tm_engineer_write(const gchar *file_name, const gchar *text)
{
    g_autofree gchar *path = tm_engineer_path(file_name);

    g_free(tm_test_write(path, text));
}

void
tm_engineer_arrive(void)
{
    tm_desk_go("recipes");
    tm_desk_wait(gtk_list_box_get_row_at_index(GTK_LIST_BOX(tm_desk_find("examples")), 0) != NULL);
}

void
tm_engineer_open(const gchar *list, const gchar *name)
{
    g_autofree gchar *path = g_strconcat("library_view/", list, NULL);
    g_autofree gchar *row = g_strconcat(path, "/", name, NULL);

    tm_engineer_wait_for(path, name);
    tm_desk_press(row);
    tm_engineer_wait_for("pane/content", "");
}

void
tm_engineer_view(const gchar *name)
{
    gtk_stack_set_visible_child_name(GTK_STACK(tm_desk_find("editor/views")), name);
}

void
tm_engineer_type(const gchar *key, const gchar *text)
{
    g_autofree gchar *path = g_strconcat(key, "/entry", NULL);

    g_assert_true(gtk_widget_get_mapped(tm_desk_find(path)));
    tm_desk_type(path, text);
}

void
tm_engineer_pick(const gchar *path, const gchar *title)
{
    GtkDropDown *menu = GTK_DROP_DOWN(tm_desk_find(path));
    GtkStringList *titles = GTK_STRING_LIST(gtk_drop_down_get_model(menu));
    guint index = 0;

    g_assert_true(gtk_widget_get_mapped(GTK_WIDGET(menu)));
    while (!g_str_has_prefix(gtk_string_list_get_string(titles, index), title))
        index++;
    gtk_drop_down_set_selected(menu, index);
}

void
tm_engineer_tick_chip(const gchar *id, gboolean is_ticked)
{
    GtkMenuButton *button = GTK_MENU_BUTTON(tm_desk_find("recipe.chips/button"));

    gtk_menu_button_popup(button);
    gtk_check_button_set_active(GTK_CHECK_BUTTON(tm_desk_find(id)), is_ticked);
    gtk_menu_button_popdown(button);
}

gchar *
tm_engineer_read(const gchar *view)
{
    g_autofree gchar *path = g_strconcat("editor/", view, "/view", NULL);
    gchar *text = NULL;

    g_object_get(gtk_text_view_get_buffer(GTK_TEXT_VIEW(tm_desk_find(path))), "text", &text, NULL);
    return text;
}
