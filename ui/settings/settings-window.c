#include "settings/settings-window.h"

#include "settings/general-page.h"
#include "settings/plant-page.h"
#include "settings/users-page.h"

struct _TmSettingsWindow {
    AdwPreferencesWindow parent;
};

G_DEFINE_FINAL_TYPE(TmSettingsWindow, tm_settings_window, ADW_TYPE_PREFERENCES_WINDOW)

static AdwPreferencesPage *(*const page_makers[])(TmStation *station) = {
    tm_general_page_new,
    tm_users_page_new,
    tm_plant_page_new,
};

void
tm_settings_window_present(TmStation *station, GtkWindow *parent)
{
    AdwPreferencesWindow *self =
        g_object_new(TM_TYPE_SETTINGS_WINDOW, "transient-for", parent, NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(page_makers); i++)
        adw_preferences_window_add(self, page_makers[i](station));
    gtk_window_present(GTK_WINDOW(self));
}

static void
tm_settings_window_class_init(TmSettingsWindowClass *klass)
{
    gtk_widget_class_set_template_from_resource(GTK_WIDGET_CLASS(klass),
                                                "/org/tagmill/Station/settings-window.ui");
}

static void
tm_settings_window_init(TmSettingsWindow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
