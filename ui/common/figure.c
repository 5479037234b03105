#include "common/figure.h"

struct _TmFigure {
    GtkBox parent;
    GtkLabel *value;
    GtkLabel *caption;
};

G_DEFINE_FINAL_TYPE(TmFigure, tm_figure, GTK_TYPE_BOX)

void
tm_figure_set(TmFigure *self, const gchar *text)
{
    gtk_label_set_label(self->value, text != NULL ? text : "–");
}

static void
tm_figure_set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    TmFigure *self = TM_FIGURE(object);

    gtk_label_set_label(self->caption, g_value_get_string(value));
    gtk_accessible_update_property(GTK_ACCESSIBLE(self), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   g_value_get_string(value), -1);
}

static void
tm_figure_class_init(TmFigureClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->set_property = tm_figure_set_property;
    g_object_class_install_property(
        G_OBJECT_CLASS(klass), 1, g_param_spec_string("caption", NULL, NULL, "", G_PARAM_WRITABLE));
    gtk_widget_class_set_css_name(widget_class, "figure");
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/figure.ui");
    gtk_widget_class_bind_template_child(widget_class, TmFigure, value);
    gtk_widget_class_bind_template_child(widget_class, TmFigure, caption);
}

static void
tm_figure_init(TmFigure *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
