#include "ui/readers/workbench.h"

#include "readers/change-dialog.h"
#include "readers/param-row.h"
#include "support/rig.h"

TmTestReader
tm_test_reader_new(const gchar *family, const gchar *options)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new(family, options);
    const gchar *needed = TM_EMULATOR_GET_CLASS(emulator)->address_option;
    TmTestReader reader = {tm_sim_server_new(emulator)};
    g_autofree gchar *place = tm_sim_server_listen(reader.server, "127.0.0.1:0", NULL);

    g_assert_nonnull(place);
    /* On a busy machine an answer can be late, which must not pass for a lost one. */
    reader.address =
        g_strconcat(family, ":", place, "?timeout=5000", needed != NULL ? "&" : NULL, needed, NULL);
    return reader;
}

void
tm_test_reader_clear(TmTestReader *reader)
{
    tm_sim_server_unref(reader->server);
    g_free(reader->address);
}

gchar *
tm_test_reader_get_truth(const TmTestReader *reader, const gchar *member)
{
    g_autoptr(JsonNode) dump = tm_emulator_dump(tm_sim_server_lock(reader->server));

    tm_sim_server_unlock(reader->server);
    return json_to_string(json_object_get_member(tm_test_json_tag(dump, 0), member), FALSE);
}

void
tm_workbench_settle(void)
{
    tm_desk_wait(tm_desk_shows("reader_status", "Connected"));
}

static void
go_to(const gchar *section)
{
    g_assert_true(
        gtk_widget_activate_action(tm_desk_find("reader_status"), "readers.show", "s", section));
}

void
tm_workbench_connect(const gchar *address)
{
    tm_desk_go("readers");
    go_to("connection");
    tm_desk_type("reader_group/address", address);
    tm_desk_press("connect_button");
    tm_workbench_settle();
}

void
tm_workbench_show(const gchar *section)
{
    go_to(section);
    tm_desk_wait(!tm_desk_shows("reader_status", "Working"));
}

static GtkWidget *
find_param(GtkWidget *widget, const gchar *name)
{
    GtkWidget *found = NULL;

    if (TM_IS_PARAM_ROW(widget))
        return g_str_equal(gtk_widget_get_name(widget), name) ? widget : NULL;
    for (GtkWidget *child = gtk_widget_get_first_child(widget); child != NULL && found == NULL;
         child = gtk_widget_get_next_sibling(child))
        found = gtk_widget_get_mapped(child) ? find_param(child, name) : NULL;
    return found;
}

GtkWidget *
tm_workbench_find_param(const gchar *name)
{
    GtkWidget *row = find_param(GTK_WIDGET(tm_desk_get_window()), name);

    g_assert_nonnull(row);
    return row;
}

void
tm_workbench_set_param(const gchar *name, const gchar *text)
{
    tm_param_row_set_text(TM_PARAM_ROW(tm_workbench_find_param(name)), text);
}

void
tm_workbench_pick_action(const gchar *name)
{
    tm_workbench_show("service");
    g_object_set(tm_desk_find("action_picker"), "value", name, NULL);
}

void
tm_workbench_send_command(const gchar *command)
{
    tm_desk_type("command", command);
    tm_desk_press("send_button");
}

void
tm_workbench_open_change(const gchar *button)
{
    tm_desk_press(button);
    tm_desk_wait(TM_IS_CHANGE_DIALOG(tm_desk_get_top()));
}

void
tm_workbench_finish_change(void)
{
    tm_desk_wait(tm_desk_get_top() == GTK_WIDGET(tm_desk_get_window()));
    tm_workbench_settle();
}

gboolean
tm_workbench_text_has(const gchar *view, const gchar *part)
{
    g_autofree gchar *text = NULL;

    g_object_get(gtk_text_view_get_buffer(GTK_TEXT_VIEW(tm_desk_find(view))), "text", &text, NULL);
    return strstr(text, part) != NULL;
}
