#include "window.h"

#include <glib/gi18n.h>

#include "dialogs.h"
#include "operator-page.h"

/* From this size on, everything is drawn larger. */
#define ROOMY_WIDTH_PX 1600
#define ROOMY_HEIGHT_PX 900

struct _TmWindow {
    AdwApplicationWindow parent;
    TmOperatorPage *operator_page;

    TmSession *session;
    guint inhibit_cookie;
    gboolean is_asking;
    gboolean is_shutting_down;
};

G_DEFINE_FINAL_TYPE(TmWindow, tm_window, ADW_TYPE_APPLICATION_WINDOW)

static void
on_busy_changed(TmWindow *self)
{
    GtkApplication *application = gtk_window_get_application(GTK_WINDOW(self));

    if (tm_session_is_busy(self->session)) {
        self->inhibit_cookie =
            gtk_application_inhibit(application, GTK_WINDOW(self),
                                    GTK_APPLICATION_INHIBIT_IDLE | GTK_APPLICATION_INHIBIT_SUSPEND |
                                        GTK_APPLICATION_INHIBIT_LOGOUT,
                                    _("A batch is running"));
        return;
    }
    if (self->inhibit_cookie != 0)
        gtk_application_uninhibit(application, self->inhibit_cookie);
    self->inhibit_cookie = 0;
    if (self->is_shutting_down)
        gtk_window_destroy(GTK_WINDOW(self));
}

void
tm_window_shut_down(TmWindow *self, const gchar *reason)
{
    self->is_shutting_down = TRUE;
    if (tm_session_is_busy(self->session))
        tm_session_stop(self->session, reason);
    else
        gtk_window_destroy(GTK_WINDOW(self));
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

    if (!tm_session_is_busy(self->session))
        return GDK_EVENT_PROPAGATE;
    if (self->is_asking || self->is_shutting_down)
        return GDK_EVENT_STOP;
    self->is_asking = TRUE;
    dialog = tm_dialog_confirm(GTK_WIDGET(self), _("Stop the Batch and Close?"),
                               _("The tag in hand is finished first. To resume later, start the "
                                 "same order under the same batch name."),
                               _("_Keep Running"), _("_Stop and Close"));
    g_signal_connect_object(dialog, "response", G_CALLBACK(on_close_answered), self,
                            G_CONNECT_SWAPPED);
    return GDK_EVENT_STOP;
}

static void
on_surface_resized(TmWindow *self, GParamSpec *spec, GdkSurface *surface)
{
    if (gdk_surface_get_width(surface) >= ROOMY_WIDTH_PX &&
        gdk_surface_get_height(surface) >= ROOMY_HEIGHT_PX)
        gtk_widget_add_css_class(GTK_WIDGET(self), "roomy");
    else
        gtk_widget_remove_css_class(GTK_WIDGET(self), "roomy");
}

static void
on_realize(TmWindow *self)
{
    GdkSurface *surface = gtk_native_get_surface(GTK_NATIVE(self));

    g_signal_connect_object(surface, "notify::width", G_CALLBACK(on_surface_resized), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(surface, "notify::height", G_CALLBACK(on_surface_resized), self,
                            G_CONNECT_SWAPPED);
}

TmSession *
tm_window_get_session(TmWindow *self)
{
    return self->session;
}

TmWindow *
tm_window_new(GtkApplication *application, const TmTicket *ticket)
{
    TmWindow *self = g_object_new(TM_TYPE_WINDOW, "application", application, NULL);

    tm_operator_page_bind(self->operator_page, self->session, ticket);
    return self;
}

static void
tm_window_dispose(GObject *object)
{
    g_clear_object(&TM_WINDOW(object)->session);
    G_OBJECT_CLASS(tm_window_parent_class)->dispose(object);
}

static void
tm_window_class_init(TmWindowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_window_dispose;
    g_type_ensure(TM_TYPE_OPERATOR_PAGE);
    gtk_widget_class_install_property_action(widget_class, "win.fullscreen", "fullscreened");
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/window.ui");
    gtk_widget_class_bind_template_child(widget_class, TmWindow, operator_page);
    gtk_widget_class_bind_template_callback(widget_class, on_close_request);
    gtk_widget_class_bind_template_callback(widget_class, on_realize);
}

static void
tm_window_init(TmWindow *self)
{
    self->session = tm_session_new();
    g_signal_connect_object(self->session, "notify::busy", G_CALLBACK(on_busy_changed), self,
                            G_CONNECT_SWAPPED | G_CONNECT_AFTER);
    gtk_widget_init_template(GTK_WIDGET(self));
}
