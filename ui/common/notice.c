#include "common/notice.h"

#include "common/wording.h"

struct _TmNotice {
    GtkBox parent;
    GtkImage *icon;
    GtkLabel *message;
};

G_DEFINE_FINAL_TYPE(TmNotice, tm_notice, GTK_TYPE_BOX)

static const struct {
    const gchar *style;
    const gchar *icon;
} looks[] = {
    [TM_NOTICE_INFO] = {"remark", "dialog-information-symbolic"},
    [TM_NOTICE_WARNING] = {"caution", "dialog-warning-symbolic"},
    [TM_NOTICE_ERROR] = {"problem", "dialog-error-symbolic"},
};

void
tm_notice_set(TmNotice *self, TmNoticeKind kind, const gchar *message)
{
    g_autofree gchar *text = tm_wording_sentences(message);

    gtk_widget_set_visible(GTK_WIDGET(self), *text != '\0');
    if (g_str_equal(text, gtk_label_get_text(self->message)))
        return;
    gtk_widget_set_css_classes(GTK_WIDGET(self),
                               (const gchar *[]){"horizontal", looks[kind].style, NULL});
    gtk_image_set_from_icon_name(self->icon, looks[kind].icon);
    gtk_label_set_text(self->message, text);
}

static void
tm_notice_class_init(TmNoticeClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_css_name(widget_class, "notice");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_ALERT);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/notice.ui");
    gtk_widget_class_bind_template_child(widget_class, TmNotice, icon);
    gtk_widget_class_bind_template_child(widget_class, TmNotice, message);
}

static void
tm_notice_init(TmNotice *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
