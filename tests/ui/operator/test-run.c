/* The run page, from the first label to the end. */
#include "support/rig.h"
#include "ui/operator/cases.h"

static TmWindow *
start(const gchar *address, const gchar *count, gboolean uses_key)
{
    g_autofree gchar *own_address = g_strdup(address);
    g_autofree gchar *own_count = g_strdup(count);
    TmWindow *window = tm_desk_open(&(TmTicket){own_address, TM_EXAMPLE("asset-protected"), NULL,
                                                TM_SETTINGS("lot=7"), TM_TEXT("run"), own_count,
                                                .uses_key = uses_key});

    tm_desk_press("start_button");
    return window;
}

static guint64
count_shown(const gchar *figure)
{
    g_autofree gchar *path = g_strconcat(figure, "/value", NULL);

    return g_ascii_strtoull(gtk_label_get_text(GTK_LABEL(tm_desk_find(path))), NULL, 10);
}

static void
assert_shown_is_stored(const gchar *stop_reason)
{
    g_autoptr(TmBatch) batch = tm_test_find_batch("run");

    g_assert_cmpuint(count_shown("good"), ==, batch->totals.of[TM_OUTCOME_GOOD]);
    g_assert_cmpuint(count_shown("rejected"), ==, batch->totals.of[TM_OUTCOME_REJECTED]);
    g_assert_cmpuint(count_shown("remaining"), ==, batch->target - count_shown("good"));
    g_assert_cmpuint(batch->totals.of[TM_OUTCOME_INTERRUPTED], ==, 0);
    g_assert_cmpstr(batch->stop_reason, ==, stop_reason);
}

static void
test_pause_resume_stop(void)
{
    guint64 good = 0;

    start("sim:nur?timing=none&tags=100000&bad-cell=0.1", "90000", FALSE);
    tm_desk_wait(count_shown("good") > TM_SESSION_MAX_LATEST && count_shown("rejected") > 0);
    g_assert_true(tm_desk_shows("last_fail", "Remove and destroy the label"));
    g_assert_nonnull(gtk_list_box_get_row_at_index(GTK_LIST_BOX(tm_desk_find("latest")),
                                                   TM_SESSION_MAX_LATEST - 1));
    g_assert_null(
        gtk_list_box_get_row_at_index(GTK_LIST_BOX(tm_desk_find("latest")), TM_SESSION_MAX_LATEST));

    tm_desk_press("pause_button");
    tm_desk_wait(tm_desk_shows("sign", "PAUSED"));
    assert_shown_is_stored(NULL);
    good = count_shown("good");
    tm_desk_press("resume_button");
    tm_desk_wait(count_shown("good") > good);
    tm_desk_press("stop_button");
    tm_desk_wait(tm_desk_shows("sign", "STOPPED"));
    assert_shown_is_stored("stopped by the operator");

    good = count_shown("good");
    tm_desk_press("resume_button");
    tm_desk_wait(count_shown("good") > good);
    tm_desk_press("stop_button");
    tm_desk_press("setup_button");
    assert_shown_is_stored("stopped by the operator");
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("batch_name"))), ==, "run");
    tm_desk_close();
}

static void
test_key(void)
{
    start("sim:nur?timing=none", "3", TRUE);
    tm_desk_wait(tm_desk_shows("sign", "press Space"));
    tm_desk_click("sign");
    tm_desk_input(TM_ARGS(TM_DESK_WINDOW, "windowfocus"));

    /* Held past the X server's repeat delay, it is still one press. */
    tm_desk_input(TM_ARGS("keydown", "space", "sleep", "0.8", "keyup", "space"));
    tm_desk_wait(tm_desk_shows("sign", "PASS"));
    tm_desk_input(TM_ARGS("key", "F6"));
    tm_desk_wait(tm_desk_shows("sign", "PAUSED"));
    g_assert_cmpuint(count_shown("good"), ==, 1);

    tm_desk_input(TM_ARGS("key", "F5"));
    tm_desk_wait(tm_desk_shows("sign", "READY"));
    tm_desk_input(TM_ARGS("key", "Return"));
    tm_desk_wait(tm_desk_shows("sign", "Label 2"));
    tm_desk_press("trigger_button");
    tm_desk_wait(tm_desk_shows("sign", "DONE"));
    assert_shown_is_stored(NULL);
    tm_desk_close();
}

static void
test_halt(void)
{
    start("sim:nur?timing=none&chip=monza-r6", "5", TRUE);
    tm_desk_press("trigger_button");
    tm_desk_wait(tm_desk_shows("sign", "FAIL"));
    g_assert_true(tm_desk_shows("sign", "Wrong chip for this recipe"));
    g_assert_true(tm_desk_shows("sign", "check that the right roll is loaded"));
    for (guint label = 1; label < tm_desk_view()->review->recipe->limits.rejects_in_a_row; label++)
        tm_desk_press("trigger_button");
    tm_desk_wait(tm_desk_shows("sign", "HALTED"));
    g_assert_true(tm_desk_shows("sign", "20 rejects in a row"));
    g_assert_true(tm_desk_shows("resume_button", "Resume"));
    tm_desk_wait_for_frame(tm_desk_find(""));
    g_assert_cmpint(gtk_widget_get_width(tm_desk_find("")), <=, 1024);
    g_assert_cmpint(gtk_widget_get_height(tm_desk_find("")), <=, 600);
    tm_desk_close();
}

static void
test_lost_reader_and_close(void)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new("nur", "tags=0");
    g_autoptr(TmSimServer) server = tm_sim_server_new(emulator);
    g_autofree gchar *place = tm_sim_server_open_pty(server, NULL);
    g_autofree gchar *address = g_strconcat("nur:", place, NULL);
    g_autoptr(TmBatch) batch = NULL;
    GtkWindow *window = GTK_WINDOW(start(address, "5", FALSE));

    tm_desk_wait(tm_desk_shows("sign", "READY"));
    g_assert_false(tm_desk_shows("", "VIRTUAL"));
    gtk_window_close(window);
    tm_desk_answer("decline");
    g_assert_cmpint(tm_desk_view()->phase, ==, TM_PHASE_ACTIVE);

    g_clear_pointer(&server, tm_sim_server_unref);
    tm_desk_wait(tm_desk_shows("sign", "OFFLINE"));
    g_assert_true(tm_desk_shows("sign", "The link to the reader broke"));
    gtk_window_close(window);
    tm_desk_answer("accept");
    tm_desk_wait(!tm_desk_is_open());
    batch = tm_test_find_batch("run");
    g_assert_cmpstr(batch->stop_reason, ==, "the window was closed");

    tm_desk_open(&(TmTicket){0});
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("address"))), ==, address);
    g_assert_true(tm_desk_shows("recipe_picker", "Protected asset"));
    tm_desk_close();
}

void
tm_test_add_run_cases(void)
{
    g_test_add_func("/run/pause-resume-stop", test_pause_resume_stop);
    g_test_add_func("/run/key", test_key);
    g_test_add_func("/run/halt", test_halt);
    g_test_add_func("/run/lost-reader-and-close", test_lost_reader_and_close);
}
