/* Pictures of a run. */
#include "common/shelf.h"
#include "ui/camera.h"

static gboolean
shows_steady(const gchar *word)
{
    return tm_desk_shows("sign", word) && !gtk_widget_has_css_class(tm_desk_find("sign"), "fresh");
}

static void
picture_run(void)
{
    g_auto(TmTicket) ticket = {.batch_name = g_strdup("order-4711"), .count = g_strdup("40")};

    tm_ticket_fill_demo(&ticket);
    tm_camera_open(&ticket);
    tm_camera_save("setup");
    gtk_editable_set_text(GTK_EDITABLE(tm_desk_find("address")),
                          "sim:nur?seed=4&gap=400&bad-cell=0.08");
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_view()->status.totals.of[TM_OUTCOME_GOOD] > 8 && shows_steady("FAIL"));
    tm_camera_save("fail");
    tm_desk_wait(shows_steady("PASS"));
    tm_camera_save("station");
    tm_desk_press("stop_button");
    tm_desk_wait(tm_desk_view()->phase == TM_PHASE_IDLE);
    tm_camera_save("stopped");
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
    g_test_add_func("/operator/run", picture_run);
    g_test_add_func("/operator/consent", picture_consent);
    g_test_add_func("/operator/halt", picture_halt);
}
