#include "operator/lamp-row.h"

#include <glib/gi18n.h>

#include "common/widgets.h"

static const struct {
    const gchar *id;
    const gchar *title;
} lamps[] = {
    [TM_OUTPUT_PASS] = {"pass_lamp", N_("Pass")},
    [TM_OUTPUT_FAIL] = {"fail_lamp", N_("Fail")},
    [TM_OUTPUT_BUSY] = {"busy_lamp", N_("Busy")},
    [TM_OUTPUT_STOPPED] = {"stopped_lamp", N_("Stopped")},
    [TM_LAMP_INPUT] = {"input_lamp", N_("Trigger")},
};

struct _TmLampRow {
    GtkBox parent;
    GtkWidget *no_lamps;
};

G_DEFINE_FINAL_TYPE(TmLampRow, tm_lamp_row, GTK_TYPE_BOX)

static void
show_lamp(GtkLabel *label, guint lamp, guint pin, gboolean is_lit)
{
    g_autofree gchar *place =
        g_strdup_printf(lamp == TM_LAMP_INPUT ? _("in %u") : _("out %u"), pin);
    g_autofree gchar *text =
        g_strdup_printf("%s %s · %s", is_lit ? "●" : "○", _(lamps[lamp].title), place);
    g_autofree gchar *spoken = NULL;

    if (g_str_equal(text, gtk_label_get_text(label)))
        return;
    gtk_label_set_text(label, text);
    spoken =
        g_strdup_printf(is_lit ? _("%s, %s: on") : _("%s, %s: off"), _(lamps[lamp].title), place);
    gtk_accessible_update_property(GTK_ACCESSIBLE(label), GTK_ACCESSIBLE_PROPERTY_LABEL, spoken,
                                   -1);
    tm_widget_set_class(GTK_WIDGET(label), "lit", is_lit);
}

void
tm_lamp_row_show(TmLampRow *self, const TmWiring *wiring, guint lit)
{
    gboolean has_pins = FALSE;

    for (guint i = 0; i < G_N_ELEMENTS(lamps); i++) {
        GObject *label =
            gtk_widget_get_template_child(GTK_WIDGET(self), TM_TYPE_LAMP_ROW, lamps[i].id);
        const guint pin = i == TM_LAMP_INPUT ? wiring->input : wiring->outputs[i];

        gtk_widget_set_visible(GTK_WIDGET(label), pin != 0);
        show_lamp(GTK_LABEL(label), i, pin, (lit >> i & 1) != 0);
        has_pins |= pin != 0;
    }
    gtk_widget_set_visible(self->no_lamps, !has_pins);
}

static void
tm_lamp_row_class_init(TmLampRowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_css_name(widget_class, "lamps");
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/lamp-row.ui");
    gtk_widget_class_bind_template_child(widget_class, TmLampRow, no_lamps);
    for (gsize i = 0; i < G_N_ELEMENTS(lamps); i++)
        gtk_widget_class_bind_template_child_full(widget_class, lamps[i].id, FALSE, 0);
}

static void
tm_lamp_row_init(TmLampRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
