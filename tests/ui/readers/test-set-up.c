/* Setting a reader and its line up. No case lists or asks this computer's own ports. */
#include <glib/gstdio.h>

#include "common/memory.h"
#include "common/plot.h"
#include "common/table-view.h"
#include "engine/wiring.h"
#include "readers/output-row.h"
#include "readers/param-row.h"
#include "readers/wire-log.h"
#include "store/trail.h"
#include "support/rig.h"
#include "ui/readers/workbench.h"

static const gchar *
get_param(const gchar *name)
{
    return tm_param_row_get_text(TM_PARAM_ROW(tm_workbench_find_param(name)));
}

static TmStation *
get_station(void)
{
    return tm_window_get_station(tm_desk_get_window());
}

/* "who: detail" for each, a line each. The caller owns it. */
static gchar *
read_trail(const gchar *action)
{
    g_autofree gchar *path = tm_test_path("station.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_EXISTING, NULL);
    g_autoptr(GArray) ids =
        tm_store_find_trail(store, &(const TmTrailFilter){{0, G_MAXINT64}, .action = action}, NULL);
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < ids->len; i++) {
        g_auto(TmTrailLine) line = {0};

        g_assert_true(tm_store_get_trail_line(store, g_array_index(ids, gint64, i), &line, NULL));
        g_string_append_printf(text, "%s: %s\n", line.user, line.detail);
    }
    return g_string_free(text, FALSE);
}

static gboolean
newest_reader_has(const gchar *part)
{
    g_auto(GStrv) recent = tm_recent_load(TM_RECENT_READERS);

    return recent[0] != NULL && strstr(recent[0], part) != NULL;
}

static void
sweep_a_locked_label(void)
{
    tm_workbench_connect("sim:nur?timing=none&tags=1&prelocked=1");
    tm_workbench_show("power");
    tm_desk_press("sweep_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("advice", "could not be voided"));
}

static void
test_find_and_connect(void)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new("dotr900", "");
    g_autoptr(TmSimServer) server = tm_sim_server_new(emulator);
    g_autofree gchar *pty = tm_sim_server_open_pty(server, NULL);

    tm_desk_open(TM_WORKBENCH_TICKET);
    tm_desk_go("readers");
    tm_workbench_show("tags");
    g_assert_true(tm_desk_shows("unconnected", "No Reader Yet"));
    tm_desk_press("choose_button");
    tm_desk_type("reader_group/address", "nur:./no-such-port");
    tm_desk_press("connect_button");
    tm_desk_wait(tm_desk_shows("banner", "no such port"));

    adw_expander_row_set_expanded(ADW_EXPANDER_ROW(tm_desk_find("expander")), TRUE);
    tm_desk_type("ports", pty);
    g_object_set(tm_desk_find("family"), "value", "dotr900", NULL);
    tm_desk_type("baud", "fast");
    tm_desk_press("search_button");
    g_assert_true(tm_desk_shows("outcome", "The baud rate: "));
    tm_desk_type("baud", "");
    tm_desk_press("search_button");
    tm_desk_wait(tm_desk_shows("outcome", "1 reader was found"));
    tm_desk_press("connect_button");
    tm_desk_wait(tm_desk_shows("facts", "DOTR-900"));
    g_assert_true(tm_desk_shows("production_row", pty));

    /* The port is held exclusively, so the command gets it only once the page has let go. */
    tm_desk_go("operator");
    tm_desk_wait(!tm_station_is_held(get_station()));

    g_autoptr(TmTestRun) run = tm_test_run(TM_ARGS("readers", "--family=dotr900", pty), NULL);

    tm_assert_status(run, 0);
    tm_desk_go("readers");
    g_assert_true(tm_desk_shows("banner", "let go when you left"));
    sweep_a_locked_label();
    tm_desk_close();
}

