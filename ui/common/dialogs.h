/* The stock dialogs that the pages open. Each is modal to the widget's window. */
#pragma once

#include <adwaita.h>

/* Asks before a step that loses something; Enter and Escape both decline. No text is markup. The
 * signal "response::accept" of the dialog, which belongs to GTK, tells that the user agreed. */
AdwMessageDialog *tm_dialog_confirm(GtkWidget *widget, const gchar *heading, const gchar *body,
                                    const gchar *decline_label, const gchar *accept_label);

/* Says more than a toast can hold. No text is markup. */
void tm_dialog_tell(GtkWidget *widget, const gchar *heading, const gchar *body);
/* Tells of a failure that has no place on the page. */
void tm_dialog_fail(GtkWidget *widget, const gchar *heading, const GError *error);
/* A passing word that something was done, in the widget's window. It is not markup. */
void tm_toast(GtkWidget *widget, const gchar *format, ...) G_GNUC_PRINTF(2, 3);

typedef void (*TmFileChosenFunc)(GtkWidget *widget, const gchar *path);

/* Calls `chosen` if the user picks a file while the widget lives. */
void tm_dialog_choose_file(GtkWidget *widget, const gchar *title, GtkFileFilter *filter,
                           TmFileChosenFunc chosen);
/* The same for a list in CSV or XLSX. */
void tm_dialog_choose_list(GtkWidget *widget, const gchar *title, TmFileChosenFunc chosen);
/* The same for a file to be written. The dialog asks before an existing one is replaced. */
void tm_dialog_save_file(GtkWidget *widget, const gchar *title, const gchar *suggested_name,
                         TmFileChosenFunc chosen);
