#include "readers/section-header.h"

struct _TmSectionHeader {
    GtkBox parent;
    GtkLabel *title;
    GtkLabel *description;
};

G_DEFINE_FINAL_TYPE(TmSectionHeader, tm_section_header, GTK_TYPE_BOX)

typedef enum {
    PROPERTY_TITLE = 1,
    PROPERTY_DESCRIPTION,
} Property;

static void
tm_section_header_set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    const TmSectionHeader *self = TM_SECTION_HEADER(object);

    gtk_label_set_text(id == PROPERTY_TITLE ? self->title : self->description,
                       g_value_get_string(value));
}

static void
tm_section_header_class_init(TmSectionHeaderClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    object_class->set_property = tm_section_header_set_property;
    g_object_class_install_property(object_class, PROPERTY_TITLE,
                                    g_param_spec_string("title", NULL, NULL, "", G_PARAM_WRITABLE));
    g_object_class_install_property(
        object_class, PROPERTY_DESCRIPTION,
        g_param_spec_string("description", NULL, NULL, "", G_PARAM_WRITABLE));
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/section-header.ui");
    gtk_widget_class_bind_template_child(widget_class, TmSectionHeader, title);
    gtk_widget_class_bind_template_child(widget_class, TmSectionHeader, description);
}

static void
tm_section_header_init(TmSectionHeader *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
