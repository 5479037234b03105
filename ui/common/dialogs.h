/* The stock dialogs that the pages open. Each is modal to the widget's window. */
#pragma once

#include <adwaita.h>

/* Asks before a step that loses something; Enter and Escape both decline. No text is markup. The
 * signal "response::accept" of the dialog, which belongs to GTK, tells that the user agreed. */
AdwMessageDialog *tm_dialog_confirm(GtkWidget *widget, const gchar *heading, const gchar *body,
                                    const gchar *decline_label, const gchar *accept_label);

typedef void (*TmFileChosenFunc)(GtkWidget *widget, const gchar *path);

/* Calls `chosen` if the user picks a file while the widget lives. */
void tm_dialog_choose_file(GtkWidget *widget, const gchar *title, GtkFileFilter *filter,
                           TmFileChosenFunc chosen);
