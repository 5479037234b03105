/* Pictures of the settings, and of signing in. */
#include "common/sign-in.h"
#include "settings/settings-window.h"
#include "settings/user-form.h"
#include "ui/camera.h"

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

void
tm_picture_settings(void)
{
    g_test_add_func("/settings/users", picture_users);
}
