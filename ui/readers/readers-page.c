#include "readers/readers-page.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/memory.h"
#include "common/sidebar-row.h"
#include "common/work.h"
#include "readers/channels-section.h"
#include "readers/connect-section.h"
#include "readers/console-section.h"
#include "readers/line-section.h"
#include "readers/locate-section.h"
#include "readers/power-section.h"
#include "readers/service-section.h"
#include "readers/settings-section.h"
#include "readers/tags-section.h"
#include "readers/trace-section.h"

#define CONNECT_SECTION "connection"

/* Each is made when it is first shown. */
static const struct {
    const gchar *name;
    const gchar *title;
    const gchar *icon;
    GType (*get_type)(void);
    gboolean is_for_one_reader; /* it waits for a reader, and another reader gets a new one */
    gboolean starts_group;
} sections[] = {
    {CONNECT_SECTION, N_("Connection"), "network-wired-symbolic", tm_connect_section_get_type},
    {"settings", N_("Settings"), "emblem-system-symbolic", tm_settings_section_get_type, TRUE},
    {"service", N_("Service"), "applications-engineering-symbolic", tm_service_section_get_type,
     TRUE},
    {"line", N_("Line"), "media-playlist-consecutive-symbolic", tm_line_section_get_type, FALSE,
     TRUE},
    {"power", N_("Power"), "network-cellular-signal-good-symbolic", tm_power_section_get_type,
     TRUE},
    {"channels", N_("Channels"), "network-wireless-symbolic", tm_channels_section_get_type, TRUE},
    {"tags", N_("Tags"), "auth-smartcard-symbolic", tm_tags_section_get_type, TRUE, TRUE},
    {"locate", N_("Locate"), "find-location-symbolic", tm_locate_section_get_type, TRUE},
    {"console", N_("Console"), "utilities-terminal-symbolic", tm_console_section_get_type, TRUE,
     TRUE},
    {"trace", N_("Wire Trace"), "network-transmit-receive-symbolic", tm_trace_section_get_type},
};

struct _TmReadersPage {
    AdwBin parent;
    GtkListBox *sidebar;
    GtkWidget *lamp;
    GtkLabel *model;
    GtkLabel *state;
    GtkWidget *virtual_mark;
    GtkWidget *banner;
    TmNotice *banner_notice;
    GtkWidget *banner_connect;
    GtkWidget *banner_keep;
    GtkStack *stack;

    TmConnection *connection;
    gchar *place;        /* the address, without options, that the sections were made for */
    gboolean is_keeping; /* the address, once it has been seen to open */
};

G_DEFINE_FINAL_TYPE(TmReadersPage, tm_readers_page, ADW_TYPE_BIN)

static gint
get_shown(TmReadersPage *self)
{
    return gtk_list_box_row_get_index(gtk_list_box_get_selected_row(self->sidebar));
}

static GtkWidget *
get_section(TmReadersPage *self, const gchar *name)
{
    return gtk_stack_get_child_by_name(self->stack, name);
}

static void
update_banner(TmReadersPage *self, const TmConnectionView *view)
{
    const gboolean has_own_button =
        get_shown(self) == 0 ||
        g_strcmp0(gtk_stack_get_visible_child_name(self->stack), "unconnected") == 0;
    const gboolean offers_connect =
        view->state == TM_CONNECTION_CLOSED && !has_own_button && view->address != NULL;
    const gboolean offers_keep =
        view->state == TM_CONNECTION_OPEN && !g_str_equal(view->address, view->tuned_address);
    g_autofree gchar *loss = NULL;
    const gchar *message = view->state == TM_CONNECTION_CLOSED ? view->trouble : NULL;

    if (view->state == TM_CONNECTION_LOST)
        message = loss =
            g_strdup_printf(_("%s. Waiting for the reader to come back…"), view->trouble);
    else if (offers_keep)
        message = _("Changed settings last only while this page is connected.");
    else if (offers_connect && message == NULL)
        message = _("The reader is not connected.");
    tm_notice_set(self->banner_notice, view->has_failed ? TM_NOTICE_ERROR : TM_NOTICE_INFO,
                  message);
    gtk_widget_set_visible(self->banner, message != NULL);
    gtk_widget_set_visible(self->banner_connect, offers_connect);
    gtk_widget_set_visible(self->banner_keep, offers_keep);
}

