#include "common/reader-group.h"

#include <glib/gi18n.h>
#include <string.h>

#include "common/choice.h"
#include "common/memory.h"
#include "common/notice.h"
#include "common/picker.h"
#include "common/virtual-line.h"
#include "common/widgets.h"
#include "reader/address.h"
#include "station/ports.h"

struct _TmReaderGroup {
    AdwPreferencesGroup parent;
    TmPicker *reader_picker;
    GtkEditable *address;
    GtkWidget *key_row;
    GtkSwitch *key_switch;
    TmNotice *search_notice;
    GCancellable *cancellable;
    gchar *newest; /* of the recent addresses, when they were last listed */
};

G_DEFINE_FINAL_TYPE(TmReaderGroup, tm_reader_group, ADW_TYPE_PREFERENCES_GROUP)

typedef enum {
    PROPERTY_ADDRESS = 1,
    PROPERTY_SHOWS_TRIGGER,
    N_PROPERTIES,
} Property;

static GParamSpec *properties[N_PROPERTIES];

typedef struct {
    gboolean asks_ports;
    GPtrArray *choices; /* those that were found come first */
    guint n_found;
    GString *notes;
    gchar *newest; /* may be NULL */
} Listing;

static void
free_listing(gpointer data)
{
    Listing *listing = data;

    g_ptr_array_unref(listing->choices);
    g_string_free(listing->notes, TRUE);
    g_free(listing->newest);
    g_free(listing);
}

/* Other equipment could take a query for a command, so only a reader's USB ID earns one. */
static void
ask_port(Listing *listing, const TmPort *port)
{
    g_autoptr(GError) error = NULL;
    g_autofree gchar *address = NULL;
    TmPortReader found = {0};

    g_string_append_printf(listing->notes, "\n%s: ", port->path);
    if (!tm_port_suggests(port, NULL)) {
        g_string_append(listing->notes, _("not asked, as it has no reader’s USB ID"));
        return;
    }
    if (!tm_port_identify(port, NULL, FALSE, 0, &found, &error)) {
        g_string_append(listing->notes, error->message);
        return;
    }
    address = tm_port_get_address(port, found.family, 0);
    tm_choices_add(listing->choices, address, found.info.model, address);
    listing->n_found++;
    g_string_append(listing->notes, found.info.model);
    if (found.family->required_option != NULL)
        g_string_append_printf(listing->notes, _("; its address also needs ?%s=…"),
                               found.family->required_option);
}

static void
ask_ports(Listing *listing, GCancellable *cancellable)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) ports = tm_ports_list(&error);

    if (ports == NULL) {
        g_string_assign(listing->notes, error->message);
        return;
    }
    for (guint i = 0; i < ports->len && !g_cancellable_is_cancelled(cancellable); i++)
        ask_port(listing, g_ptr_array_index(ports, i));
    g_string_prepend(
        listing->notes,
        listing->n_found > 0
            ? _("What was found:")
            : _("No reader was found. Check its cable and power, or type its address."));
}

static void
list_in_thread(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    Listing *listing = data;
    g_auto(GStrv) recent = tm_recent_load(TM_RECENT_READERS);

    listing->newest = g_strdup(recent[0]);
    if (listing->asks_ports)
        ask_ports(listing, cancellable);
    for (gsize i = 0; recent[i] != NULL; i++) {
        g_autoptr(TmAddress) address = tm_address_parse(recent[i], NULL);

        if (address != NULL)
            tm_choices_add(listing->choices, recent[i], address->family->title, recent[i]);
    }
    for (const TmFamily *family = tm_families; family->name != NULL; family++) {
        g_autofree gchar *address = tm_virtual_line_get_address(family);
        g_autofree gchar *title = g_strdup_printf(_("Virtual line: %s"), family->title);

        tm_choices_add(listing->choices, address, title, _("For practice; writes no real tags"));
    }
    tm_choices_add(listing->choices, "", _("Typed address"), _("A serial port or a network host"));
    g_task_return_boolean(task, TRUE);
}

/* Settings that were kept for the chosen reader meanwhile take the place of the earlier ones. */
static void
follow_newest(TmReaderGroup *self, const gchar *newest)
{
    const gchar *chosen = tm_picker_get_value(self->reader_picker);
    const gsize length = strcspn(chosen, "?");

    if (newest != NULL && self->newest != NULL && !g_str_equal(newest, self->newest) &&
        strcspn(newest, "?") == length && strncmp(newest, chosen, length) == 0)
        tm_picker_set_value(self->reader_picker, newest);
    g_free(self->newest);
    self->newest = g_strdup(newest != NULL ? newest : "");
}

