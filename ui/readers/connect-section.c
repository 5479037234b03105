#include "readers/connect-section.h"

#include <glib/gi18n.h>

#include "common/memory.h"
#include "common/reader-group.h"
#include "readers/search-group.h"

#define MEMORY_GROUP "readers"
#define MEMORY_KEY "address"

struct _TmConnectSection {
    TmSection parent;
    TmReaderGroup *reader_group;
    TmSearchGroup *search_group;
    GtkWidget *connect_button;
    GtkWidget *disconnect_button;
    TmFactList *facts;
    AdwActionRow *production_row;
    GtkWidget *production_group;
};

G_DEFINE_FINAL_TYPE(TmConnectSection, tm_connect_section, TM_TYPE_SECTION)

void
tm_connect_section_connect(TmConnectSection *self)
{
    g_autofree gchar *address = tm_reader_group_get_address(self->reader_group);

    tm_connection_open(tm_section_get_connection(TM_SECTION(self)), address);
}

static void
on_opened(TmConnectSection *self)
{
    const TmConnectionView *view = tm_section_get_view(TM_SECTION(self));

    tm_reader_group_set_address(self->reader_group, view->address);
    tm_fact_list_set(self->facts, view->facts);
    tm_memory_note(MEMORY_GROUP, MEMORY_KEY, view->address);
}

static void
on_chosen(TmConnectSection *self, const gchar *address)
{
    tm_reader_group_set_address(self->reader_group, address);
}

static void
update(TmSection *section)
{
    TmConnectSection *self = TM_CONNECT_SECTION(section);
    const TmConnectionView *view = tm_section_get_view(section);
    const gboolean is_closed = view->state == TM_CONNECTION_CLOSED;

    gtk_widget_set_sensitive(GTK_WIDGET(self->reader_group), is_closed);
    gtk_widget_set_sensitive(GTK_WIDGET(self->search_group), is_closed);
    gtk_widget_set_visible(self->connect_button, is_closed);
    gtk_widget_set_visible(self->disconnect_button, !is_closed);
    gtk_widget_set_visible(self->production_group, !is_closed && view->address != NULL);
    adw_action_row_set_subtitle(self->production_row,
                                view->address != NULL ? view->tuned_address : "");
    if (is_closed)
        tm_fact_list_set(self->facts, NULL);
}

static void
start(TmSection *section)
{
    TmConnectSection *self = TM_CONNECT_SECTION(section);
    g_autofree gchar *address = tm_memory_get(MEMORY_GROUP, MEMORY_KEY, "");

    tm_reader_group_set_address(self->reader_group, address);
    tm_search_group_set_station(self->search_group, tm_section_get_station(section));
    g_signal_connect_object(tm_section_get_connection(section), "opened", G_CALLBACK(on_opened),
                            self, G_CONNECT_SWAPPED);
}

static void
tm_connect_section_class_init(TmConnectSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_SECTION_CLASS(klass)->start = start;
    TM_SECTION_CLASS(klass)->update = update;
    g_type_ensure(TM_TYPE_READER_GROUP);
    g_type_ensure(TM_TYPE_SEARCH_GROUP);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "connect-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmConnectSection, reader_group);
    gtk_widget_class_bind_template_child(widget_class, TmConnectSection, search_group);
    gtk_widget_class_bind_template_child(widget_class, TmConnectSection, connect_button);
    gtk_widget_class_bind_template_child(widget_class, TmConnectSection, disconnect_button);
    gtk_widget_class_bind_template_child(widget_class, TmConnectSection, facts);
    gtk_widget_class_bind_template_child(widget_class, TmConnectSection, production_row);
    gtk_widget_class_bind_template_child(widget_class, TmConnectSection, production_group);
    gtk_widget_class_bind_template_callback(widget_class, on_chosen);
}

static void
tm_connect_section_init(TmConnectSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
