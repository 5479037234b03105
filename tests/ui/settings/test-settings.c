/* The settings, and signing in. */
#include "common/memory.h"
#include "common/sign-in.h"
#include "settings/settings-window.h"
#include "settings/user-form.h"
#include "store/users.h"
#include "ui/desk.h"

static void
open_settings(const gchar *page)
{
    tm_desk_act("", "win.settings");
    tm_desk_wait(TM_IS_SETTINGS_WINDOW(tm_desk_get_top()));
    adw_preferences_window_set_visible_page_name(ADW_PREFERENCES_WINDOW(tm_desk_get_top()), page);
}

static void
fill_form(const gchar *name, TmRole role, const gchar *pin, const gchar *again)
{
    tm_desk_wait(TM_IS_USER_FORM(tm_desk_get_top()));
    if (name != NULL)
        tm_desk_type("name", name);
    adw_combo_row_set_selected(ADW_COMBO_ROW(tm_desk_find("role")), role);
    tm_desk_type("pin", pin);
    tm_desk_type("pin_again", again);
    tm_desk_press("save_button");
}

static const TmUser *
get_user(void)
{
    return tm_station_get_user(tm_window_get_station(tm_desk_get_window()));
}

static gboolean
lists(const gchar *text)
{
    return TM_IS_SETTINGS_WINDOW(tm_desk_get_top()) && tm_desk_shows("users", text);
}

static void
edit_user(guint position)
{
    g_assert_true(gtk_widget_activate_action(tm_desk_find("users"), "users.edit", "u", position));
}

static void
test_first_users(void)
{
    tm_desk_open(&(TmTicket){0});
    open_settings("users");
    tm_desk_wait(tm_desk_shows("", "everything is open"));
    g_assert_false(gtk_widget_get_visible(tm_desk_find("user_button")));

    tm_desk_press("add_button");
    fill_form("Shift <lead> & co", TM_ROLE_SUPERVISOR, TM_DESK_PIN, "2581");
    tm_desk_wait(tm_desk_shows("notice", "The two PINs differ"));
    fill_form(NULL, TM_ROLE_SUPERVISOR, "12", "12");
    tm_desk_wait(tm_desk_shows("notice", "4 to 64"));
    fill_form(NULL, TM_ROLE_SUPERVISOR, TM_DESK_PIN, TM_DESK_PIN);
    tm_desk_wait(lists("Shift <lead> & co\nSupervisor"));
    tm_desk_wait(tm_desk_shows("user_button", "Shift <lead> & co"));

    tm_desk_press("add_button");
    fill_form("Line 1", TM_ROLE_OPERATOR, TM_DESK_PIN, TM_DESK_PIN);
    /* The window hears of a change whose form was closed before it was done. */
    gtk_window_destroy(GTK_WINDOW(tm_desk_get_top()));
    tm_desk_wait(lists("Line 1\nOperator"));
    edit_user(0);
    fill_form(NULL, TM_ROLE_ENGINEER, "", "");
    tm_desk_wait(lists("Line 1\nEngineer"));
    edit_user(0);
    tm_desk_wait(TM_IS_USER_FORM(tm_desk_get_top()));
    tm_desk_press("remove_button");
    tm_desk_answer("accept");
    tm_desk_wait(lists("Shift") && !lists("Line 1"));
    g_assert_cmpstr(get_user()->name, ==, "Shift <lead> & co");
    tm_desk_close();
}

static void
press_keys(const gchar *digits)
{
    for (const gchar *digit = digits; *digit != '\0'; digit++) {
        g_autofree gchar *key = g_strdup_printf("key_%c", *digit);

        tm_desk_press(*digit != '<' ? key : "key_delete");
    }
    tm_desk_press("sign_in_button");
}

