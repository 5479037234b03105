#include "readers/section.h"

#include "common/figure.h"
#include "common/plot.h"
#include "readers/section-header.h"

typedef struct {
    TmConnection *connection;
} TmSectionPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(TmSection, tm_section, ADW_TYPE_BIN)

TmConnection *
tm_section_get_connection(TmSection *self)
{
    const TmSectionPrivate *priv = tm_section_get_instance_private(self);

    return priv->connection;
}

const TmConnectionView *
tm_section_get_view(TmSection *self)
{
    return tm_connection_get_view(tm_section_get_connection(self));
}

TmStation *
tm_section_get_station(TmSection *self)
{
    return tm_connection_get_station(tm_section_get_connection(self));
}

gboolean
tm_section_is_ready(TmSection *self)
{
    const TmConnectionView *view = tm_section_get_view(self);

    return view->state == TM_CONNECTION_OPEN && !view->is_busy;
}

void
tm_section_send(TmSection *self, const TmErrand *errand)
{
    tm_connection_send(tm_section_get_connection(self), GTK_WIDGET(self), errand);
}

void
tm_section_authorise(TmSection *self, TmRight right, TmAuthorisedFunc authorised)
{
    tm_connection_authorise(tm_section_get_connection(self), GTK_WIDGET(self), right, authorised);
}

void
tm_section_stop(GtkWidget *self, const gchar *action, GVariant *parameter)
{
    tm_connection_stop_errands(tm_section_get_connection(TM_SECTION(self)));
}

void
tm_section_show_error(TmNotice *notice, const GError *error)
{
    tm_notice_set(notice, TM_NOTICE_ERROR, error != NULL ? error->message : NULL);
}

/* A template's signals can come before the connection does. */
void
tm_section_update(TmSection *self)
{
    if (TM_SECTION_GET_CLASS(self)->update != NULL && tm_section_get_connection(self) != NULL)
        TM_SECTION_GET_CLASS(self)->update(self);
}

static void
refresh(TmSection *self)
{
    if (TM_SECTION_GET_CLASS(self)->refresh != NULL && gtk_widget_get_mapped(GTK_WIDGET(self)) &&
        tm_section_get_view(self)->state == TM_CONNECTION_OPEN)
        TM_SECTION_GET_CLASS(self)->refresh(self);
}

TmSection *
tm_section_new(GType type, TmConnection *connection)
{
    TmSection *self = g_object_new(type, NULL);
    TmSectionPrivate *priv = tm_section_get_instance_private(self);

    priv->connection = g_object_ref(connection);
    g_object_connect(connection, "swapped-object-signal::changed", tm_section_update, self,
                     "swapped-object-signal::opened", refresh, self, NULL);
    g_signal_connect(self, "map", G_CALLBACK(refresh), NULL);
    if (TM_SECTION_GET_CLASS(self)->start != NULL)
        TM_SECTION_GET_CLASS(self)->start(self);
    tm_section_update(self);
    return self;
}

void
tm_section_class_set_template(TmSectionClass *klass, const gchar *name)
{
    g_autofree gchar *path = g_strconcat("/org/tagmill/Station/", name, NULL);

    gtk_widget_class_set_template_from_resource(GTK_WIDGET_CLASS(klass), path);
    gtk_widget_class_bind_template_callback(klass, tm_section_update);
}

static void
tm_section_dispose(GObject *object)
{
    TmSectionPrivate *priv = tm_section_get_instance_private(TM_SECTION(object));

    if (priv->connection != NULL)
        g_signal_handlers_disconnect_by_data(priv->connection, object);
    g_clear_object(&priv->connection);
    G_OBJECT_CLASS(tm_section_parent_class)->dispose(object);
}

static void
tm_section_class_init(TmSectionClass *klass)
{
    G_OBJECT_CLASS(klass)->dispose = tm_section_dispose;
    g_type_ensure(TM_TYPE_FACT_LIST);
    g_type_ensure(TM_TYPE_FIGURE);
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_PLOT);
    g_type_ensure(TM_TYPE_SECTION_HEADER);
    g_type_ensure(TM_TYPE_TABLE_VIEW);
}

static void
tm_section_init(TmSection *self)
{
    gtk_widget_add_css_class(GTK_WIDGET(self), "reader-section");
}
