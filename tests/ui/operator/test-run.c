/* The run page, from the first label to the end. */
#include "support/rig.h"
#include "ui/operator/cases.h"

static GtkApplicationInhibitFlags inhibited;

/* These two take the place of GTK's, which need a desktop to ask. */
guint
gtk_application_inhibit(GtkApplication *application, GtkWindow *window,
                        GtkApplicationInhibitFlags flags, const char *reason)
{
    g_assert_cmpint(inhibited, ==, 0);
    inhibited = flags;
    return 1;
}

void
gtk_application_uninhibit(GtkApplication *application, guint cookie)
{
    inhibited = 0;
}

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

static void
assert_shown_is_stored(const gchar *stop_reason)
{
    g_autoptr(TmBatch) batch = tm_test_find_batch("run");

    g_assert_cmpuint(tm_test_read_figure("good"), ==, batch->totals.of[TM_OUTCOME_GOOD]);
    g_assert_cmpuint(tm_test_read_figure("rejected"), ==, batch->totals.of[TM_OUTCOME_REJECTED]);
    g_assert_cmpuint(tm_test_read_figure("remaining"), ==,
                     batch->target - tm_test_read_figure("good"));
    g_assert_cmpuint(batch->totals.of[TM_OUTCOME_INTERRUPTED], ==, 0);
    g_assert_cmpstr(batch->stop_reason, ==, stop_reason);
}

static void
test_pause_resume_stop(void)
{
    guint64 good = 0;

    start("sim:nur?timing=none&tags=100000&bad-cell=0.1", "90000", FALSE);
    tm_desk_wait(tm_test_read_figure("good") > TM_SESSION_MAX_LATEST &&
                 tm_test_read_figure("rejected") > 0);
    g_assert_true(tm_desk_shows("last_fail", "Remove and destroy the label"));
    g_assert_nonnull(gtk_list_box_get_row_at_index(GTK_LIST_BOX(tm_desk_find("latest")),
                                                   TM_SESSION_MAX_LATEST - 1));
    g_assert_null(
        gtk_list_box_get_row_at_index(GTK_LIST_BOX(tm_desk_find("latest")), TM_SESSION_MAX_LATEST));

    g_assert_true(inhibited & GTK_APPLICATION_INHIBIT_IDLE);
    g_assert_true(inhibited & GTK_APPLICATION_INHIBIT_SUSPEND);

    tm_desk_press("pause_button");
    tm_desk_wait(tm_desk_shows("sign", "PAUSED"));
    assert_shown_is_stored(NULL);
    good = tm_test_read_figure("good");
    tm_desk_press("resume_button");
    tm_desk_wait(tm_test_read_figure("good") > good);
    tm_desk_press("stop_button");
    tm_desk_wait(tm_desk_shows("sign", "STOPPED"));
    assert_shown_is_stored("stopped by the operator");

    good = tm_test_read_figure("good");
    tm_desk_press("resume_button");
    tm_desk_wait(tm_test_read_figure("good") > good);
    tm_desk_press("stop_button");
    tm_desk_press("setup_button");
    g_assert_cmpint(inhibited, ==, 0);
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
    g_assert_cmpuint(tm_test_read_figure("good"), ==, 1);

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
    g_assert_true(tm_desk_shows("lamps", "No signals are wired"));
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

static void
test_lamps_and_trend(void)
{
    g_autofree gchar *trace = tm_test_path("run.trace");
    g_autofree gchar *traced = NULL;

    tm_desk_open(&(TmTicket){TM_TEXT("sim:nur?timing=none&advance=never"),
                             TM_EXAMPLE("asset-protected"), .settings = TM_SETTINGS("lot=7")});
    adw_expander_row_set_expanded(ADW_EXPANDER_ROW(tm_desk_find("more_row")), TRUE);
    tm_desk_type("idle_timeout", "soon");
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows("options_notice", "'soon'"));
    tm_desk_type("idle_timeout", "");
    tm_desk_type("run_wiring", " trigger=input:1  pass-output=1 stopped-output=3");
    tm_desk_press("trace_button");
    tm_desk_choose_file(trace);
    tm_desk_press("start_button");

    tm_desk_wait(tm_desk_shows("lamps", "● Pass · out 1"));
    tm_desk_wait(tm_desk_shows("lamps", "○ Pass · out 1"));
    g_assert_true(tm_desk_shows("lamps", "● Trigger · in 1"));
    g_assert_true(tm_desk_shows("lamps", "○ Stopped · out 3"));
    g_assert_false(tm_desk_shows("lamps", "Fail"));
    tm_desk_act("panels", "panels.next");
    tm_desk_wait(tm_test_plot_has("yield_plot", "100") &&
                 tm_desk_shows("rate_plot", "Good per Hour"));
    tm_desk_press("pause_button");
    tm_desk_wait(tm_desk_shows("lamps", "● Stopped"));

    tm_desk_press("stop_button");
    tm_desk_press("setup_button");
    traced = tm_test_read(trace);
    g_assert_cmpstr(traced, !=, "");
    tm_desk_type("idle_timeout", "0.01");
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows("sign", "No tag was finished for 0.01 s"));
    tm_desk_close();
}

