/* Pictures of a run. */
#include "ui/camera.h"
#include "ui/operator/cases.h"

static gboolean
shows_steady(const gchar *word)
{
    return tm_desk_shows("sign", word) && !gtk_widget_has_css_class(tm_desk_find("sign"), "fresh");
}

static void
picture_run(void)
{
    g_auto(TmTicket) ticket = {.batch_name = g_strdup("order-4711"), .count = g_strdup("500")};

    tm_ticket_fill_demo(&ticket);
    tm_camera_open(&ticket);
    tm_desk_type("roll", "R-0417");
    g_object_set(tm_desk_find("article_switch"), "active", TRUE, NULL);
    tm_camera_save("setup");
    tm_desk_type("address", "sim:nur?seed=4&gap=150&bad-cell=0.06&prelocked=0.04");
    tm_desk_type("run_wiring", "trigger=input:1 stopped-output=3");
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows("article", "Reads as"));
    tm_camera_save("first-article");
    tm_desk_press("accept_button");
    tm_desk_wait(tm_test_read_figure("good") > 30 && shows_steady("FAIL"));
    tm_camera_save("fail");
    tm_desk_act("panels", "panels.next");
    tm_desk_wait(shows_steady("PASS"));
    tm_camera_save("station");
    tm_desk_act("panels", "panels.next");
    tm_desk_press("cable_button");
    tm_desk_wait(tm_desk_shows("sign", "OFFLINE"));
    tm_camera_save("offline");
    tm_desk_press("stop_button");
    tm_desk_wait(tm_desk_view()->phase == TM_PHASE_IDLE);
    tm_camera_save("stopped");
    tm_desk_close();

    g_free(tm_test_ask_station("UPDATE run SET operator = 'Operator 1'"));
    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_desk_add_user("Engineer 1", TM_ROLE_ENGINEER);
    tm_test_release(TM_EXAMPLE("asset-protected"), "Engineer 1");
    tm_camera_open(&(TmTicket){TM_TEXT("sim:nur"), TM_EXAMPLE("retail-sgtin96")});
    tm_desk_wait(tm_desk_shows("unfinished_rows", "") && tm_desk_shows("release_notice", ""));
    tm_camera_save("unfinished");
    tm_desk_close();
}

static void
picture_list(void)
{
    g_autofree gchar *list = tm_test_write("order-4712.csv", "gtin,quantity,description\n"
                                                             "09506000134352,250,Shirt S\n"
                                                             "9.506E+12,400,Shirt M\n"
                                                             "09506000134369,some,Shirt L\n");

    tm_camera_open(&(TmTicket){TM_TEXT("sim:nur"), TM_EXAMPLE("order-list"), list});
    tm_desk_wait(tm_desk_shows("order_notice", "Row 3"));
    tm_camera_save("list-faults");
    tm_desk_close();
}

static void
picture_consent(void)
{
    tm_camera_open(
        &(TmTicket){TM_TEXT("sim:nur"), TM_TEXT(TM_EXAMPLE_PREFIX "retail-sgtin96.recipe")});
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_camera_save("consent");
    tm_desk_answer("decline");
    tm_desk_close();
}

static void
picture_halt(void)
{
    tm_camera_open(&(TmTicket){TM_TEXT("sim:dotr900?timing=none&chip=monza-r6"),
                               TM_TEXT(TM_EXAMPLE_PREFIX "asset-protected.recipe"),
                               .settings = (gchar *[]){TM_TEXT("lot=A1042"), NULL}});
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows("sign", "HALTED") && tm_desk_view()->phase == TM_PHASE_IDLE);
    tm_camera_save("halted");
    tm_desk_close();
}

void
tm_picture_operator(void)
{
    tm_test_add_case("/operator/run", picture_run);
    tm_test_add_case("/operator/list", picture_list);
    tm_test_add_case("/operator/consent", picture_consent);
    tm_test_add_case("/operator/halt", picture_halt);
}
