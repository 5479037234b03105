#include "operator/tag-row.h"

#include <glib/gi18n.h>

struct _TmTagRow {
    GtkListBoxRow parent;
    GtkImage *icon;
    GtkLabel *summary;
    GtkLabel *origin;
};

G_DEFINE_FINAL_TYPE(TmTagRow, tm_tag_row, GTK_TYPE_LIST_BOX_ROW)

GtkWidget *
tm_tag_row_new(TmRuling *ruling)
{
    TmTagRow *self = g_object_new(TM_TYPE_TAG_ROW, NULL);
    const TmRulingText *text = tm_ruling_get_text(ruling);
    g_autofree gchar *origin =
        g_strjoin(" · ", text->label, *text->tag_id != '\0' ? text->tag_id : NULL, NULL);

    gtk_image_set_from_icon_name(self->icon,
                                 text->passed ? "object-select-symbolic" : "window-close-symbolic");
    gtk_accessible_update_property(GTK_ACCESSIBLE(self->icon), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   text->passed ? _("Pass") : _("Fail"), -1);
    gtk_widget_add_css_class(GTK_WIDGET(self), text->passed ? "passed" : "failed");
    gtk_label_set_label(self->summary, text->summary);
    gtk_label_set_label(self->origin, origin);
    if (*text->detail != '\0')
        gtk_widget_set_tooltip_text(GTK_WIDGET(self), text->detail);
    return GTK_WIDGET(self);
}

static void
tm_tag_row_class_init(TmTagRowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/tag-row.ui");
    gtk_widget_class_bind_template_child(widget_class, TmTagRow, icon);
    gtk_widget_class_bind_template_child(widget_class, TmTagRow, summary);
    gtk_widget_class_bind_template_child(widget_class, TmTagRow, origin);
}

static void
tm_tag_row_init(TmTagRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
