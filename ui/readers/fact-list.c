#include "readers/fact-list.h"

#include "common/widgets.h"
#include "common/wording.h"

struct _TmFactList {
    AdwBin parent;
    GtkListBox *list;
};

G_DEFINE_FINAL_TYPE(TmFactList, tm_fact_list, ADW_TYPE_BIN)

static void
add_fact(TmFactList *self, const gchar *name, const gchar *value)
{
    g_autoptr(GtkBuilder) builder =
        gtk_builder_new_from_resource("/org/tagmill/Station/fact-list-row.ui");
    g_autofree gchar *title = tm_wording_title(name);

    g_object_set(gtk_builder_get_object(builder, "fact_name"), "label", title, NULL);
    g_object_set(gtk_builder_get_object(builder, "fact_value"), "label", value, NULL);
    gtk_list_box_append(self->list, GTK_WIDGET(gtk_builder_get_object(builder, "fact_row")));
}

void
tm_fact_list_set(TmFactList *self, const TmTable *facts)
{
    tm_list_box_clear(self->list);
    for (guint i = 0; facts != NULL && i < facts->rows->len; i++) {
        if (*tm_table_get(facts, i, 1) != '\0')
            add_fact(self, tm_table_get(facts, i, 0), tm_table_get(facts, i, 1));
    }
    gtk_widget_set_visible(GTK_WIDGET(self), facts != NULL);
}

static void
tm_fact_list_class_init(TmFactListClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/fact-list.ui");
    gtk_widget_class_bind_template_child(widget_class, TmFactList, list);
}

static void
tm_fact_list_init(TmFactList *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