static void
on_listed(GObject *source, GAsyncResult *result, gpointer data)
{
    const Listing *listing = g_task_get_task_data(G_TASK(result));
    TmReaderGroup *self = data;

    if (!g_task_propagate_boolean(G_TASK(result), NULL))
        return;
    tm_picker_set_choices(self->reader_picker, listing->choices);
    follow_newest(self, listing->newest);
    if (listing->n_found > 0)
        tm_picker_set_value(self->reader_picker,
                            tm_choice_get_value(g_ptr_array_index(listing->choices, 0)));
    tm_notice_set(self->search_notice, TM_NOTICE_INFO, listing->notes->str);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "reader.find", TRUE);
}

static void
list_readers(TmReaderGroup *self, gboolean asks_ports)
{
    g_autoptr(GTask) task = g_task_new(NULL, self->cancellable, on_listed, self);
    Listing *listing = g_new0(Listing, 1);

    *listing = (Listing){asks_ports, tm_choices_new(), .notes = g_string_new(NULL)};
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "reader.find", FALSE);
    g_task_set_task_data(task, listing, free_listing);
    g_task_run_in_thread(task, list_in_thread);
}

static void
on_map(TmReaderGroup *self)
{
    list_readers(self, FALSE);
}

static void
find_readers(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmReaderGroup *self = TM_READER_GROUP(widget);

    tm_notice_set(self->search_notice, TM_NOTICE_INFO, _("Asking the serial ports…"));
    list_readers(self, TRUE);
}

gchar *
tm_reader_group_get_address(TmReaderGroup *self)
{
    return tm_editable_read(self->address);
}

void
tm_reader_group_set_address(TmReaderGroup *self, const gchar *address)
{
    tm_picker_set_value(self->reader_picker, address);
}

static void
on_address_changed(TmReaderGroup *self)
{
    g_object_notify_by_pspec(G_OBJECT(self), properties[PROPERTY_ADDRESS]);
}

void
tm_reader_group_fill(TmReaderGroup *self, const TmTicket *ticket)
{
    tm_picker_set_value(self->reader_picker, ticket->address);
    gtk_switch_set_active(self->key_switch, ticket->uses_key);
}

void
tm_reader_group_read(TmReaderGroup *self, TmTicket *ticket)
{
    ticket->address = tm_reader_group_get_address(self);
    ticket->uses_key = gtk_switch_get_active(self->key_switch);
}

static void
tm_reader_group_get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    TmReaderGroup *self = TM_READER_GROUP(object);

    if (id == PROPERTY_ADDRESS)
        g_value_take_string(value, tm_reader_group_get_address(self));
    else
        g_value_set_boolean(value, gtk_widget_get_visible(self->key_row));
}

static void
tm_reader_group_set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    TmReaderGroup *self = TM_READER_GROUP(object);

    if (id == PROPERTY_ADDRESS)
        tm_reader_group_set_address(self, g_value_get_string(value));
    else
        gtk_widget_set_visible(self->key_row, g_value_get_boolean(value));
}

static void
tm_reader_group_dispose(GObject *object)
{
    TmReaderGroup *self = TM_READER_GROUP(object);

    g_cancellable_cancel(self->cancellable);
    g_clear_object(&self->cancellable);
    g_clear_pointer(&self->newest, g_free);
    G_OBJECT_CLASS(tm_reader_group_parent_class)->dispose(object);
}

static void
tm_reader_group_class_init(TmReaderGroupClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    object_class->get_property = tm_reader_group_get_property;
    object_class->set_property = tm_reader_group_set_property;
    object_class->dispose = tm_reader_group_dispose;
    properties[PROPERTY_ADDRESS] =
        g_param_spec_string("address", NULL, NULL, "", G_PARAM_READWRITE | G_PARAM_EXPLICIT_NOTIFY);
    properties[PROPERTY_SHOWS_TRIGGER] =
        g_param_spec_boolean("shows-trigger", NULL, NULL, TRUE, G_PARAM_READWRITE);
    g_object_class_install_properties(object_class, N_PROPERTIES, properties);

    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "reader.find", NULL, find_readers);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/reader-group.ui");
    gtk_widget_class_bind_template_child(widget_class, TmReaderGroup, reader_picker);
    gtk_widget_class_bind_template_child(widget_class, TmReaderGroup, address);
    gtk_widget_class_bind_template_child(widget_class, TmReaderGroup, key_row);
    gtk_widget_class_bind_template_child(widget_class, TmReaderGroup, key_switch);
    gtk_widget_class_bind_template_child(widget_class, TmReaderGroup, search_notice);
    gtk_widget_class_bind_template_callback(widget_class, on_map);
    gtk_widget_class_bind_template_callback(widget_class, on_address_changed);
}

static void
tm_reader_group_init(TmReaderGroup *self)
{
    self->cancellable = g_cancellable_new();
    gtk_widget_init_template(GTK_WIDGET(self));
}
