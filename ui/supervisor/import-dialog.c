#include "supervisor/import-dialog.h"

#include <glib/gi18n.h>

#include "common/notice.h"
#include "common/wording.h"
#include "common/work.h"
#include "supervisor/list-chooser.h"

/* A hundred faults would not fit a dialog. */
#define MAX_FAULTS_SHOWN 3

struct _TmImportDialog {
    AdwMessageDialog parent;
    TmListChooser *spent_list;
    TmNotice *import_notice;

    TmStation *station;
    GCancellable *reading;
    TmSpending *spending;
};

G_DEFINE_FINAL_TYPE(TmImportDialog, tm_import_dialog, ADW_TYPE_MESSAGE_DIALOG)

typedef struct {
    TmListChoice list;
    TmSpending *spending;
} Reading;

static void
free_reading(gpointer data)
{
    g_autofree Reading *reading = data;

    tm_list_choice_clear(&reading->list);
    g_clear_pointer(&reading->spending, tm_spending_free);
}

static gboolean
read_list(TmStore *unused, gpointer data, GCancellable *cancellable, GError **error)
{
    Reading *reading = data;
    const TmListChoice *list = &reading->list;

    reading->spending = tm_spending_from_list(list->path, list->encoding, list->sheet, error);
    return reading->spending != NULL;
}

static gchar *
describe_faults(const gchar *faults)
{
    g_auto(GStrv) lines = g_strsplit(faults, "\n", MAX_FAULTS_SHOWN + 1);

    if (g_strv_length(lines) > MAX_FAULTS_SHOWN) {
        g_free(lines[MAX_FAULTS_SHOWN]);
        lines[MAX_FAULTS_SHOWN] = g_strdup(_("More rows have faults."));
    }
    return g_strjoinv("\n", lines);
}

static gchar *
describe_list(const TmSpending *spending)
{
    const guint count = spending->identities->len;
    g_autofree gchar *number = tm_wording_number(count);
    GString *text = g_string_new(NULL);

    g_string_printf(text,
                    ngettext("%s identity will be spent.", "%s identities will be spent.", count),
                    number);
    for (gsize i = 0; spending->notes[i] != NULL; i++)
        g_string_append_printf(text, "\n%s", spending->notes[i]);
    return g_string_free(text, FALSE);
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmImportDialog *self = TM_IMPORT_DIALOG(widget);
    Reading *reading = data;
    g_autofree gchar *name = g_filename_display_basename(reading->list.path);
    g_autofree gchar *message =
        error != NULL ? describe_faults(error->message) : describe_list(reading->spending);
    g_autoptr(GString) text = g_string_new(message);

    g_string_replace(text, reading->list.path, name, 0);
    self->spending = g_steal_pointer(&reading->spending);
    adw_message_dialog_set_response_enabled(ADW_MESSAGE_DIALOG(self), "accept", error == NULL);
    tm_notice_set(self->import_notice,
                  error != NULL                      ? TM_NOTICE_ERROR
                  : self->spending->notes[0] != NULL ? TM_NOTICE_WARNING
                                                     : TM_NOTICE_INFO,
                  text->str);
}

static void
on_list_changed(TmImportDialog *self)
{
    g_auto(TmListChoice) list = tm_list_chooser_read(self->spent_list);
    Reading *reading = NULL;

    g_cancellable_cancel(self->reading);
    g_clear_pointer(&self->spending, tm_spending_free);
    adw_message_dialog_set_response_enabled(ADW_MESSAGE_DIALOG(self), "accept", FALSE);
    tm_notice_set(self->import_notice, TM_NOTICE_INFO,
                  list.path != NULL ? _("Reading the list…") : NULL);
    if (list.path == NULL)
        return;
    reading = g_new0(Reading, 1);
    reading->list = tm_list_chooser_read(self->spent_list);
    tm_work_start(self->station, GTK_WIDGET(self),
                  &(const TmWork){read_list, on_read, reading, free_reading,
                                  .cancellable = tm_work_renew(&self->reading)});
}

TmSpending *
tm_import_dialog_take(TmImportDialog *self)
{
    return g_steal_pointer(&self->spending);
}

TmImportDialog *
tm_import_dialog_present(GtkWidget *widget, TmStation *station, const gchar *path)
{
    TmImportDialog *self =
        g_object_new(TM_TYPE_IMPORT_DIALOG, "transient-for", gtk_widget_get_root(widget), NULL);

    self->station = g_object_ref(station);
    tm_list_chooser_set_up(self->spent_list, station, _("Spent list"));
    tm_list_chooser_set_path(self->spent_list, path);
    gtk_window_present(GTK_WINDOW(self));
    return self;
}

static void
tm_import_dialog_finalize(GObject *object)
{
    TmImportDialog *self = TM_IMPORT_DIALOG(object);

    g_clear_pointer(&self->spending, tm_spending_free);
    g_clear_object(&self->reading);
    g_clear_object(&self->station);
    G_OBJECT_CLASS(tm_import_dialog_parent_class)->finalize(object);
}

static void
tm_import_dialog_class_init(TmImportDialogClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_import_dialog_finalize;
    g_type_ensure(TM_TYPE_LIST_CHOOSER);
    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/import-dialog.ui");
    gtk_widget_class_bind_template_child(widget_class, TmImportDialog, spent_list);
    gtk_widget_class_bind_template_child(widget_class, TmImportDialog, import_notice);
    gtk_widget_class_bind_template_callback(widget_class, on_list_changed);
}

static void
tm_import_dialog_init(TmImportDialog *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
