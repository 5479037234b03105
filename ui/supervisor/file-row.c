#include "supervisor/file-row.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"

struct _TmFileRow {
    AdwActionRow parent;
    GtkWidget *remove_file_button;
    gchar *path;
};

G_DEFINE_FINAL_TYPE(TmFileRow, tm_file_row, ADW_TYPE_ACTION_ROW)

const gchar *
tm_file_row_get_path(TmFileRow *self)
{
    return self->path;
}

static void
set_path(GtkWidget *widget, const gchar *path)
{
    TmFileRow *self = TM_FILE_ROW(widget);
    g_autofree gchar *name = path != NULL ? g_filename_display_basename(path) : NULL;

    g_free(self->path);
    self->path = g_strdup(path);
    adw_action_row_set_subtitle(ADW_ACTION_ROW(self),
                                name != NULL ? name : _("A CSV or Excel file"));
    gtk_widget_set_visible(self->remove_file_button, path != NULL);
}

static void
choose(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_dialog_choose_list(widget, adw_preferences_row_get_title(ADW_PREFERENCES_ROW(widget)),
                          set_path);
}

static void
remove_file(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    set_path(widget, NULL);
}

static void
tm_file_row_finalize(GObject *object)
{
    g_free(TM_FILE_ROW(object)->path);
    G_OBJECT_CLASS(tm_file_row_parent_class)->finalize(object);
}

static void
tm_file_row_class_init(TmFileRowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_file_row_finalize;
    gtk_widget_class_install_action(widget_class, "file.choose", NULL, choose);
    gtk_widget_class_install_action(widget_class, "file.remove", NULL, remove_file);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/file-row.ui");
    gtk_widget_class_bind_template_child(widget_class, TmFileRow, remove_file_button);
}

static void
tm_file_row_init(TmFileRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    set_path(GTK_WIDGET(self), NULL);
}
