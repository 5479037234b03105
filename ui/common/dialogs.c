#include "common/dialogs.h"

#include <glib/gi18n.h>

#include "common/wording.h"

#define CHOOSER_KEY "tm-chooser"

typedef struct {
    GtkFileChooserNative *dialog;
    TmFileChosenFunc chosen;
} Chooser;

static AdwMessageDialog *
new_message(GtkWidget *widget, const gchar *heading, const gchar *body)
{
    return ADW_MESSAGE_DIALOG(
        adw_message_dialog_new(GTK_WINDOW(gtk_widget_get_root(widget)), heading, body));
}

AdwMessageDialog *
tm_dialog_confirm(GtkWidget *widget, const gchar *heading, const gchar *body,
                  const gchar *decline_label, const gchar *accept_label)
{
    AdwMessageDialog *dialog = new_message(widget, heading, body);

    adw_message_dialog_add_responses(dialog, "decline", decline_label, "accept", accept_label,
                                     NULL);
    adw_message_dialog_set_response_appearance(dialog, "accept", ADW_RESPONSE_DESTRUCTIVE);
    adw_message_dialog_set_default_response(dialog, "decline");
    adw_message_dialog_set_close_response(dialog, "decline");
    gtk_window_present(GTK_WINDOW(dialog));
    return dialog;
}

void
tm_dialog_tell(GtkWidget *widget, const gchar *heading, const gchar *body)
{
    AdwMessageDialog *dialog = new_message(widget, heading, body);

    adw_message_dialog_add_response(dialog, "close", _("_Close"));
    adw_message_dialog_set_default_response(dialog, "close");
    gtk_window_present(GTK_WINDOW(dialog));
}

void
tm_dialog_fail(GtkWidget *widget, const gchar *heading, const GError *error)
{
    g_autofree gchar *body = tm_wording_sentences(error->message);

    tm_dialog_tell(widget, heading, body);
}

void
tm_toast(GtkWidget *widget, const gchar *format, ...)
{
    GtkWidget *overlay = gtk_widget_get_ancestor(widget, ADW_TYPE_TOAST_OVERLAY);
    g_autofree gchar *text = NULL;
    g_autofree gchar *valid = NULL;
    g_autofree gchar *markup = NULL;
    va_list args;

    va_start(args, format);
    text = g_strdup_vprintf(format, args);
    va_end(args);
    valid = g_utf8_make_valid(text, -1);
    markup = g_markup_escape_text(valid, -1);
    g_return_if_fail(overlay != NULL);
    adw_toast_overlay_add_toast(ADW_TOAST_OVERLAY(overlay), adw_toast_new(markup));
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

/* It belongs to the widget. */
static GtkFileChooser *
new_chooser(GtkWidget *widget, const gchar *title, GtkFileChooserAction action,
            TmFileChosenFunc chosen)
{
    Chooser *chooser = g_new0(Chooser, 1);

    chooser->chosen = chosen;
    chooser->dialog = gtk_file_chooser_native_new(title, GTK_WINDOW(gtk_widget_get_root(widget)),
                                                  action, NULL, NULL);
    g_object_set_data_full(G_OBJECT(widget), CHOOSER_KEY, chooser, free_chooser);
    g_signal_connect_swapped(chooser->dialog, "response", G_CALLBACK(on_response), widget);
    gtk_native_dialog_set_modal(GTK_NATIVE_DIALOG(chooser->dialog), TRUE);
    return GTK_FILE_CHOOSER(chooser->dialog);
}

void
tm_dialog_choose_file(GtkWidget *widget, const gchar *title, GtkFileFilter *filter,
                      TmFileChosenFunc chosen)
{
    GtkFileChooser *dialog = new_chooser(widget, title, GTK_FILE_CHOOSER_ACTION_OPEN, chosen);
    g_autoptr(GtkFileFilter) any = gtk_file_filter_new();

    gtk_file_filter_set_name(any, _("All Files"));
    gtk_file_filter_add_pattern(any, "*");
    gtk_file_chooser_add_filter(dialog, filter);
    gtk_file_chooser_add_filter(dialog, any);
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(dialog));
}

void
tm_dialog_choose_list(GtkWidget *widget, const gchar *title, TmFileChosenFunc chosen)
{
    static const gchar *const suffixes[] = {"csv", "tsv", "txt", "xlsx"};
    g_autoptr(GtkFileFilter) filter = gtk_file_filter_new();

    gtk_file_filter_set_name(filter, _("CSV and Excel Files"));
    for (gsize i = 0; i < G_N_ELEMENTS(suffixes); i++)
        gtk_file_filter_add_suffix(filter, suffixes[i]);
    tm_dialog_choose_file(widget, title, filter, chosen);
}

void
tm_dialog_save_file(GtkWidget *widget, const gchar *title, const gchar *suggested_name,
                    TmFileChosenFunc chosen)
{
    GtkFileChooser *dialog = new_chooser(widget, title, GTK_FILE_CHOOSER_ACTION_SAVE, chosen);
    g_autofree gchar *name = g_strdelimit(g_utf8_make_valid(suggested_name, -1), "/", '-');

    gtk_file_chooser_set_current_name(dialog, name);
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(dialog));
}