static void
test_article_refused(void)
{
    tm_desk_open(&(TmTicket){TM_TEXT("sim:metratec-hf?timing=none"), TM_EXAMPLE("hf-link"),
                             .count = TM_TEXT("50")});
    g_object_set(tm_desk_find("article_switch"), "active", TRUE, NULL);
    tm_desk_press("start_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("user_row", "https://"));
    g_assert_false(tm_desk_shows("resume_button", ""));
    tm_desk_press("stop_button");
    tm_desk_wait(tm_desk_shows("sign", "STOPPED"));
    tm_assert_station_has("SELECT good, stop_reason FROM batch, run",
                          "1 the first article was not accepted");
    tm_desk_close();
}

/* The seed gives the resumed run the same roll, so the rejected label comes again. */
static void
test_reject_met_again(void)
{
    start("sim:nur?timing=none&seed=1&chip=monza-4qt&bad-cell=1", "5", TRUE);
    tm_desk_press("trigger_button");
    tm_desk_wait(tm_desk_shows("sign", "FAIL"));
    tm_desk_press("stop_button");
    tm_desk_press("resume_button");
    tm_desk_press("trigger_button");
    tm_desk_wait(tm_desk_shows("sign", tm_reason_get_title(TM_REASON_REJECTED_BEFORE)));
    g_assert_cmpuint(tm_test_read_figure("rejected"), ==, 1);
    g_assert_cmpuint(tm_desk_view()->tally.rejects[TM_REASON_VERIFY_FAILED], ==, 1);
    g_assert_cmpuint(tm_desk_view()->tally.rejects[TM_REASON_REJECTED_BEFORE], ==, 0);
    tm_desk_close();
}

/* Start is still checking the form when the window is told to close, and other work holds it. */
static void
test_no_start_while_closing(void)
{
    TmWindow *window = start("sim:nur?timing=none", "5", TRUE);
    TmStation *station = tm_window_get_station(window);

    tm_station_hold(station);
    tm_window_shut_down(window, "interrupted by a signal");
    tm_desk_wait(tm_desk_shows("hint", "Not started") || tm_desk_view()->phase != TM_PHASE_IDLE);
    g_assert_true(tm_desk_shows("batch_notice", "The window is closing"));
    tm_station_release(station);
    tm_desk_wait(!tm_desk_is_open());
    g_assert_null(tm_test_find_batch("run"));
}

/* Ten hours at two labels a second, of which the last two have one reject in four. */
static void
test_long_tally(void)
{
    TmTally tally = {0};
    TmTotals totals = {0};
    gdouble yield = 0;
    gdouble per_hour = 0;

    for (guint label = 0; label < 72000; label++) {
        tm_tally_sample(&tally, label / 2.0, &totals);
        totals.of[label >= 57600 && label % 4 == 0 ? TM_OUTCOME_REJECTED : TM_OUTCOME_GOOD]++;
    }
    g_assert_cmpuint(tally.n_samples, >=, TM_TALLY_SAMPLES / 2);
    tm_tally_get_trend(&tally, 1, &yield, &per_hour);
    g_assert_cmpfloat_with_epsilon(yield, 100, 0.01);
    g_assert_cmpfloat_with_epsilon(per_hour, 7200, 1);
    tm_tally_get_trend(&tally, tally.n_samples - 1, &yield, &per_hour);
    g_assert_cmpfloat_with_epsilon(yield, 75, 0.1);
    g_assert_cmpfloat_with_epsilon(per_hour, 5400, 10);
}

void
tm_test_add_run_cases(void)
{
    tm_test_add_case("/run/pause-resume-stop", test_pause_resume_stop);
    tm_test_add_case("/run/key", test_key);
    tm_test_add_case("/run/lamps-and-trend", test_lamps_and_trend);
    tm_test_add_case("/run/article-refused", test_article_refused);
    tm_test_add_case("/run/long-tally", test_long_tally);
    tm_test_add_case("/run/reject-met-again", test_reject_met_again);
    tm_test_add_case("/run/no-start-while-closing", test_no_start_while_closing);
    tm_test_add_case("/run/halt", test_halt);
    tm_test_add_case("/run/lost-reader-and-close", test_lost_reader_and_close);
}
