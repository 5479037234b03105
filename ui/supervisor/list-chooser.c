#include "supervisor/list-chooser.h"

#include <glib/gi18n.h>

#include "base/file.h"
#include "common/dialogs.h"
#include "common/picker.h"
#include "common/work.h"
#include "list/list.h"

struct _TmListChooser {
    AdwBin parent;
    AdwActionRow *list_file;
    GtkWidget *remove_file_button;
    TmPicker *list_sheet;
    TmPicker *list_encoding;

    TmStation *station;
    gchar *path;
    GCancellable *looking;
};

G_DEFINE_FINAL_TYPE(TmListChooser, tm_list_chooser, ADW_TYPE_BIN)

static guint changed_signal;

void
tm_list_choice_clear(TmListChoice *choice)
{
    g_clear_pointer(&choice->path, g_free);
    g_clear_pointer(&choice->encoding, g_free);
    g_clear_pointer(&choice->sheet, g_free);
}

TmListChoice
tm_list_chooser_read(TmListChooser *self)
{
    return (TmListChoice){g_strdup(self->path), tm_picker_dup_chosen(self->list_encoding),
                          tm_picker_dup_chosen(self->list_sheet)};
}

static void
announce_change(TmListChooser *self)
{
    g_signal_emit(self, changed_signal, 0);
}

typedef struct {
    gchar *path;
    GStrv sheets;
} Look;

static void
free_look(gpointer data)
{
    g_autofree Look *look = data;

    g_free(look->path);
    g_strfreev(look->sheets);
}

static gboolean
name_sheets(TmStore *unused, gpointer data, GCancellable *cancellable, GError **error)
{
    Look *look = data;
    g_autoptr(GBytes) content = tm_file_read(look->path, TM_LIST_MAX_FILE_BYTES, error);

    if (content != NULL)
        look->sheets = tm_list_name_sheets(content);
    return content != NULL;
}

/* Whoever reads the list tells of a failure. */
static void
on_sheets_named(GtkWidget *widget, gpointer data, const GError *error)
{
    TmListChooser *self = TM_LIST_CHOOSER(widget);
    const Look *look = data;

    tm_picker_offer_sheets(self->list_sheet, look->sheets);
    gtk_widget_set_visible(GTK_WIDGET(self->list_encoding), error == NULL && look->sheets == NULL);
}

void
tm_list_chooser_set_path(TmListChooser *self, const gchar *path)
{
    g_autofree gchar *name = path != NULL ? g_filename_display_basename(path) : NULL;
    GCancellable *looking = tm_work_renew(&self->looking);

    g_free(self->path);
    self->path = g_strdup(path);
    adw_action_row_set_subtitle(self->list_file, name != NULL ? name : _("A CSV or Excel file"));
    gtk_widget_set_visible(self->remove_file_button, path != NULL);
    tm_picker_set_value(self->list_sheet, "");
    tm_picker_set_value(self->list_encoding, "");
    gtk_widget_hide(GTK_WIDGET(self->list_sheet));
    gtk_widget_hide(GTK_WIDGET(self->list_encoding));
    if (path != NULL) {
        const Look look = {g_strdup(path)};

        tm_work_start(self->station, GTK_WIDGET(self),
                      &(const TmWork){name_sheets, on_sheets_named, g_memdup2(&look, sizeof look),
                                      free_look, .cancellable = looking});
    }
    announce_change(self);
}

void
tm_list_chooser_set_up(TmListChooser *self, TmStation *station, const gchar *title)
{
    g_set_object(&self->station, station);
    adw_preferences_row_set_title(ADW_PREFERENCES_ROW(self->list_file), title);
}

static void
on_chosen(GtkWidget *widget, const gchar *path)
{
    tm_list_chooser_set_path(TM_LIST_CHOOSER(widget), path);
}

static void
choose(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    AdwActionRow *row = TM_LIST_CHOOSER(widget)->list_file;

    tm_dialog_choose_list(widget, adw_preferences_row_get_title(ADW_PREFERENCES_ROW(row)),
                          on_chosen);
}

static void
remove_file(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_list_chooser_set_path(TM_LIST_CHOOSER(widget), NULL);
}

static void
tm_list_chooser_finalize(GObject *object)
{
    TmListChooser *self = TM_LIST_CHOOSER(object);

    g_clear_object(&self->looking);
    g_clear_object(&self->station);
    g_free(self->path);
    G_OBJECT_CLASS(tm_list_chooser_parent_class)->finalize(object);
}

static void
tm_list_chooser_class_init(TmListChooserClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_list_chooser_finalize;
    changed_signal = g_signal_new("changed", TM_TYPE_LIST_CHOOSER, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "file.choose", NULL, choose);
    gtk_widget_class_install_action(widget_class, "file.remove", NULL, remove_file);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/list-chooser.ui");
    gtk_widget_class_bind_template_child(widget_class, TmListChooser, list_file);
    gtk_widget_class_bind_template_child(widget_class, TmListChooser, remove_file_button);
    gtk_widget_class_bind_template_child(widget_class, TmListChooser, list_sheet);
    gtk_widget_class_bind_template_child(widget_class, TmListChooser, list_encoding);
    gtk_widget_class_bind_template_callback(widget_class, announce_change);
}

static void
tm_list_chooser_init(TmListChooser *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_picker_offer_encodings(self->list_encoding);
    tm_list_chooser_set_path(self, NULL);
}
