#include "recipes/chip-window.h"

#include "chip/listing.h"
#include "common/table-view.h"

struct _TmChipWindow {
    AdwWindow parent;
    TmTableView *table;
};

G_DEFINE_FINAL_TYPE(TmChipWindow, tm_chip_window, ADW_TYPE_WINDOW)

void
tm_chip_window_present(GtkWidget *widget, const TmCatalogue *catalogue)
{
    TmChipWindow *self =
        g_object_new(TM_TYPE_CHIP_WINDOW, "transient-for", gtk_widget_get_root(widget), NULL);
    g_autoptr(TmTable) table = tm_catalogue_list(catalogue);

    tm_table_view_set_table(self->table, table);
    gtk_window_present(GTK_WINDOW(self));
}

static void
tm_chip_window_class_init(TmChipWindowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    g_type_ensure(TM_TYPE_TABLE_VIEW);
    gtk_widget_class_add_binding_action(widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/chip-window.ui");
    gtk_widget_class_bind_template_child(widget_class, TmChipWindow, table);
}

static void
tm_chip_window_init(TmChipWindow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
