#include "recipes/sample-group.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/notice.h"

struct _TmSampleGroup {
    GtkBox parent;
    GtkListBox *values; /* of entry rows, each named after its {name} */
    AdwActionRow *list_row;
    GtkWidget *forget_button;
    GtkEditable *sheet;
    GtkEditable *encoding;
    TmNotice *list_notice;

    TmDocument *document;
};

G_DEFINE_FINAL_TYPE(TmSampleGroup, tm_sample_group, GTK_TYPE_BOX)

static void
on_value_typed(TmSampleGroup *self, GtkWidget *row)
{
    tm_document_set_sample(self->document, gtk_widget_get_name(row),
                           gtk_editable_get_text(GTK_EDITABLE(row)));
}

static void
remove_rows_from(TmSampleGroup *self, gint index)
{
    GtkListBoxRow *row = NULL;

    while ((row = gtk_list_box_get_row_at_index(self->values, index)) != NULL)
        gtk_list_box_remove(self->values, GTK_WIDGET(row));
}

static void
add_row(TmSampleGroup *self, const TmSample *sample)
{
    g_autofree gchar *title = g_strdup_printf("{%s}", sample->name);
    GtkWidget *row = g_object_new(ADW_TYPE_ENTRY_ROW, "use-markup", FALSE, "name", sample->name,
                                  "text", sample->value, NULL);

    adw_preferences_row_set_title(ADW_PREFERENCES_ROW(row), title);
    g_signal_connect_object(row, "changed", G_CALLBACK(on_value_typed), self, G_CONNECT_SWAPPED);
    gtk_list_box_append(self->values, row);
}

/* A row that is still right stays, because it may be being typed in. */
static void
show_samples(TmSampleGroup *self, const TmTrial *trial)
{
    const GArray *samples = trial->draft->samples;
    gint count = 0;

    for (guint i = 0; i < samples->len; i++) {
        const TmSample *sample = &g_array_index(samples, TmSample, i);
        GtkWidget *row = GTK_WIDGET(gtk_list_box_get_row_at_index(self->values, count));

        if (trial->order != NULL && tm_order_find_column(trial->order, sample->name) >= 0)
            continue;
        if (row == NULL || !g_str_equal(gtk_widget_get_name(row), sample->name) ||
            (!g_hash_table_contains(trial->samples, sample->name) &&
             !g_str_equal(gtk_editable_get_text(GTK_EDITABLE(row)), sample->value))) {
            remove_rows_from(self, count);
            add_row(self, sample);
        }
        count++;
    }
    remove_rows_from(self, count);
    gtk_widget_set_visible(GTK_WIDGET(self->values), count > 0);
}

static void
show_list(TmSampleGroup *self, const TmTrial *trial)
{
    const gchar *path = trial->list[TM_LIST_PATH];
    g_autofree gchar *name = path != NULL ? g_filename_display_basename(path) : NULL;
    g_autofree gchar *prefix = g_strconcat(path != NULL ? path : "", ": ", NULL);
    g_autoptr(GString) problem =
        g_string_new(trial->list_problem != NULL ? trial->list_problem->message : "");

    adw_action_row_set_subtitle(self->list_row, name != NULL ? name : _("None"));
    gtk_widget_set_visible(self->forget_button, path != NULL);
    gtk_widget_set_visible(GTK_WIDGET(self->sheet), path != NULL);
    gtk_widget_set_visible(GTK_WIDGET(self->encoding), path != NULL);
    if (path != NULL)
        g_string_replace(problem, prefix, "", 0);
    if (path == NULL && trial->draft->needs_list)
        tm_notice_set(
            self->list_notice, TM_NOTICE_INFO,
            _("This recipe runs only with an order list. Choose one to see its real tags."));
    else
        tm_notice_set(self->list_notice, TM_NOTICE_ERROR, problem->str);
}

static void
on_checked(TmSampleGroup *self)
{
    show_samples(self, tm_document_get_trial(self->document));
    show_list(self, tm_document_get_trial(self->document));
}

static void
on_option_typed(TmSampleGroup *self)
{
    tm_document_set_list(self->document, TM_LIST_SHEET, gtk_editable_get_text(self->sheet));
    tm_document_set_list(self->document, TM_LIST_ENCODING, gtk_editable_get_text(self->encoding));
}

static void
set_list(GtkWidget *widget, const gchar *path)
{
    TmSampleGroup *self = TM_SAMPLE_GROUP(widget);

    gtk_editable_set_text(self->sheet, "");
    gtk_editable_set_text(self->encoding, "");
    tm_document_set_list(self->document, TM_LIST_PATH, path);
}

static void
choose_list(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_dialog_choose_list(widget, _("Choose an Order List"), set_list);
}

static void
forget_list(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    set_list(widget, NULL);
}

static void
on_opened(TmSampleGroup *self)
{
    remove_rows_from(self, 0);
    set_list(GTK_WIDGET(self), NULL);
}

void
tm_sample_group_bind(TmSampleGroup *self, TmDocument *document)
{
    self->document = document;
    g_signal_connect_object(document, "opened", G_CALLBACK(on_opened), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "checked", G_CALLBACK(on_checked), self, G_CONNECT_SWAPPED);
}

static void
tm_sample_group_class_init(TmSampleGroupClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_install_action(widget_class, "samples.choose-list", NULL, choose_list);
    gtk_widget_class_install_action(widget_class, "samples.forget-list", NULL, forget_list);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/sample-group.ui");
    gtk_widget_class_bind_template_child(widget_class, TmSampleGroup, values);
    gtk_widget_class_bind_template_child(widget_class, TmSampleGroup, list_row);
    gtk_widget_class_bind_template_child(widget_class, TmSampleGroup, forget_button);
    gtk_widget_class_bind_template_child(widget_class, TmSampleGroup, sheet);
    gtk_widget_class_bind_template_child(widget_class, TmSampleGroup, encoding);
    gtk_widget_class_bind_template_child(widget_class, TmSampleGroup, list_notice);
    gtk_widget_class_bind_template_callback(widget_class, on_option_typed);
}

static void
tm_sample_group_init(TmSampleGroup *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
