#include "supervisor/card.h"

#include <glib/gi18n.h>

#include "common/table-view.h"

struct _TmCard {
    GtkBox parent;
    GtkLabel *card_title;
    GtkLabel *note;
    GtkBox *facts;
    TmTableView *card_table;
};

G_DEFINE_FINAL_TYPE(TmCard, tm_card, GTK_TYPE_BOX)

void
tm_card_begin(TmCard *self, const gchar *title)
{
    GtkWidget *fact = NULL;

    gtk_label_set_text(self->card_title, title);
    while ((fact = gtk_widget_get_first_child(GTK_WIDGET(self->facts))) != NULL)
        gtk_box_remove(self->facts, fact);
}

void
tm_card_add(TmCard *self, const gchar *name, const gchar *value)
{
    g_autoptr(GtkBuilder) builder = NULL;
    g_autofree gchar *valid = NULL;

    if (value == NULL || *value == '\0')
        return;
    builder = gtk_builder_new_from_resource("/org/tagmill/Station/card-fact.ui");
    valid = g_utf8_make_valid(value, -1);
    gtk_label_set_text(GTK_LABEL(gtk_builder_get_object(builder, "fact_name")), name);
    gtk_label_set_text(GTK_LABEL(gtk_builder_get_object(builder, "fact_value")), valid);
    gtk_box_append(self->facts, GTK_WIDGET(gtk_builder_get_object(builder, "fact")));
}

static void
show_table(TmCard *self, const TmSection *section)
{
    g_autoptr(GString) names = g_string_new(NULL);
    g_autoptr(TmTable) table = NULL;

    for (const TmColumn *column = section->columns; column->name != NULL; column++)
        g_string_append_printf(names, "%s%s", names->len > 0 ? "\t" : "", column->name);
    table = tm_table_new(names->str);
    for (guint i = 0; i < section->rows->len; i++)
        tm_table_add_cells(table, g_ptr_array_index(section->rows, i));
    tm_table_view_set_table(self->card_table, table);
    gtk_widget_hide(GTK_WIDGET(self->facts));
}

GtkWidget *
tm_card_new(const TmSection *section)
{
    TmCard *self = g_object_new(TM_TYPE_CARD, NULL);

    tm_card_begin(self, _(section->title));
    gtk_label_set_text(self->note, section->note != NULL ? _(section->note) : "");
    gtk_widget_set_visible(GTK_WIDGET(self->note), section->note != NULL);
    if (section->kind == TM_SECTION_WARNING)
        gtk_widget_add_css_class(GTK_WIDGET(self->card_title), "error");
    if (section->kind != TM_SECTION_FACTS)
        show_table(self, section);
    for (guint i = 0; section->kind == TM_SECTION_FACTS && i < section->rows->len; i++) {
        const gchar *const *row = g_ptr_array_index(section->rows, i);

        tm_card_add(self, row[0], row[1]);
    }
    return GTK_WIDGET(self);
}

static void
tm_card_class_init(TmCardClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    g_type_ensure(TM_TYPE_TABLE_VIEW);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/card.ui");
    gtk_widget_class_bind_template_child(widget_class, TmCard, card_title);
    gtk_widget_class_bind_template_child(widget_class, TmCard, note);
    gtk_widget_class_bind_template_child(widget_class, TmCard, facts);
    gtk_widget_class_bind_template_child(widget_class, TmCard, card_table);
}

static void
tm_card_init(TmCard *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
