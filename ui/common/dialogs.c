#include "dialogs.h"

#include <glib/gi18n.h>

#define CHOOSER_KEY "tm-chooser"

typedef struct {
    GtkFileChooserNative *dialog;
    TmFileChosenFunc chosen;
} Chooser;

AdwMessageDialog *
tm_dialog_confirm(GtkWidget *widget, const gchar *heading, const gchar *body,
                  const gchar *decline_label, const gchar *accept_label)
{
    AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG(
        adw_message_dialog_new(GTK_WINDOW(gtk_widget_get_root(widget)), heading, body));

    adw_message_dialog_add_responses(dialog, "decline", decline_label, "accept", accept_label,
                                     NULL);
    adw_message_dialog_set_response_appearance(dialog, "accept", ADW_RESPONSE_DESTRUCTIVE);
    adw_message_dialog_set_default_response(dialog, "decline");
    adw_message_dialog_set_close_response(dialog, "decline");
    if (gtk_widget_has_css_class(GTK_WIDGET(gtk_widget_get_root(widget)), "roomy"))
        gtk_widget_add_css_class(GTK_WIDGET(dialog), "roomy");
    gtk_window_present(GTK_WINDOW(dialog));
    return dialog;
}

static void
free_chooser(gpointer data)
{
    Chooser *chooser = data;

    gtk_native_dialog_destroy(GTK_NATIVE_DIALOG(chooser->dialog));
    g_object_unref(chooser->dialog);
    g_free(chooser);
}

static void
on_response(GtkWidget *widget, gint response, GtkFileChooser *dialog)
{
    const Chooser *chooser = g_object_get_data(G_OBJECT(widget), CHOOSER_KEY);
    g_autoptr(GFile) file =
        response == GTK_RESPONSE_ACCEPT ? gtk_file_chooser_get_file(dialog) : NULL;
    g_autofree gchar *path = file != NULL ? g_file_get_path(file) : NULL;

    /* A remote file has no path. Under its URI it is refused by name, and not passed over. */
    if (file != NULL && path == NULL)
        path = g_file_get_uri(file);
    if (path != NULL)
        chooser->chosen(widget, path);
}

void
tm_dialog_choose_file(GtkWidget *widget, const gchar *title, GtkFileFilter *filter,
                      TmFileChosenFunc chosen)
{
    g_autoptr(GtkFileFilter) any = gtk_file_filter_new();
    Chooser *chooser = g_new0(Chooser, 1);

    chooser->chosen = chosen;
    chooser->dialog = gtk_file_chooser_native_new(title, GTK_WINDOW(gtk_widget_get_root(widget)),
                                                  GTK_FILE_CHOOSER_ACTION_OPEN, NULL, NULL);
    gtk_file_filter_set_name(any, _("All Files"));
    gtk_file_filter_add_pattern(any, "*");
    gtk_file_chooser_add_filter(GTK_FILE_CHOOSER(chooser->dialog), filter);
    gtk_file_chooser_add_filter(GTK_FILE_CHOOSER(chooser->dialog), any);
    g_object_set_data_full(G_OBJECT(widget), CHOOSER_KEY, chooser, free_chooser);
    g_signal_connect_swapped(chooser->dialog, "response", G_CALLBACK(on_response), widget);
    gtk_native_dialog_set_modal(GTK_NATIVE_DIALOG(chooser->dialog), TRUE);
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(chooser->dialog));
}
