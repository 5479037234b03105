#include "settings/user-form.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/notice.h"
#include "common/work.h"
#include "store/users.h"

struct _TmUserForm {
    AdwWindow parent;
    GtkEditable *name;
    AdwComboRow *role;
    GtkEditable *pin;
    GtkEditable *pin_again;
    AdwPreferencesGroup *pin_group;
    TmNotice *notice;
    GtkWidget *remove_button;

    TmStation *station;
    TmUser subject;
    TmUser actor;
};

G_DEFINE_FINAL_TYPE(TmUserForm, tm_user_form, ADW_TYPE_WINDOW)

typedef struct {
    TmUser before;
    gchar *name;
    TmRole role;
    gchar *pin;
    gboolean is_removal;
    /* Set where the change ends the station's sign-in, or makes the first user. */
    gboolean signs_in;
    TmUser signed_in;
} Change;

static void
free_change(gpointer data)
{
    Change *change = data;

    g_free(change->name);
    g_free(change->pin);
    g_free(change);
}

static gboolean
apply(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Change *change = data;

    if (change->is_removal)
        return tm_store_remove_user(store, change->name, error);
    if (!tm_user_is_somebody(&change->before)) {
        if (!tm_store_add_user(store, change->name, change->role, change->pin, error))
            return FALSE;
    } else if ((change->role != change->before.role &&
                !tm_store_set_role(store, change->name, change->role, error)) ||
               (*change->pin != '\0' &&
                !tm_store_set_pin(store, change->name, change->pin, error))) {
        return FALSE;
    }
    return !change->signs_in || *change->pin == '\0' ||
           tm_store_sign_in(store, change->name, change->pin, &change->signed_in, error);
}

static void
set_busy(TmUserForm *self, gboolean is_busy)
{
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "user.save", !is_busy);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "user.remove", !is_busy);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "window.close", !is_busy);
}

static void
on_applied(GtkWidget *widget, gpointer data, const GError *error)
{
    TmUserForm *self = TM_USER_FORM(widget);
    const Change *change = data;

    set_busy(self, FALSE);
    if (error != NULL) {
        tm_notice_set(self->notice, TM_NOTICE_ERROR, error->message);
        return;
    }
    if (change->signs_in)
        tm_station_set_user(self->station, &change->signed_in);
    gtk_window_destroy(GTK_WINDOW(self));
}

static void
start(TmUserForm *self, gboolean is_removal)
{
    const gchar *present = tm_station_get_user(self->station)->name;
    Change *change = g_new0(Change, 1);

    change->before = self->subject;
    change->name = g_strdup(gtk_editable_get_text(self->name));
    change->role = adw_combo_row_get_selected(self->role);
    change->pin = g_strdup(gtk_editable_get_text(self->pin));
    change->is_removal = is_removal;
    change->signs_in = !tm_user_is_somebody(&self->actor) ||
                       (g_str_equal(present, change->name) &&
                        (is_removal || *change->pin != '\0' || change->role != self->subject.role));
    set_busy(self, TRUE);
    tm_work_start(self->station, GTK_WIDGET(self),
                  &(const TmWork){apply, on_applied, change, free_change,
                                  tm_station_get_database(self->station, FALSE), TM_STORE_CREATE,
                                  &self->actor, .announces = TRUE});
}

static void
save(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmUserForm *self = TM_USER_FORM(widget);

    if (g_str_equal(gtk_editable_get_text(self->pin), gtk_editable_get_text(self->pin_again)))
        start(self, FALSE);
    else
        tm_notice_set(self->notice, TM_NOTICE_ERROR, _("the two PINs differ; type both again"));
}

static void
on_removal_accepted(TmUserForm *self)
{
    start(self, TRUE);
}

static void
ask_to_remove(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    g_autofree gchar *heading =
        g_strdup_printf(_("Remove %s?"), TM_USER_FORM(widget)->subject.name);
    AdwMessageDialog *dialog =
        tm_dialog_confirm(widget, heading,
                          _("The name stays in the records and the audit trail. When the last "
                            "user is gone, everything is open again."),
                          _("_Cancel"), _("_Remove"));

    g_signal_connect_object(dialog, "response::accept", G_CALLBACK(on_removal_accepted), widget,
                            G_CONNECT_SWAPPED);
}

void
tm_user_form_present(TmStation *station, GtkWidget *parent, const TmUser *subject,
                     const TmUser *actor)
{
    TmUserForm *self =
        g_object_new(TM_TYPE_USER_FORM, "transient-for", gtk_widget_get_root(parent), NULL);
    const gboolean is_first = !tm_user_is_somebody(actor);
    const gboolean manages = tm_user_may(actor, TM_RIGHT_MANAGE_USERS);

    self->station = g_object_ref(station);
    self->actor = *actor;
    if (subject != NULL) {
        self->subject = *subject;
        gtk_window_set_title(GTK_WINDOW(self), subject->name);
        adw_preferences_group_set_description(self->pin_group,
                                              _("Leave these empty to keep the present PIN."));
    }
    gtk_editable_set_text(self->name, self->subject.name);
    gtk_widget_set_visible(GTK_WIDGET(self->name), subject == NULL);
    adw_combo_row_set_selected(self->role, is_first ? TM_ROLE_SUPERVISOR : self->subject.role);
    gtk_widget_set_sensitive(GTK_WIDGET(self->role), manages);
    gtk_widget_set_visible(self->remove_button, subject != NULL && manages);
    if (is_first)
        tm_notice_set(self->notice, TM_NOTICE_INFO,
                      _("the first user is a supervisor, and adds the others. From then on "
                        "operators run only recipes that an engineer has released."));
    gtk_window_present(GTK_WINDOW(self));
    gtk_widget_grab_focus(subject == NULL ? GTK_WIDGET(self->name) : GTK_WIDGET(self->pin));
}

static void
tm_user_form_finalize(GObject *object)
{
    g_object_unref(TM_USER_FORM(object)->station);
    G_OBJECT_CLASS(tm_user_form_parent_class)->finalize(object);
}

static void
tm_user_form_class_init(TmUserFormClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_user_form_finalize;
    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_install_action(widget_class, "user.save", NULL, save);
    gtk_widget_class_install_action(widget_class, "user.remove", NULL, ask_to_remove);
    gtk_widget_class_add_binding_action(widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/user-form.ui");
    gtk_widget_class_bind_template_child(widget_class, TmUserForm, name);
    gtk_widget_class_bind_template_child(widget_class, TmUserForm, role);
    gtk_widget_class_bind_template_child(widget_class, TmUserForm, pin);
    gtk_widget_class_bind_template_child(widget_class, TmUserForm, pin_again);
    gtk_widget_class_bind_template_child(widget_class, TmUserForm, pin_group);
    gtk_widget_class_bind_template_child(widget_class, TmUserForm, notice);
    gtk_widget_class_bind_template_child(widget_class, TmUserForm, remove_button);
}

static void
tm_user_form_init(TmUserForm *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