/* Sweep for the power, keep it, and find it on the operator's page. */
static void
test_day(gconstpointer family)
{
    g_auto(TmTestReader) reader = tm_test_reader_new(family, "advance=never");
    g_autofree gchar *plot = NULL;
    g_autofree gchar *epc = NULL;
    g_autofree gchar *kept = NULL;
    gint dbm = 0;

    tm_desk_open(&(const TmTicket){reader.address});
    tm_workbench_connect(reader.address);
    tm_workbench_show("power");
    tm_desk_press("sweep_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("advice", "is written reliably and no other is heard"));
    plot = tm_plot_describe(TM_PLOT(tm_desk_find("plot")));
    tm_assert_contains(plot, "Suggested");
    epc = tm_test_reader_get_truth(&reader, "epc");
    g_assert_cmpstr(epc, ==, "\"000000000000000000000000\"");

    dbm = (gint)g_ascii_strtoll(
        gtk_button_get_label(GTK_BUTTON(tm_desk_find("use_button"))) + strlen("_Use "), NULL, 10);
    /* The emulator writes down to 14 dB below its highest power, which is 27 dBm on both. */
    g_assert_cmpint(dbm, ==, 20);
    tm_desk_press("use_button");
    tm_desk_press("banner_keep");
    kept = g_strconcat(reader.address, "&power=20", NULL);
    tm_desk_wait(newest_reader_has(kept));
    tm_workbench_show("settings");
    g_assert_cmpstr(get_param("power"), ==, "20");
    g_assert_false(gtk_widget_get_visible(tm_desk_find("banner")));

    tm_desk_go("operator");
    tm_desk_wait(g_str_equal(gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("address"))), kept));
    tm_desk_close();
}

static void
test_settings_and_cable(void)
{
    g_auto(TmTestReader) reader = tm_test_reader_new("dotr900", "");

    tm_desk_open(TM_WORKBENCH_TICKET);
    tm_workbench_connect(reader.address);
    tm_workbench_show("settings");
    g_assert_cmpstr(get_param("battery"), ==, "100");
    tm_workbench_set_param("q", "99");
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("apply_button")));
    g_assert_true(gtk_widget_has_css_class(tm_workbench_find_param("q"), "error"));

    /* The reader takes the first, and refuses the second. */
    tm_workbench_set_param("q", "3");
    tm_workbench_set_param("power", "21");
    tm_workbench_set_param("region", "9");
    tm_desk_press("apply_button");
    tm_desk_wait(tm_desk_shows("notice", "region: "));
    g_assert_false(tm_param_row_is_edited(TM_PARAM_ROW(tm_workbench_find_param("power"))));
    g_assert_cmpstr(get_param("region"), ==, "9");
    tm_desk_press("reload_button");
    tm_workbench_settle();
    g_assert_cmpstr(get_param("region"), ==, "1");
    tm_workbench_set_param("q", "5");
    tm_desk_press("apply_button");
    tm_desk_wait(!tm_param_row_is_edited(TM_PARAM_ROW(tm_workbench_find_param("q"))));

    /* Each connect puts Q back to 3. */
    tm_sim_server_set_plugged(reader.server, FALSE);
    tm_desk_wait(tm_desk_shows("banner", "Waiting for the reader to come back"));
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("reload_button")));
    tm_sim_server_set_plugged(reader.server, TRUE);
    tm_workbench_settle();
    g_assert_cmpstr(get_param("q"), ==, "5");
    tm_workbench_show("connection");
    g_assert_true(tm_desk_shows("production_row", "timeout=5000&power=21&q=5\n"));

    g_assert_true(tm_station_claim_reader(get_station(), "A batch is running", NULL));
    tm_desk_wait(tm_desk_shows("reader_status", "Not connected"));
    tm_desk_press("connect_button");
    g_assert_true(tm_desk_shows("banner", "in use (A batch is running)"));
    tm_station_release_reader(get_station());
    tm_desk_close();
}

