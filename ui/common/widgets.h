/* Small steps on stock widgets that GTK 4.8 has no call for. */
#pragma once

#include <gtk/gtk.h>

static inline void
tm_widget_set_class(GtkWidget *widget, const gchar *name, gboolean has_it)
{
    (has_it ? gtk_widget_add_css_class : gtk_widget_remove_css_class)(widget, name);
}

/* Removes the rows, and leaves the placeholder. */
static inline void
tm_list_box_clear(GtkListBox *list)
{
    GtkListBoxRow *row = NULL;

    while ((row = gtk_list_box_get_row_at_index(list, 0)) != NULL)
        gtk_list_box_remove(list, GTK_WIDGET(row));
}

/* The text without the spaces around it. The caller owns it. */
static inline gchar *
tm_editable_read(GtkEditable *entry)
{
    return g_strstrip(g_strdup(gtk_editable_get_text(entry)));
}