static void
update(TmReadersPage *self)
{
    static const gchar *const states[][2] = {
        [TM_CONNECTION_CLOSED] = {N_("Not connected"), "unlit"},
        [TM_CONNECTION_OPENING] = {N_("Connecting…"), "waiting"},
        [TM_CONNECTION_OPEN] = {N_("Connected"), "lit"},
        [TM_CONNECTION_LOST] = {N_("Link lost"), "alarm"},
        [TM_CONNECTION_CLOSING] = {N_("Disconnecting…"), "waiting"},
    };
    const TmConnectionView *view = tm_connection_get_view(self->connection);
    const gboolean is_closed = view->state == TM_CONNECTION_CLOSED;
    const gboolean has_reader =
        view->state == TM_CONNECTION_OPEN || view->state == TM_CONNECTION_LOST;
    g_autofree gchar *model = g_utf8_make_valid(has_reader ? view->info.model : _("No reader"), -1);

    self->is_keeping &= !is_closed;
    gtk_label_set_text(self->model, model);
    gtk_label_set_text(self->state, view->is_busy ? _("Working…") : _(states[view->state][0]));
    gtk_widget_set_css_classes(self->lamp,
                               (const gchar *[]){"pilot", states[view->state][1], NULL});
    gtk_widget_set_visible(self->virtual_mark, has_reader && view->is_virtual);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "readers.connect", is_closed);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "readers.disconnect", !is_closed);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "readers.keep",
                                  view->state == TM_CONNECTION_OPEN && !view->is_busy);
    update_banner(self, view);
}

static void
show_selected(TmReadersPage *self)
{
    const gint index = get_shown(self);
    const gchar *name = sections[index].name;

    if (sections[index].is_for_one_reader && self->place == NULL)
        name = "unconnected";
    else if (get_section(self, name) == NULL)
        gtk_stack_add_named(
            self->stack, GTK_WIDGET(tm_section_new(sections[index].get_type(), self->connection)),
            name);
    gtk_stack_set_visible_child_name(self->stack, name);
    update(self);
}

static void
select_index(TmReadersPage *self, gint index)
{
    gtk_list_box_select_row(self->sidebar, gtk_list_box_get_row_at_index(self->sidebar, index));
}

static void
select_name(TmReadersPage *self, const gchar *name)
{
    for (gint i = 0; i < (gint)G_N_ELEMENTS(sections); i++) {
        if (g_str_equal(sections[i].name, name))
            select_index(self, i);
    }
}

static void
on_row_selected(TmReadersPage *self, GtkListBoxRow *row)
{
    if (row != NULL && self->connection != NULL)
        show_selected(self);
}

static void
show_section(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    select_name(TM_READERS_PAGE(widget), g_variant_get_string(parameter, NULL));
}

static void
step(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmReadersPage *self = TM_READERS_PAGE(widget);
    const gint count = G_N_ELEMENTS(sections);

    select_index(self, (get_shown(self) + count + g_variant_get_int32(parameter)) % count);
}

static void
locate(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmReadersPage *self = TM_READERS_PAGE(widget);

    select_name(self, "locate");
    tm_locate_section_follow(TM_LOCATE_SECTION(get_section(self, "locate")),
                             g_variant_get_string(parameter, NULL));
}

static gboolean
remember(TmStore *store, gpointer address, GCancellable *cancellable, GError **error)
{
    return tm_recent_add(TM_RECENT_READERS, address, error);
}

static void
on_remembered(GtkWidget *widget, gpointer data, const GError *error)
{
    if (error != NULL)
        tm_dialog_fail(widget, _("The Address Cannot Be Kept"), error);
    else
        tm_toast(widget, _("The Encode page now offers this reader with these settings"));
}

