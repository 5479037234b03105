#include "application.h"

#include <glib-unix.h>
#include <glib/gi18n.h>
#include <signal.h>

#include "settings/general-page.h"
#include "window.h"

#define APPLICATION_ID "org.tagmill.Station"

static const gint stop_signals[] = {SIGINT, SIGTERM, SIGHUP};

struct _TmApplication {
    AdwApplication parent;
    const TmTicket *ticket;
    guint signal_sources[G_N_ELEMENTS(stop_signals)];
};

G_DEFINE_FINAL_TYPE(TmApplication, tm_application, ADW_TYPE_APPLICATION)

static gboolean
on_signal(gpointer data)
{
    for (const GList *item = gtk_application_get_windows(data); item != NULL; item = item->next) {
        if (TM_IS_WINDOW(item->data)) {
            tm_window_shut_down(item->data, "interrupted by a signal");
            break;
        }
    }
    return G_SOURCE_CONTINUE;
}

static void
show_about(GSimpleAction *action, GVariant *parameter, gpointer data)
{
    adw_show_about_window(gtk_application_get_active_window(data), "application-name", "Tagmill",
                          "application-icon", APPLICATION_ID, "developer-name",
                          _("The Tagmill authors"), "version", TM_VERSION, "comments",
                          _("A production station for encoding RFID labels"), "license-type",
                          GTK_LICENSE_MIT_X11, NULL);
}

static void
tm_application_startup(GApplication *application)
{
    static const GActionEntry actions[] = {{"about", show_about}};
    TmApplication *self = TM_APPLICATION(application);

    G_APPLICATION_CLASS(tm_application_parent_class)->startup(application);
    gtk_window_set_default_icon_name(APPLICATION_ID);
    tm_general_page_restore_style();
    g_action_map_add_action_entries(G_ACTION_MAP(self), actions, G_N_ELEMENTS(actions), self);
    for (gsize i = 0; i < G_N_ELEMENTS(stop_signals); i++)
        self->signal_sources[i] = g_unix_signal_add(stop_signals[i], on_signal, self);
}

static void
tm_application_activate(GApplication *application)
{
    gtk_window_present(GTK_WINDOW(
        tm_window_new(GTK_APPLICATION(application), TM_APPLICATION(application)->ticket)));
}

static void
tm_application_shutdown(GApplication *application)
{
    TmApplication *self = TM_APPLICATION(application);

    for (gsize i = 0; i < G_N_ELEMENTS(stop_signals); i++)
        g_clear_handle_id(&self->signal_sources[i], g_source_remove);
    G_APPLICATION_CLASS(tm_application_parent_class)->shutdown(application);
}

TmApplication *
tm_application_new(const TmTicket *ticket)
{
    TmApplication *self = g_object_new(TM_TYPE_APPLICATION, "application-id", APPLICATION_ID,
                                       "flags", G_APPLICATION_NON_UNIQUE, NULL);

    self->ticket = ticket;
    return self;
}

static void
tm_application_class_init(TmApplicationClass *klass)
{
    GApplicationClass *application_class = G_APPLICATION_CLASS(klass);

    application_class->startup = tm_application_startup;
    application_class->activate = tm_application_activate;
    application_class->shutdown = tm_application_shutdown;
}

static void
tm_application_init(TmApplication *self)
{
}
