#include "readers/input-row.h"

#include <glib/gi18n.h>

#include "common/widgets.h"

struct _TmInputRow {
    AdwActionRow parent;
    GtkWidget *lamp;
    GtkLabel *level;
    guint n_changes;
    gint64 changed_us;
    gint64 shortest_us; /* between two changes */
};

G_DEFINE_FINAL_TYPE(TmInputRow, tm_input_row, ADW_TYPE_ACTION_ROW)

TmInputRow *
tm_input_row_new(const gchar *title)
{
    return g_object_new(TM_TYPE_INPUT_ROW, "title", title, NULL);
}

/* A short spell gives a bouncing contact away. */
static void
count_change(TmInputRow *self, gint64 time_us)
{
    g_autoptr(GString) text = g_string_new(NULL);

    if (self->n_changes++ > 0)
        self->shortest_us = MIN(self->shortest_us, time_us - self->changed_us);
    self->changed_us = time_us;
    g_string_printf(text, ngettext("%u change", "%u changes", self->n_changes), self->n_changes);
    if (self->n_changes > 1)
        g_string_append_printf(text, _(", the closest %.0f ms apart"),
                               (gdouble)self->shortest_us / G_TIME_SPAN_MILLISECOND);
    adw_action_row_set_subtitle(ADW_ACTION_ROW(self), text->str);
}

void
tm_input_row_set_level(TmInputRow *self, gboolean is_high, gint64 time_us)
{
    tm_widget_set_class(self->lamp, "lit", is_high);
    gtk_label_set_text(self->level, is_high ? _("High") : _("Low"));
    if (time_us != 0)
        count_change(self, time_us);
}

static void
tm_input_row_class_init(TmInputRowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/input-row.ui");
    gtk_widget_class_bind_template_child(widget_class, TmInputRow, lamp);
    gtk_widget_class_bind_template_child(widget_class, TmInputRow, level);
}

static void
tm_input_row_init(TmInputRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->shortest_us = G_MAXINT64;
}