/* This comes before the sections hear of it. */
static void
on_opened(TmReadersPage *self)
{
    const gchar *address = tm_connection_get_view(self->connection)->address;
    g_autofree gchar *before = self->place;

    self->place = g_strndup(address, strcspn(address, "?"));
    if (g_strcmp0(before, self->place) != 0) {
        gtk_stack_set_visible_child_name(self->stack, "unconnected");
        for (gsize i = 0; i < G_N_ELEMENTS(sections); i++) {
            if (sections[i].is_for_one_reader && get_section(self, sections[i].name) != NULL)
                gtk_stack_remove(self->stack, get_section(self, sections[i].name));
        }
        show_selected(self);
    }
    if (self->is_keeping)
        tm_work_start(tm_connection_get_station(self->connection), GTK_WIDGET(self),
                      &(const TmWork){remember, on_remembered, g_strdup(address), g_free});
    self->is_keeping = FALSE;
}

/* Connecting afresh proves that a batch can start with that address. */
static void
on_keeping_authorised(GtkWidget *widget, const TmUser *user)
{
    TmReadersPage *self = TM_READERS_PAGE(widget);

    if (tm_connection_get_view(self->connection)->state != TM_CONNECTION_OPEN)
        return;
    self->is_keeping = TRUE;
    tm_connection_open(self->connection, tm_connection_get_view(self->connection)->tuned_address);
}

static void
keep(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_authorise(tm_connection_get_station(TM_READERS_PAGE(widget)->connection), widget,
                 TM_RIGHT_SET_UP, on_keeping_authorised);
}

static void
connect_reader(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_connect_section_connect(
        TM_CONNECT_SECTION(get_section(TM_READERS_PAGE(widget), CONNECT_SECTION)));
}

static void
disconnect_reader(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_connection_close(TM_READERS_PAGE(widget)->connection, NULL);
}

static void
on_unmap(TmReadersPage *self)
{
    if (self->connection != NULL)
        tm_connection_close(self->connection, _("The reader was let go when you left this page."));
}

GtkWidget *
tm_readers_page_new(TmStation *station)
{
    TmReadersPage *self = g_object_new(TM_TYPE_READERS_PAGE, NULL);

    self->connection = tm_connection_new(station);
    g_object_connect(self->connection, "swapped-object-signal::changed", update, self,
                     "swapped-object-signal::opened", on_opened, self, NULL);
    select_name(self, CONNECT_SECTION);
    return GTK_WIDGET(self);
}

static void
add_entry(TmReadersPage *self, gsize index)
{
    GtkWidget *row =
        tm_sidebar_add_row(self->sidebar, sections[index].icon, _(sections[index].title));

    if (sections[index].starts_group)
        gtk_widget_add_css_class(row, "starts-group");
}

static void
tm_readers_page_dispose(GObject *object)
{
    TmReadersPage *self = TM_READERS_PAGE(object);

    if (self->connection != NULL)
        g_signal_handlers_disconnect_by_data(self->connection, self);
    on_unmap(self);
    g_clear_object(&self->connection);
    g_clear_pointer(&self->place, g_free);
    G_OBJECT_CLASS(tm_readers_page_parent_class)->dispose(object);
}

static void
tm_readers_page_class_init(TmReadersPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_readers_page_dispose;
    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_install_action(widget_class, "readers.show", "s", show_section);
    gtk_widget_class_install_action(widget_class, "readers.step", "i", step);
    gtk_widget_class_install_action(widget_class, "readers.locate", "s", locate);
    gtk_widget_class_install_action(widget_class, "readers.connect", NULL, connect_reader);
    gtk_widget_class_install_action(widget_class, "readers.disconnect", NULL, disconnect_reader);
    gtk_widget_class_install_action(widget_class, "readers.keep", NULL, keep);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/readers-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, sidebar);
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, lamp);
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, model);
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, state);
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, virtual_mark);
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, banner);
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, banner_notice);
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, banner_connect);
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, banner_keep);
    gtk_widget_class_bind_template_child(widget_class, TmReadersPage, stack);
    gtk_widget_class_bind_template_callback(widget_class, on_row_selected);
    gtk_widget_class_bind_template_callback(widget_class, on_unmap);
}

static void
tm_readers_page_init(TmReadersPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    for (gsize i = 0; i < G_N_ELEMENTS(sections); i++)
        add_entry(self, i);
}