static void
test_lending_a_right(void)
{
    tm_desk_add_user("Shift lead", TM_ROLE_SUPERVISOR);
    tm_desk_add_user("Line 1", TM_ROLE_OPERATOR);
    tm_desk_open(&(TmTicket){0});
    tm_desk_wait(tm_desk_shows("user_button", "Sign In"));
    tm_desk_act("", "win.sign-in");
    tm_desk_wait(TM_IS_SIGN_IN(tm_desk_get_top()) && tm_desk_shows("name", "Line 1"));
    press_keys("2589");
    tm_desk_wait(tm_desk_shows("notice", "not the PIN of Line 1"));
    press_keys("2589<0");
    tm_desk_wait(tm_desk_shows("user_button", "Line 1"));

    open_settings("users");
    tm_desk_press("add_button");
    tm_desk_wait(TM_IS_SIGN_IN(tm_desk_get_top()) && tm_desk_shows("name", "Shift lead"));
    g_assert_true(tm_desk_shows("reason", "needs a supervisor"));
    tm_desk_sign_in("Shift lead");
    fill_form("Line 2", TM_ROLE_OPERATOR, TM_DESK_PIN, TM_DESK_PIN);
    tm_desk_wait(lists("Line 2"));
    g_assert_cmpstr(get_user()->name, ==, "Line 1");

    /* Operators change their own PIN, and nothing else. */
    edit_user(0);
    tm_desk_wait(TM_IS_USER_FORM(tm_desk_get_top()));
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("role")));
    fill_form(NULL, TM_ROLE_OPERATOR, "9999", "9999");
    tm_desk_wait(lists("Line 1"));
    {
        g_autofree gchar *path = tm_test_path("station.db");

        g_assert_true(tm_access_require(path, get_user(), TM_RIGHT_RUN, NULL));
    }
    gtk_window_destroy(GTK_WINDOW(tm_desk_get_top()));
    tm_desk_act("", "win.sign-out");
    g_assert_false(tm_user_is_somebody(get_user()));
    tm_desk_close();
}

static gboolean
is_on_disk(const gchar *part)
{
    g_autofree gchar *path = g_build_filename(g_get_user_config_dir(), "tagmill/window.ini", NULL);
    g_autofree gchar *text = NULL;

    return g_file_get_contents(path, &text, NULL, NULL) && strstr(text, part) != NULL;
}

static void
test_style(void)
{
    AdwStyleManager *styles = adw_style_manager_get_default();
    g_autofree gchar *remembered = NULL;

    tm_desk_open(&(TmTicket){0});
    open_settings("general");
    g_assert_false(adw_style_manager_get_dark(styles));
    adw_combo_row_set_selected(ADW_COMBO_ROW(tm_desk_find("style")), 2);
    g_assert_true(adw_style_manager_get_dark(styles));
    remembered = tm_memory_get("window", "style", NULL);
    g_assert_cmpstr(remembered, ==, "dark");
    tm_desk_close();
    g_assert_true(is_on_disk("style=dark"));
}

static void
test_typing_is_saved_later(void)
{
    g_autoptr(GtkWidget) entry = g_object_ref_sink(gtk_entry_new());
    g_autoptr(GtkWidget) next = g_object_ref_sink(gtk_entry_new());

    tm_memory_bind("test", "typed", G_OBJECT(entry), "text");
    gtk_editable_set_text(GTK_EDITABLE(entry), " a;\\b");
    g_assert_false(is_on_disk("typed="));
    tm_memory_bind("test", "typed", G_OBJECT(next), "text");
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(next)), ==, " a;\\b");
    tm_desk_wait(is_on_disk("typed=\\sa;\\\\b\n"));
}

int
main(int argc, char **argv)
{
    tm_desk_init(&argc, &argv);
    g_test_add_func("/settings/first-users", test_first_users);
    g_test_add_func("/settings/lending-a-right", test_lending_a_right);
    g_test_add_func("/settings/style", test_style);
    g_test_add_func("/settings/typing-is-saved-later", test_typing_is_saved_later);
    return g_test_run();
}
