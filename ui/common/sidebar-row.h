/* An entry of a page's sidebar: an icon and a title. */
#pragma once

#include <gtk/gtk.h>

/* Returns the new row, which belongs to the list. */
GtkWidget *tm_sidebar_add_row(GtkListBox *list, const gchar *icon_name, const gchar *title);