static void
test_every_family(void)
{
    tm_desk_open(TM_WORKBENCH_TICKET);
    for (const TmFamily *family = tm_families; family->name != NULL; family++) {
        g_auto(TmTestReader) reader = tm_test_reader_new(family->name, "");
        g_autoptr(TmEndpoint) twin = NULL;
        g_autofree gchar *address = g_strconcat("sim:", family->name, NULL);

        twin = tm_test_endpoint_new(address, "");
        tm_workbench_connect(reader.address);
        tm_workbench_show("settings");
        g_assert_false(gtk_widget_get_visible(tm_desk_find("notice")));
        for (const TmSetting *at = tm_reader_list_settings(twin->reader); at->param.name != NULL;
             at++)
            tm_assert_contains(adw_action_row_get_subtitle(
                                   ADW_ACTION_ROW(tm_workbench_find_param(at->param.name))),
                               at->param.help);
        g_assert_false(gtk_widget_is_sensitive(tm_desk_find("apply_button")));
        tm_desk_act("reader_status", "readers.disconnect");
    }
    tm_desk_close();
}

static void
write_scratch(const gchar *hex, const gchar *response)
{
    tm_workbench_pick_action("write-scratch");
    tm_workbench_set_param("data", hex);
    tm_desk_press("run_button");
    tm_desk_answer(response);
    tm_desk_wait(tm_desk_shows("result", "Done"));
}

static void
test_actions(void)
{
    g_auto(TmTestReader) reader = tm_test_reader_new("nur", "chip=monza-4qt&advance=never");
    g_autofree gchar *id = tm_test_reader_get_truth(&reader, "id");
    g_autofree gchar *trail = NULL;
    g_autofree gchar *plot = NULL;

    tm_desk_open(TM_WORKBENCH_TICKET);
    tm_workbench_connect(reader.address);
    tm_workbench_show("channels");
    tm_desk_press("scan_button");
    tm_desk_wait(tm_desk_shows("notice", "No channel stands out: each is at -84 dBm"));
    plot = tm_plot_describe(TM_PLOT(tm_desk_find("plot")));
    tm_assert_contains(plot, "dBm");

    tm_workbench_pick_action("inventory");
    tm_workbench_set_param("seconds", "3600");
    tm_desk_press("run_button");
    tm_desk_wait(tm_station_get_activity(get_station()) != NULL);
    tm_desk_press("stop_button");
    tm_desk_wait(tm_table_view_get_table(TM_TABLE_VIEW(tm_desk_find("result"))) != NULL);

    tm_workbench_pick_action("permalock-block");
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("run_button")));
    tm_workbench_set_param("id", g_strstrip(g_strdelimit(id, "\"", ' ')));
    tm_workbench_set_param("block", "1");
    tm_desk_press("run_button");
    tm_desk_answer("decline");
    tm_desk_press("run_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("result", "Done"));
    trail = read_trail("reader-action");
    tm_assert_contains(trail, id);
    g_assert_cmpstr(strchr(trail, '\n'), ==, "\n");

    write_scratch("AB", "accept");
    write_scratch("CD", "decline");
    tm_workbench_pick_action("read-scratch");
    tm_workbench_set_param("count", "1");
    tm_desk_press("run_button");
    tm_desk_wait(tm_desk_shows("result", "AB\n"));

    /* A second press does not take Stop away, and closing the window does not wait for an hour. */
    tm_workbench_pick_action("inventory");
    tm_workbench_set_param("seconds", "3600");
    tm_desk_press("run_button");
    tm_desk_press("run_button");
    tm_desk_wait(tm_station_get_activity(get_station()) != NULL);
    tm_desk_wait_for_frame(tm_desk_find("result"));
    g_assert_true(tm_desk_shows("result", "Running"));
    tm_desk_close();
}

