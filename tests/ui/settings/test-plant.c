/* The plant in the window, against a real server. */
#include "settings/settings-window.h"
#include "store/membership.h"
#include "ui/desk.h"
#include "ui/settings/plant-server.h"

static void
open_page(void)
{
    tm_desk_act("", "win.settings");
    tm_desk_wait(TM_IS_SETTINGS_WINDOW(tm_desk_get_top()));
    adw_preferences_window_set_visible_page_name(ADW_PREFERENCES_WINDOW(tm_desk_get_top()),
                                                 "plant");
}

static void
close_page(void)
{
    gtk_window_close(GTK_WINDOW(tm_desk_get_top()));
    tm_desk_wait(!TM_IS_SETTINGS_WINDOW(tm_desk_get_top()));
}

static gboolean
page_shows(const gchar *path, const gchar *part)
{
    return TM_IS_SETTINGS_WINDOW(tm_desk_get_top()) && tm_desk_shows(path, part);
}

static void
dismiss_dialog(const gchar *part)
{
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()), part);
    tm_desk_answer(adw_message_dialog_get_close_response(tm_desk_get_dialog()));
    tm_desk_wait(tm_desk_get_dialog() == NULL);
}

static void
type_connection(const gchar *path, const gchar *role)
{
    g_autofree gchar *connection = tm_test_plant_connection(role);

    tm_desk_type(path, connection);
}

static gboolean
is_in_plant(void)
{
    g_autofree gchar *path = tm_test_path("station.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_EXISTING, NULL);

    return tm_store_is_in_plant(store);
}

static void
set_up_and_join(void)
{
    open_page();
    tm_desk_type("connection", "host=127.0.0.1 password=secret");
    tm_desk_press("join_button");
    dismiss_dialog("must hold no password");

    type_connection("owner", "owner");
    tm_desk_type("roles", "line1, line2");
    tm_desk_press("set_up_button");
    tm_desk_wait(page_shows("", "The plant is set up"));
    tm_test_plant_encode_elsewhere();

    type_connection("connection", "line1");
    tm_desk_press("join_button");
    tm_desk_wait(page_shows("state", "line1\nMember of the plant"));
    tm_desk_wait(page_shows("stations", "line2"));
    g_assert_true(page_shows("alarms", "2 identities"));
    g_assert_true(is_in_plant());
    close_page();
}

static void
acknowledge_alarm(void)
{
    dismiss_dialog("of the station line2");
    tm_desk_add_user("Shift lead", TM_ROLE_SUPERVISOR);
    open_page();
    tm_desk_wait(page_shows("clashes", "R-204"));
    tm_desk_press("acknowledge_button");
    tm_desk_sign_in("Shift lead");
    tm_desk_wait(TM_IS_SETTINGS_WINDOW(tm_desk_get_top()) && !tm_desk_shows("alarms", ""));
    close_page();
}

static void
run_out_of_server(void)
{
    tm_desk_act("", "win.sign-in");
    tm_desk_sign_in("Shift lead");
    tm_desk_wait(tm_desk_shows("user_button", "Shift lead"));
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_view()->status.totals.of[TM_OUTCOME_GOOD] > 0);
    tm_test_plant_stop();
    tm_desk_wait(tm_desk_shows("warnings", "server cannot be reached"));
    g_assert_cmpint(tm_desk_view()->status.state, ==, TM_STATE_RUNNING);
}

static void
leave_with_no_server(void)
{
    open_page();
    tm_desk_wait(page_shows("", "server cannot be reached"));
    g_assert_true(page_shows("leases", "Serials in hand"));
    tm_desk_press("leave_button");
    tm_desk_answer("accept");
    tm_desk_wait(
        tm_desk_get_dialog() != NULL &&
        g_str_has_prefix(adw_message_dialog_get_heading(tm_desk_get_dialog()), "Leave Without"));
    g_assert_true(is_in_plant());
    tm_desk_answer("accept");
    tm_desk_wait(!is_in_plant());
    /* The batch that is still running may no longer number the plant's product. */
    tm_desk_wait(tm_desk_view()->status.state == TM_STATE_FAILED);
    tm_assert_contains(tm_desk_view()->cause, "belongs to the plant");
}

static void
test_life_of_a_member(void)
{
    tm_test_plant_start();
    tm_test_plant_encode_here();
    tm_desk_open(&(TmTicket){TM_TEXT("sim:nur?gap=200"), TM_EXAMPLE("asset-protected"), NULL,
                             TM_SETTINGS("lot=7"), TM_TEXT("run"), TM_TEXT("9000")});
    set_up_and_join();
    acknowledge_alarm();
    run_out_of_server();
    leave_with_no_server();
    tm_desk_close();
}

int
main(int argc, char **argv)
{
    tm_test_plant_init();
    tm_desk_init(&argc, &argv);
    g_test_add_func("/plant/life-of-a-member", test_life_of_a_member);
    return g_test_run();
}
