/* An operator's day at a station with users. */
#include "common/picker.h"
#include "common/sign-in.h"
#include "ui/operator/cases.h"

#define LINE "sim:nur?timing=none&seed=1"

static guint n_alarms;

static void
count_alarm(void)
{
    n_alarms++;
}

static void
set_up_users(void)
{
    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_desk_add_user("Engineer 1", TM_ROLE_ENGINEER);
    tm_desk_add_user("Operator 1", TM_ROLE_OPERATOR);
    tm_test_release(TM_EXAMPLE("asset-protected"), "Engineer 1");
}

static void
press_key(const gchar *key)
{
    tm_desk_input(TM_ARGS(TM_DESK_WINDOW, "windowfocus", "--sync", "key", key));
}

/* All but the PIN is real key and pointer input. */
static void
test_day(void)
{
    set_up_users();
    tm_desk_open(&(TmTicket){TM_TEXT(LINE), TM_EXAMPLE("retail-sgtin96"), .uses_key = TRUE});
    g_signal_connect(tm_desk_find("alarm"), "sounded", count_alarm, NULL);
    g_object_set(tm_desk_find("article_switch"), "active", TRUE, NULL);
    tm_desk_wait(tm_desk_shows("release_notice", "not released"));
    g_assert_true(tm_desk_shows("virtual_mark", "VIRTUAL LINE"));

    /* The work order's barcode, scanned with no entry in focus. */
    gtk_window_set_focus(GTK_WINDOW(tm_desk_get_window()), NULL);
    tm_desk_input(TM_ARGS(TM_DESK_WINDOW, "windowfocus", "--sync", "type", "--delay", "1",
                          "PROTECTED asset\rA 17\rday\r3\rR5\r"));
    tm_desk_wait(gtk_widget_is_focus(tm_desk_find("start_button")));
    tm_desk_wait(tm_desk_shows("recipe_picker", "Protected asset (released, revision 1)"));
    g_assert_false(tm_desk_shows("release_notice", ""));
    tm_desk_click("start_button");
    tm_desk_sign_in("Operator 1");
    tm_desk_wait(tm_desk_shows("sign", "READY"));
    g_assert_true(tm_desk_shows("batch_title", "Protected asset · day · roll R5"));

    press_key("space");
    tm_desk_wait(tm_desk_shows("article", "(01)19506000134359(21)1"));
    g_assert_true(tm_desk_shows("article", "LOT A 17 #1"));
    press_key("space");
    press_key("F5");
    tm_desk_click("accept_button");
    tm_desk_wait(tm_desk_shows("sign", "READY"));
    g_assert_cmpuint(tm_test_read_figure("good"), ==, 1);

    tm_desk_click("spoil_button");
    press_key("space");
    tm_desk_wait(tm_desk_shows("sign", "FAIL") && n_alarms == 1);
    tm_desk_click("rejects_tab");
    tm_desk_wait(tm_desk_shows("rejects_plot", "Rejects by Reason"));
    g_assert_true(tm_test_plot_has("rejects_plot", tm_reason_get_title(TM_REASON_VERIFY_FAILED)));

    press_key("ctrl+m");
    tm_desk_wait(gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(tm_desk_find("alarm"))));
    press_key("ctrl+p");
    tm_desk_wait(tm_desk_shows("sign", "OFFLINE"));
    g_assert_true(tm_desk_shows("reader_state", "Reconnecting"));
    tm_desk_click("cable_button");
    tm_desk_wait(tm_desk_shows("sign", "READY"));
    press_key("Return");
    tm_desk_wait(tm_desk_shows("sign", "Label 3"));
    tm_desk_click("trigger_button");
    tm_desk_wait(tm_desk_shows("sign", "DONE"));
    tm_desk_close();

    g_assert_cmpuint(n_alarms, ==, 1);
    tm_assert_station_has("SELECT roll, outcome FROM record",
                          "R5 good R5 rejected R5 good R5 good");
    tm_assert_station_has("SELECT operator FROM run", "Operator 1");
    tm_assert_station_has("SELECT count(*) FROM audit WHERE action = 'first-article'", "1");

    tm_desk_open(&(TmTicket){0});
    g_assert_true(gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(tm_desk_find("alarm"))));
    g_assert_true(gtk_switch_get_active(GTK_SWITCH(tm_desk_find("article_switch"))));
    tm_desk_close();
}

static void
test_unreleased(void)
{
    set_up_users();
    tm_desk_open(&(TmTicket){TM_TEXT(LINE), .batch_name = TM_TEXT("trial"), .uses_key = TRUE});
    g_assert_true(tm_desk_shows("recipe_picker", "Protected asset (released"));
    tm_desk_act("", "win.sign-in");
    tm_desk_sign_in("Operator 1");
    tm_picker_set_value(TM_PICKER(tm_desk_find("recipe_picker")), TM_EXAMPLE("enumeration"));
    tm_desk_wait(tm_desk_shows("release_notice", "have a supervisor or an engineer give a PIN"));

    tm_desk_press("start_button");
    tm_desk_wait(TM_IS_SIGN_IN(tm_desk_get_top()));
    gtk_window_close(GTK_WINDOW(tm_desk_get_top()));
    g_assert_null(tm_test_find_batch("trial"));

    tm_desk_press("start_button");
    tm_desk_sign_in("Engineer 1");
    tm_desk_press("stop_button");
    tm_desk_press("resume_button");
    tm_desk_press("stop_button");
    tm_desk_wait(tm_desk_view()->phase == TM_PHASE_IDLE);
    g_assert_cmpstr(tm_station_get_user(tm_window_get_station(tm_desk_get_window()))->name, ==,
                    "Operator 1");

    /* The lent right does not pass to whoever comes next. */
    tm_desk_act("", "win.sign-out");
    tm_desk_press("resume_button");
    tm_desk_sign_in("Supervisor 1");
    tm_desk_wait(tm_desk_view()->phase == TM_PHASE_ACTIVE);
    tm_desk_close();
    tm_assert_station_has("SELECT operator FROM run", "Engineer 1 Engineer 1 Supervisor 1");
    tm_assert_station_has("SELECT count(*) FROM audit WHERE action = 'override'", "3");
}

static void
test_rehearsal_needs_no_user(void)
{
    g_autofree gchar *station = tm_test_path("station.db");
    g_autofree gchar *production = tm_store_get_default_path(FALSE);
    g_autofree gchar *folder = g_path_get_dirname(production);
    g_autoptr(TmStore) store = NULL;

    set_up_users();
    g_assert_cmpint(g_mkdir_with_parents(folder, 0700), ==, 0);
    g_assert_cmpint(rename(station, production), ==, 0);
    tm_desk_open_on(&(TmTicket){TM_TEXT(LINE), .settings = TM_SETTINGS("lot=1"),
                                .batch_name = TM_TEXT("practice"), .count = TM_TEXT("1")});
    g_assert_true(tm_desk_shows("recipe_picker", "Protected asset (released"));
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows("sign", "DONE"));
    tm_desk_close();
    store = tm_store_open(production, TM_STORE_EXISTING, NULL);
    g_assert_null(tm_store_find_batch(store, "practice", NULL));
}

void
tm_test_add_day_cases(void)
{
    tm_test_add_case("/day/reject-and-cable", test_day);
    tm_test_add_case("/day/unreleased", test_unreleased);
    tm_test_add_case("/day/rehearsal-needs-no-user", test_rehearsal_needs_no_user);
}
