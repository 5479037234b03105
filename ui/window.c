#include "window.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/memory.h"
#include "common/sign-in.h"
#include "common/wording.h"
#include "common/work.h"
#include "operator/operator-page.h"
#include "readers/readers-page.h"
#include "recipes/recipes-page.h"
#include "roomy.h"
#include "settings/plant-watch.h"
#include "settings/settings-window.h"
#include "supervisor/supervisor-page.h"

/* The pages after the operator's. Each is made when it is first shown. */
static const struct {
    const gchar *name;
    const gchar *title;
    const gchar *icon;
    GtkWidget *(*make)(TmStation *station);
} pages[] = {
    {"supervisor", N_("Supervise"), "view-list-bullet-symbolic", tm_supervisor_page_new},
    {"recipes", N_("Recipes"), "document-edit-symbolic", tm_recipes_page_new},
    {"readers", N_("Readers"), "network-wireless-symbolic", tm_readers_page_new},
    {NULL},
};

struct _TmWindow {
    AdwApplicationWindow parent;
    AdwViewStack *roles;
    TmOperatorPage *operator_page;
    GtkWidget *user_button;
    AdwButtonContent *user_label;

    TmStation *station;
    TmSession *session;
    GCancellable *counting_users;
    guint inhibit_cookie;
    gboolean is_asking;
    gboolean is_shutting_down;
};

G_DEFINE_FINAL_TYPE(TmWindow, tm_window, ADW_TYPE_APPLICATION_WINDOW)

static void
on_activity_changed(TmWindow *self)
{
    GtkApplication *application = gtk_window_get_application(GTK_WINDOW(self));
    const gchar *activity = tm_station_get_activity(self->station);

    if (self->inhibit_cookie != 0)
        gtk_application_uninhibit(application, self->inhibit_cookie);
    self->inhibit_cookie = 0;
    if (activity != NULL)
        self->inhibit_cookie =
            gtk_application_inhibit(application, GTK_WINDOW(self),
                                    GTK_APPLICATION_INHIBIT_IDLE | GTK_APPLICATION_INHIBIT_SUSPEND |
                                        GTK_APPLICATION_INHIBIT_LOGOUT,
                                    activity);
}

static void
close_if_free(TmWindow *self)
{
    if (!self->is_shutting_down || tm_station_is_held(self->station))
        return;
    gtk_window_destroy(GTK_WINDOW(self));
    tm_memory_flush();
}

void
tm_window_shut_down(TmWindow *self, const gchar *reason)
{
    tm_station_hold(self->station);
    self->is_shutting_down = TRUE;
    tm_station_stop(self->station, reason);
    tm_station_release(self->station);
}

static void
on_page_changed(TmWindow *self)
{
    const gchar *name = adw_view_stack_get_visible_child_name(self->roles);
    GtkWidget *holder = adw_view_stack_get_visible_child(self->roles);

    for (gsize i = 0; pages[i].name != NULL; i++) {
        if (g_strcmp0(name, pages[i].name) == 0 && adw_bin_get_child(ADW_BIN(holder)) == NULL)
            adw_bin_set_child(ADW_BIN(holder), pages[i].make(self->station));
    }
}

static void
show_page(GtkWidget *widget, const gchar *action, GVariant *name)
{
    adw_view_stack_set_visible_child_name(TM_WINDOW(widget)->roles,
                                          g_variant_get_string(name, NULL));
}

static void
show_settings(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_settings_window_present(TM_WINDOW(widget)->station, GTK_WINDOW(widget));
}

static void
sign_in(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_sign_in_present(TM_WINDOW(widget)->station, widget, TM_RIGHT_NONE, NULL);
}

static void
sign_out(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_station_set_user(TM_WINDOW(widget)->station, NULL);
}

static void
on_user_changed(TmWindow *self)
{
    const TmUser *user = tm_station_get_user(self->station);
    const gboolean is_somebody = tm_user_is_somebody(user);

    adw_button_content_set_label(self->user_label, is_somebody ? user->name : _("Sign In"));
    gtk_widget_set_tooltip_text(self->user_button,
                                is_somebody ? tm_wording_role(user->role) : NULL);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "win.sign-out", is_somebody);
}

static gboolean
count_users(TmStore *store, gpointer has_users, GCancellable *cancellable, GError **error)
{
    return tm_store_has_users(store, has_users, error);
}

static void
on_users_counted(GtkWidget *widget, gpointer data, const GError *error)
{
    TmWindow *self = TM_WINDOW(widget);
    const gboolean *has_users = data;

    gtk_widget_set_visible(self->user_button, *has_users);
    gtk_widget_action_set_enabled(widget, "win.sign-in", *has_users);
    if (!*has_users && error == NULL && tm_user_is_somebody(tm_station_get_user(self->station)))
        tm_station_set_user(self->station, NULL);
}

