#include "roomy.h"

#include "common/widgets.h"

#define ROOMY_WIDTH_PX 1600
#define ROOMY_HEIGHT_PX 900
/* As style.css scales the font. */
#define ROOMY_PERCENT 145

static void
on_surface_resized(GtkWidget *window, GParamSpec *spec, GdkSurface *surface)
{
    tm_widget_set_class(window, "roomy",
                        gdk_surface_get_width(surface) >= ROOMY_WIDTH_PX &&
                            gdk_surface_get_height(surface) >= ROOMY_HEIGHT_PX);
}

static void
on_realize(GtkWidget *window)
{
    GdkSurface *surface = gtk_native_get_surface(GTK_NATIVE(window));

    g_signal_connect_object(surface, "notify::width", G_CALLBACK(on_surface_resized), window,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(surface, "notify::height", G_CALLBACK(on_surface_resized), window,
                            G_CONNECT_SWAPPED);
}

static gint
enlarge(gint size_px)
{
    return size_px > 0 ? size_px * ROOMY_PERCENT / 100 : size_px;
}

static void
on_parent_set(GtkWindow *dialog)
{
    GtkWidget *parent = GTK_WIDGET(gtk_window_get_transient_for(dialog));
    gint width_px = 0;
    gint height_px = 0;

    /* GTK's own dialogs are not laid out for it. */
    if (parent == NULL || !gtk_widget_has_css_class(parent, "roomy") ||
        gtk_widget_has_css_class(GTK_WIDGET(dialog), "roomy") ||
        !(ADW_IS_WINDOW(dialog) || ADW_IS_MESSAGE_DIALOG(dialog)))
        return;
    gtk_widget_add_css_class(GTK_WIDGET(dialog), "roomy");
    gtk_window_get_default_size(dialog, &width_px, &height_px);
    gtk_window_set_default_size(dialog, enlarge(width_px), enlarge(height_px));
}

static void
on_windows_changed(GtkWindow *window, guint position, guint removed, guint added, GListModel *all)
{
    for (guint i = position; i < position + added; i++) {
        g_autoptr(GtkWindow) dialog = g_list_model_get_item(all, i);

        g_signal_connect(dialog, "notify::transient-for", G_CALLBACK(on_parent_set), NULL);
    }
}

void
tm_roomy_watch(GtkWindow *window)
{
    g_signal_connect_after(window, "realize", G_CALLBACK(on_realize), NULL);
    g_signal_connect_object(gtk_window_get_toplevels(), "items-changed",
                            G_CALLBACK(on_windows_changed), window, G_CONNECT_SWAPPED);
}
