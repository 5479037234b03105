#include "settings/users-page.h"

#include <glib/gi18n.h>

#include "common/authorise.h"
#include "common/notice.h"
#include "common/widgets.h"
#include "common/work.h"
#include "settings/user-form.h"
#include "settings/user-row.h"
#include "store/users.h"

struct _TmUsersPage {
    AdwPreferencesPage parent;
    GtkListBox *users;
    TmNotice *notice;

    TmStation *station;
    GCancellable *listing;
    GArray *listed; /* of TmUser; may be NULL */
    TmUser subject; /* of the form that is about to open; nobody for a new user */
};

G_DEFINE_FINAL_TYPE(TmUsersPage, tm_users_page, ADW_TYPE_PREFERENCES_PAGE)

static gboolean
list_users(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    g_autoptr(GArray) users = tm_store_list_users(store, error);

    if (users != NULL)
        g_array_append_vals(data, users->data, users->len);
    return users != NULL;
}

static void
on_listed(GtkWidget *widget, gpointer data, const GError *error)
{
    TmUsersPage *self = TM_USERS_PAGE(widget);

    g_clear_pointer(&self->listed, g_array_unref);
    self->listed = g_array_ref(data);
    tm_list_box_clear(self->users);
    for (guint i = 0; i < self->listed->len; i++)
        gtk_list_box_append(self->users,
                            tm_user_row_new(&g_array_index(self->listed, TmUser, i), i));
    gtk_widget_set_visible(GTK_WIDGET(self->users), self->listed->len > 0);
    if (error != NULL && !g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND))
        tm_notice_set(self->notice, TM_NOTICE_ERROR, error->message);
    else
        tm_notice_set(self->notice, TM_NOTICE_INFO,
                      self->listed->len > 0 ? NULL
                                            : _("there are no users, so everything is open to "
                                                "everybody. Add a supervisor to enforce roles."));
}

static void
refresh(TmUsersPage *self)
{
    tm_work_start(self->station, GTK_WIDGET(self),
                  &(const TmWork){list_users, on_listed, g_array_new(FALSE, FALSE, sizeof(TmUser)),
                                  (GDestroyNotify)g_array_unref,
                                  tm_station_get_database(self->station, FALSE),
                                  .cancellable = tm_work_renew(&self->listing)});
}

static void
open_form(GtkWidget *widget, const TmUser *actor)
{
    const TmUsersPage *self = TM_USERS_PAGE(widget);

    tm_user_form_present(self->station, widget,
                         tm_user_is_somebody(&self->subject) ? &self->subject : NULL, actor);
}

static void
add(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmUsersPage *self = TM_USERS_PAGE(widget);

    self->subject = (TmUser){0};
    tm_authorise(self->station, widget, TM_RIGHT_MANAGE_USERS, open_form);
}

static void
edit(GtkWidget *widget, const gchar *action, GVariant *position)
{
    TmUsersPage *self = TM_USERS_PAGE(widget);
    const TmUser *present = tm_station_get_user(self->station);

    self->subject = g_array_index(self->listed, TmUser, g_variant_get_uint32(position));
    if (g_str_equal(self->subject.name, present->name))
        open_form(widget, present);
    else
        tm_authorise(self->station, widget, TM_RIGHT_MANAGE_USERS, open_form);
}

AdwPreferencesPage *
tm_users_page_new(TmStation *station)
{
    TmUsersPage *self = g_object_new(TM_TYPE_USERS_PAGE, NULL);

    self->station = g_object_ref(station);
    g_signal_connect_object(station, "changed", G_CALLBACK(refresh), self, G_CONNECT_SWAPPED);
    refresh(self);
    return ADW_PREFERENCES_PAGE(self);
}

static void
tm_users_page_finalize(GObject *object)
{
    TmUsersPage *self = TM_USERS_PAGE(object);

    g_clear_object(&self->listing);
    g_clear_pointer(&self->listed, g_array_unref);
    g_object_unref(self->station);
    G_OBJECT_CLASS(tm_users_page_parent_class)->finalize(object);
}

static void
tm_users_page_class_init(TmUsersPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_users_page_finalize;
    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_install_action(widget_class, "users.add", NULL, add);
    gtk_widget_class_install_action(widget_class, "users.edit", "u", edit);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/users-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmUsersPage, users);
    gtk_widget_class_bind_template_child(widget_class, TmUsersPage, notice);
}

static void
tm_users_page_init(TmUsersPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