static void
on_station_changed(TmWindow *self)
{
    tm_work_start(self->station, GTK_WIDGET(self),
                  &(const TmWork){count_users, on_users_counted, g_new0(gboolean, 1), g_free,
                                  tm_station_get_database(self->station, FALSE),
                                  .cancellable = tm_work_renew(&self->counting_users)});
}

static void
on_close_answered(TmWindow *self, const gchar *response)
{
    self->is_asking = FALSE;
    if (g_str_equal(response, "accept"))
        tm_window_shut_down(self, "the window was closed");
}

static gboolean
on_close_request(TmWindow *self)
{
    AdwMessageDialog *dialog = NULL;

    if (self->is_asking || self->is_shutting_down || !tm_station_may_close(self->station))
        return GDK_EVENT_STOP;
    if (tm_station_get_activity(self->station) == NULL) {
        tm_window_shut_down(self, "the window was closed");
        return GDK_EVENT_STOP;
    }
    self->is_asking = TRUE;
    dialog = tm_dialog_confirm(GTK_WIDGET(self), tm_station_get_activity(self->station),
                               _("Stop it and close? The tag in hand is finished first, and an "
                                 "unfinished batch can be resumed later."),
                               _("_Keep Running"), _("_Stop and Close"));
    g_signal_connect_object(dialog, "response", G_CALLBACK(on_close_answered), self,
                            G_CONNECT_SWAPPED);
    return GDK_EVENT_STOP;
}

TmSession *
tm_window_get_session(TmWindow *self)
{
    return self->session;
}

TmStation *
tm_window_get_station(TmWindow *self)
{
    return self->station;
}

TmWindow *
tm_window_new(GtkApplication *application, const TmTicket *ticket)
{
    TmWindow *self = g_object_new(TM_TYPE_WINDOW, "application", application, NULL);

    self->station = tm_station_new(ticket->database);
    self->session = tm_session_new(self->station);
    g_object_connect(self->station, "swapped-object-signal::notify::activity", on_activity_changed,
                     self, "swapped-object-signal::notify::held", close_if_free, self,
                     "swapped-object-signal::user-changed", on_user_changed, self,
                     "swapped-object-signal::changed", on_station_changed, self, NULL);
    tm_operator_page_bind(self->operator_page, self->session, ticket);
    for (gsize i = 0; pages[i].name != NULL; i++)
        adw_view_stack_add_titled_with_icon(self->roles, adw_bin_new(), pages[i].name,
                                            _(pages[i].title), pages[i].icon);
    g_signal_connect_object(self->roles, "notify::visible-child", G_CALLBACK(on_page_changed), self,
                            G_CONNECT_SWAPPED);
    tm_memory_bind("window", NULL, G_OBJECT(self), "maximized");
    tm_memory_bind("window", NULL, G_OBJECT(self), "fullscreened");
    tm_roomy_watch(GTK_WINDOW(self));
    tm_plant_watch(self->station, GTK_WINDOW(self));
    on_user_changed(self);
    on_station_changed(self);
    return self;
}

static void
tm_window_dispose(GObject *object)
{
    TmWindow *self = TM_WINDOW(object);

    if (self->station != NULL) {
        g_signal_handlers_disconnect_by_data(self->station, self);
        g_signal_handlers_disconnect_by_data(self->roles, self);
    }
    g_clear_object(&self->counting_users);
    g_clear_object(&self->session);
    g_clear_object(&self->station);
    G_OBJECT_CLASS(tm_window_parent_class)->dispose(object);
}

static void
tm_window_class_init(TmWindowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_window_dispose;
    g_type_ensure(TM_TYPE_OPERATOR_PAGE);
    gtk_widget_class_install_property_action(widget_class, "win.fullscreen", "fullscreened");
    gtk_widget_class_install_action(widget_class, "win.page", "s", show_page);
    gtk_widget_class_install_action(widget_class, "win.settings", NULL, show_settings);
    gtk_widget_class_install_action(widget_class, "win.sign-in", NULL, sign_in);
    gtk_widget_class_install_action(widget_class, "win.sign-out", NULL, sign_out);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/window.ui");
    gtk_widget_class_bind_template_child(widget_class, TmWindow, roles);
    gtk_widget_class_bind_template_child(widget_class, TmWindow, operator_page);
    gtk_widget_class_bind_template_child(widget_class, TmWindow, user_button);
    gtk_widget_class_bind_template_child(widget_class, TmWindow, user_label);
    gtk_widget_class_bind_template_callback(widget_class, on_close_request);
}

static void
tm_window_init(TmWindow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