static gboolean
is_scrolled_to_end(const gchar *view)
{
    GtkAdjustment *down = gtk_scrollable_get_vadjustment(GTK_SCROLLABLE(tm_desk_find(view)));
    const gdouble top = gtk_adjustment_get_value(down);

    return top > 0 &&
           top + gtk_adjustment_get_page_size(down) + 1 >= gtk_adjustment_get_upper(down);
}

static void
test_console_and_trace(void)
{
    g_auto(TmTestReader) reader = tm_test_reader_new("dotr900", "");
    g_autofree gchar *path = tm_test_path("wire.trace");
    g_autofree gchar *trace = NULL;
    g_autofree gchar *trail = NULL;

    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_desk_add_user("Engineer 1", TM_ROLE_ENGINEER);
    tm_desk_open(TM_WORKBENCH_TICKET);
    tm_workbench_connect(reader.address);
    tm_workbench_show("settings");
    tm_workbench_set_param("power", "21");
    tm_desk_press("apply_button");
    tm_desk_sign_in("Engineer 1");
    tm_desk_wait(tm_desk_shows("banner", "Changed settings"));

    tm_workbench_show("console");
    tm_workbench_send_command("kill,0xACDCABBA,1,0,50");
    tm_desk_sign_in("Supervisor 1");
    tm_desk_wait(tm_workbench_text_has("transcript", "> kill,0xACDCABBA,1,0,50\nok\nerr_tag=0"));
    trail = read_trail("reader-console");
    tm_assert_contains(trail, "Supervisor 1: a command that starts with 'kill'");

    tm_workbench_show("trace");
    g_object_set(tm_desk_find("as_text"), "active", TRUE, NULL);
    tm_desk_wait(tm_workbench_text_has("traffic", "> kill•••"));
    tm_desk_wait(is_scrolled_to_end("traffic"));
    tm_desk_press("save_button");
    tm_desk_choose_file(path);
    tm_desk_wait(tm_desk_shows("toasts", "The trace was saved"));
    trace = tm_test_read(path);
    tm_assert_contains(trace, "> 6B696C6CXXXX");
    g_assert_null(strstr(trace, "4143444341424241"));
    tm_desk_close();
}

static void
assert_news(TmWireLog *log, guint n_kept, guint n_new, const gchar *first)
{
    guint kept = 0;
    g_auto(GStrv) news = tm_wire_log_take_news(log, &kept);

    g_assert_cmpuint(kept, ==, n_kept);
    g_assert_cmpuint(g_strv_length(news), ==, n_new);
    g_assert_cmpstr(news[0], ==, first);
}

static void
test_trace_is_bounded(void)
{
    g_autoptr(TmWireLog) log = tm_wire_log_new();
    g_autofree gchar *long_line = g_strnfill(TM_WIRE_LOG_MAX_BYTES / 4, 'A');
    g_autofree gchar *text = NULL;

    for (guint i = 0; i < TM_WIRE_LOG_MAX_LINES + 7; i++) {
        g_autofree gchar *line = g_strdup_printf("%u", i);

        tm_wire_log_add(line, log);
        if (i == 20)
            assert_news(log, 0, 21, "0");
    }
    assert_news(log, 14, TM_WIRE_LOG_MAX_LINES - 14, "21");
    assert_news(log, TM_WIRE_LOG_MAX_LINES, 0, NULL);
    text = tm_wire_log_format(log);
    g_assert_true(g_str_has_prefix(text, "0.000000 # earlier lines dropped: 7\n7\n8\n"));
    for (guint i = 0; i < 6; i++)
        tm_wire_log_add(long_line, log);
    assert_news(log, 0, 4, long_line);
}

static void
close_with_an_edit(void)
{
    g_assert_true(tm_station_may_close(get_station()));
    tm_desk_type("pulse", "40");
    tm_desk_go("operator");
    gtk_window_close(GTK_WINDOW(tm_desk_get_window()));
    tm_desk_answer("decline");
    g_assert_true(gtk_widget_get_mapped(tm_desk_find("wiring_form")));
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("pulse"))), ==, "40");
    gtk_window_close(GTK_WINDOW(tm_desk_get_window()));
    tm_desk_answer("accept");
    tm_desk_wait(!tm_desk_is_open());
}

