/* Pictures of the settings, and of signing in. */
#include "common/sign-in.h"
#include "settings/settings-window.h"
#include "settings/user-form.h"
#include "ui/camera.h"
#include "ui/settings/plant-server.h"

static void
picture_users(void)
{
    tm_desk_add_user("Shift lead", TM_ROLE_SUPERVISOR);
    tm_desk_add_user("Line 1, early", TM_ROLE_OPERATOR);
    tm_desk_add_user("Process engineer", TM_ROLE_ENGINEER);
    tm_camera_open(&(TmTicket){0});
    tm_desk_act("", "win.settings");
    tm_desk_wait(TM_IS_SETTINGS_WINDOW(tm_desk_get_top()));
    tm_camera_save("settings-general");
    adw_preferences_window_set_visible_page_name(ADW_PREFERENCES_WINDOW(tm_desk_get_top()),
                                                 "users");
    tm_desk_wait(tm_desk_shows("users", "Shift lead"));
    tm_camera_save("settings-users");
    tm_desk_press("add_button");
    tm_desk_wait(TM_IS_SIGN_IN(tm_desk_get_top()) && tm_desk_shows("name", "Shift lead"));
    tm_camera_save("sign-in");
    tm_desk_sign_in("Shift lead");
    tm_desk_wait(TM_IS_USER_FORM(tm_desk_get_top()));
    tm_camera_save("settings-user");
    tm_desk_close();
}

static void
picture_plant(void)
{
    g_autofree gchar *recipe = tm_test_source_path("data/recipes/retail-sgtin96.recipe");
    g_autofree gchar *owner = NULL;
    g_autofree gchar *station = NULL;

    tm_test_plant_start();
    owner = tm_test_plant_connection("owner");
    station = tm_test_plant_connection("line1");
    tm_test_run_free(
        tm_test_run(TM_ARGS("plant", "init", owner, "--admit=line1", "--admit=line2"), NULL));
    tm_camera_open(&(TmTicket){0});
    tm_desk_act("", "win.settings");
    tm_desk_wait(TM_IS_SETTINGS_WINDOW(tm_desk_get_top()));
    adw_preferences_window_set_visible_page_name(ADW_PREFERENCES_WINDOW(tm_desk_get_top()),
                                                 "plant");
    tm_camera_save("settings-plant-join");

    tm_test_plant_encode_here();
    tm_desk_type("connection", station);
    tm_desk_press("join_button");
    tm_desk_wait(tm_desk_shows("stations", "line1"));
    tm_test_run_free(tm_test_run(TM_ARGS("plant", "sync", recipe, "--db=station.db"), NULL));
    tm_desk_press("sync_button");
    tm_desk_wait(tm_desk_shows("leases", "(01)"));
    tm_camera_save("settings-plant");

    tm_test_plant_encode_elsewhere();
    tm_desk_press("sync_button");
    tm_desk_wait(tm_desk_shows("clashes", "line2"));
    tm_camera_save("settings-plant-alarm");
    tm_desk_close();
    tm_test_plant_stop();
}

void
tm_picture_settings(void)
{
    g_test_add_func("/settings/plant", picture_plant);
    g_test_add_func("/settings/users", picture_users);
}
