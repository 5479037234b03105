#include "readers/output-row.h"

#include <glib/gi18n.h>

#include "reader/reader.h"

struct _TmOutputRow {
    AdwActionRow parent;
    GtkDropDown *pin;
    GtkStringList *pins;
    GtkCheckButton *active_low;
};

G_DEFINE_FINAL_TYPE(TmOutputRow, tm_output_row, ADW_TYPE_ACTION_ROW)

static guint edited_signal;
static guint test_signal;

void
tm_output_row_set(TmOutputRow *self, guint pin, gboolean is_active_low)
{
    gtk_drop_down_set_selected(self->pin, pin);
    gtk_check_button_set_active(self->active_low, is_active_low);
}

void
tm_output_row_get(TmOutputRow *self, guint *pin, gboolean *is_active_low)
{
    *pin = gtk_drop_down_get_selected(self->pin);
    *is_active_low = gtk_check_button_get_active(self->active_low);
}

void
tm_output_row_allow_test(TmOutputRow *self, gboolean is_allowed)
{
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "output.test", is_allowed);
}

static void
on_edited(TmOutputRow *self)
{
    g_signal_emit(self, edited_signal, 0);
}

static void
test(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    g_signal_emit(widget, test_signal, 0);
}

static void
tm_output_row_class_init(TmOutputRowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    edited_signal = g_signal_new("edited", TM_TYPE_OUTPUT_ROW, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
    test_signal = g_signal_new("test", TM_TYPE_OUTPUT_ROW, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                               G_TYPE_NONE, 0);
    gtk_widget_class_install_action(widget_class, "output.test", NULL, test);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/output-row.ui");
    gtk_widget_class_bind_template_child(widget_class, TmOutputRow, pin);
    gtk_widget_class_bind_template_child(widget_class, TmOutputRow, pins);
    gtk_widget_class_bind_template_child(widget_class, TmOutputRow, active_low);
    gtk_widget_class_bind_template_callback(widget_class, on_edited);
}

static void
tm_output_row_init(TmOutputRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    for (guint pin = 1; pin <= TM_MAX_PIN; pin++)
        gtk_string_list_take(self->pins, g_strdup_printf(_("Output %u"), pin));
}