static void
test_wiring(gconstpointer family)
{
    g_auto(TmTestReader) reader = tm_test_reader_new(family, "gap=600000");
    g_autofree gchar *path =
        g_build_filename(g_get_user_config_dir(), "tagmill", "station.ini", NULL);
    g_autofree gchar *saved = NULL;
    g_autofree gchar *signal = NULL;

    tm_desk_open(TM_WORKBENCH_TICKET);
    tm_workbench_connect(reader.address);
    tm_workbench_show("line");
    tm_desk_wait(tm_desk_shows("inputs", "High") &&
                 gtk_widget_is_sensitive(tm_desk_find("wiring_form")));
    tm_output_row_set(TM_OUTPUT_ROW(tm_desk_find("pass_row")), 2, FALSE);
    tm_output_row_set(TM_OUTPUT_ROW(tm_desk_find("fail_row")), 2, FALSE);
    g_assert_true(tm_desk_shows("notice", "Output 2 cannot be both pass and fail"));
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("save_button")));
    tm_output_row_set(TM_OUTPUT_ROW(tm_desk_find("pass_row")), 1, FALSE);
    tm_output_row_set(TM_OUTPUT_ROW(tm_desk_find("stopped_row")), 9, TRUE);
    g_assert_true(tm_desk_shows("notice", "no output 9"));
    g_object_set(tm_desk_find("trigger"), "selected", TM_TRIGGER_INPUT, NULL);
    g_object_set(tm_desk_find("input_active_low"), "active", TRUE, NULL);
    g_object_set(tm_desk_find("beep"), "active", TRUE, NULL);
    tm_desk_type("pulse", "30");
    tm_desk_type("debounce", "35");
    tm_desk_type("search", "450");
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("fail_row/test_button")));
    tm_desk_press("save_button");

    tm_desk_press("fail_row/test_button");
    saved = tm_test_read(path);
    g_assert_cmpstr(saved, ==,
                    "[line]\ntrigger=input:1\npass-output=1\nfail-output=2\nbusy-output=none\n"
                    "stopped-output=9\nactive-low=stopped,trigger\npulse-ms=30\ndebounce-ms=35\n"
                    "search-ms=450\nbeep=true\n");
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("busy_row/test_button")));
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("stopped_row/test_button")));
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("inputs", "1 change"));
    tm_workbench_settle();
    signal = tm_test_reader_get_truth(&reader, "signal");
    g_assert_cmpstr(signal, ==, "\"fail\"");
    g_assert_false(tm_emulator_get_output(tm_sim_server_lock(reader.server), 2));
    tm_sim_server_unlock(reader.server);
    close_with_an_edit();
    g_assert_cmpint(g_remove(path), ==, 0);
}

void
tm_test_add_reader_set_up_cases(void)
{
    g_test_add_func("/set-up/find-and-connect", test_find_and_connect);
    g_test_add_data_func("/set-up/day/nur", "nur", test_day);
    g_test_add_data_func("/set-up/day/metratec-uhf", "metratec-uhf", test_day);
    g_test_add_func("/set-up/settings-and-cable", test_settings_and_cable);
    g_test_add_func("/set-up/every-family", test_every_family);
    g_test_add_func("/set-up/actions", test_actions);
    g_test_add_func("/set-up/console-and-trace", test_console_and_trace);
    g_test_add_func("/set-up/trace-is-bounded", test_trace_is_bounded);
    g_test_add_data_func("/set-up/wiring/nur", "nur", test_wiring);
    g_test_add_data_func("/set-up/wiring/metratec-hf", "metratec-hf", test_wiring);
}
