#include "common/sidebar-row.h"

GtkWidget *
tm_sidebar_add_row(GtkListBox *list, const gchar *icon_name, const gchar *title)
{
    g_autoptr(GtkBuilder) builder =
        gtk_builder_new_from_resource("/org/tagmill/Station/sidebar-row.ui");
    GtkWidget *row = GTK_WIDGET(gtk_builder_get_object(builder, "sidebar_row"));

    gtk_image_set_from_icon_name(GTK_IMAGE(gtk_builder_get_object(builder, "sidebar_icon")),
                                 icon_name);
    gtk_label_set_text(GTK_LABEL(gtk_builder_get_object(builder, "sidebar_title")), title);
    gtk_list_box_append(list, row);
    return row;
}
