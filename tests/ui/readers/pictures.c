/* Pictures of the Readers page. */
#include "readers/output-row.h"
#include "ui/camera.h"
#include "ui/readers/workbench.h"

#define LOCATE_PICTURE_US (3 * G_TIME_SPAN_SECOND)

/* Without the toasts, which would lie on the next picture too. */
static void
save(const gchar *name)
{
    GtkWidget *overlay = tm_desk_find("toasts");

    for (GtkWidget *child = gtk_widget_get_first_child(overlay); child != NULL;
         child = gtk_widget_get_next_sibling(child))
        gtk_widget_set_opacity(
            child, child == adw_toast_overlay_get_child(ADW_TOAST_OVERLAY(overlay)) ? 1 : 0);
    tm_desk_wait_for_frame(overlay);
    tm_camera_save(name);
}

static void
picture_set_up(void)
{
    tm_camera_open(TM_WORKBENCH_TICKET);
    tm_desk_go("readers");
    tm_workbench_show("tags");
    save("readers-empty");
    tm_workbench_show("connection");
    adw_expander_row_set_expanded(ADW_EXPANDER_ROW(tm_desk_find("expander")), TRUE);
    save("readers-search");
    adw_expander_row_set_expanded(ADW_EXPANDER_ROW(tm_desk_find("expander")), FALSE);
    tm_workbench_connect("sim:nur?seed=4&timing=none&neighbour=1");
    save("readers-connection");
    tm_workbench_show("settings");
    tm_workbench_set_param("power", "20");
    tm_workbench_set_param("power-offset", "3");
    save("readers-settings");
    tm_workbench_pick_action("inventory");
    tm_desk_press("run_button");
    tm_desk_wait(tm_desk_shows("result", "EPC"));
    save("readers-service");

    tm_workbench_show("power");
    tm_desk_press("sweep_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("use_button", "Use"));
    save("readers-power");
    tm_desk_press("use_button");
    tm_workbench_show("channels");
    tm_desk_press("scan_button");
    tm_desk_wait(tm_desk_shows("notice", "dBm"));
    save("readers-channels");
    tm_desk_press("banner_keep");
    tm_desk_wait(!tm_desk_shows("banner", ""));
    tm_workbench_settle();

    tm_workbench_show("line");
    tm_desk_wait(gtk_widget_is_sensitive(tm_desk_find("wiring_form")));
    tm_output_row_set(TM_OUTPUT_ROW(tm_desk_find("pass_row")), 1, FALSE);
    tm_output_row_set(TM_OUTPUT_ROW(tm_desk_find("fail_row")), 2, FALSE);
    tm_output_row_set(TM_OUTPUT_ROW(tm_desk_find("stopped_row")), 3, TRUE);
    g_object_set(tm_desk_find("trigger"), "selected", TM_TRIGGER_INPUT, NULL);
    tm_desk_press("save_button");
    tm_desk_press("pass_row/test_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("inputs", "changes"));
    tm_workbench_settle();
    save("readers-line");
    tm_desk_close();
}

static void
picture_tags(void)
{
    gint64 start_us = 0;

    tm_camera_open(TM_WORKBENCH_TICKET);
    tm_workbench_connect("sim:dotr900?seed=4&chip=monza-4qt&in-field=2&advance=never");
    tm_workbench_show("tags");
    tm_workbench_open_change("write_button");
    tm_desk_type("epc", "urn:epc:tag:sgtin-96:1.9506000.013435.4711");
    tm_desk_type("user", "LOT A1042");
    save("readers-write");
    tm_desk_press("go_button");
    tm_workbench_finish_change();
    tm_workbench_open_change("lock_button");
    g_object_set(tm_desk_find("epc_lock"), "selected", 1, NULL);
    save("readers-lock");
    tm_desk_press("cancel_button");
    tm_workbench_finish_change();
    save("readers-tags");
    tm_desk_press("locate_button");
    start_us = g_get_monotonic_time();
    while (g_get_monotonic_time() - start_us < LOCATE_PICTURE_US)
        g_main_context_iteration(NULL, TRUE);
    save("readers-locate");
    tm_workbench_show("console");
    tm_workbench_send_command("ver");
    tm_desk_wait(!gtk_widget_is_sensitive(tm_desk_find("send_button")));
    tm_workbench_settle();
    save("readers-console");
    tm_workbench_show("trace");
    g_object_set(tm_desk_find("as_text"), "active", TRUE, NULL);
    tm_desk_wait(tm_workbench_text_has("traffic", "ver"));
    save("readers-trace");
    tm_desk_close();
}

static void
picture_lost_link(void)
{
    g_auto(TmTestReader) reader = tm_test_reader_new("metratec-hf", "advance=never");

    tm_camera_open(TM_WORKBENCH_TICKET);
    tm_workbench_connect(reader.address);
    tm_workbench_show("tags");
    tm_sim_server_set_plugged(reader.server, FALSE);
    tm_desk_wait(tm_desk_shows("banner", "Waiting"));
    save("readers-lost");
    tm_desk_close();
}

void
tm_picture_readers(void)
{
    g_test_add_func("/readers/set-up", picture_set_up);
    g_test_add_func("/readers/tags", picture_tags);
    g_test_add_func("/readers/lost-link", picture_lost_link);
}
