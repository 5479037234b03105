#include "common/sign-in.h"

#include <glib/gi18n.h>
#include <sodium.h>
#include <string.h>

#include "common/choice.h"
#include "common/notice.h"
#include "common/picker.h"
#include "common/wording.h"
#include "common/work.h"
#include "store/users.h"

struct _TmSignIn {
    AdwWindow parent;
    GtkLabel *reason;
    TmPicker *name;
    GtkEditable *pin;
    TmNotice *notice;
    GtkCheckButton *stays;

    TmStation *station;
    GtkWidget *asker; /* weak */
    TmRight right;
    TmAuthorisedFunc authorised;
    GCancellable *waiting;
};

G_DEFINE_FINAL_TYPE(TmSignIn, tm_sign_in, ADW_TYPE_WINDOW)

typedef struct {
    gchar *name;
    gchar *pin;
    TmUser user;
    GArray *users;
} Attempt;

static void
free_attempt(gpointer data)
{
    Attempt *attempt = data;

    if (attempt->pin != NULL)
        sodium_memzero(attempt->pin, strlen(attempt->pin));
    g_free(attempt->pin);
    g_free(attempt->name);
    g_clear_pointer(&attempt->users, g_array_unref);
    g_free(attempt);
}

static void
start(TmSignIn *self, TmWork *work)
{
    work->free_data = free_attempt;
    work->database = tm_station_get_database(self->station, FALSE);
    work->cancellable = tm_work_renew(&self->waiting);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "sign-in.submit", FALSE);
    tm_work_start(self->station, GTK_WIDGET(self), work);
}

static gboolean
sign_in(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Attempt *attempt = data;

    return tm_store_sign_in(store, attempt->name, attempt->pin, &attempt->user, error);
}

static void
on_signed_in(GtkWidget *widget, gpointer data, const GError *error)
{
    g_autoptr(TmSignIn) self = g_object_ref(TM_SIGN_IN(widget));
    const Attempt *attempt = data;
    GtkWidget *asker = self->asker;

    if (error != NULL) {
        tm_notice_set(self->notice, TM_NOTICE_ERROR, error->message);
        gtk_widget_action_set_enabled(widget, "sign-in.submit", TRUE);
        gtk_widget_grab_focus(GTK_WIDGET(self->pin));
        return;
    }
    if (gtk_check_button_get_active(self->stays))
        tm_station_set_user(self->station, &attempt->user);
    gtk_window_destroy(GTK_WINDOW(self));
    if (self->authorised != NULL && asker != NULL)
        self->authorised(asker, &attempt->user);
}

static void
submit(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSignIn *self = TM_SIGN_IN(widget);
    Attempt *attempt = NULL;

    if (*gtk_editable_get_text(self->pin) == '\0') {
        tm_notice_set(self->notice, TM_NOTICE_INFO, _("give your PIN"));
        return;
    }
    attempt = g_new0(Attempt, 1);
    attempt->name = g_strdup(tm_picker_get_value(self->name));
    attempt->pin = g_strdup(gtk_editable_get_text(self->pin));
    gtk_editable_set_text(self->pin, "");
    start(self, &(TmWork){sign_in, on_signed_in, attempt});
}

static void
on_pin_activated(TmSignIn *self)
{
    gtk_widget_activate_action(GTK_WIDGET(self), "sign-in.submit", NULL);
}

/* A key of the pad; the empty one rubs out. */
static void
type(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    GtkEditable *pin = TM_SIGN_IN(widget)->pin;
    const gchar *digit = g_variant_get_string(parameter, NULL);
    gint end = (gint)g_utf8_strlen(gtk_editable_get_text(pin), -1);

    if (*digit != '\0')
        gtk_editable_insert_text(pin, digit, -1, &end);
    else if (end > 0)
        gtk_editable_delete_text(pin, end - 1, end);
    gtk_editable_set_position(pin, -1);
}

static gboolean
list_users(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Attempt *attempt = data;

    attempt->users = tm_store_list_users(store, error);
    return attempt->users != NULL;
}

static void
on_listed(GtkWidget *widget, gpointer data, const GError *error)
{
    TmSignIn *self = TM_SIGN_IN(widget);
    const GArray *users = ((const Attempt *)data)->users;
    g_autoptr(GPtrArray) choices = tm_choices_new();

    for (guint i = 0; users != NULL && i < users->len; i++) {
        const TmUser *user = &g_array_index(users, TmUser, i);

        if (tm_user_may(user, self->right))
            tm_choices_add(choices, user->name, user->name, tm_wording_role(user->role));
    }
    if (choices->len == 0) {
        tm_notice_set(self->notice, TM_NOTICE_ERROR,
                      error != NULL ? error->message
                                    : _("no user has that role; a supervisor can add one under "
                                        "Settings"));
        return;
    }
    tm_picker_set_choices(self->name, choices);
    gtk_widget_action_set_enabled(widget, "sign-in.submit", TRUE);
}

void
tm_sign_in_present(TmStation *station, GtkWidget *widget, TmRight right,
                   TmAuthorisedFunc authorised)
{
    TmSignIn *self =
        g_object_new(TM_TYPE_SIGN_IN, "transient-for", gtk_widget_get_root(widget), NULL);
    const gboolean is_for_one_step = right != TM_RIGHT_NONE && right != TM_RIGHT_RUN;
    g_autofree gchar *rule = tm_right_describe(right);
    g_autofree gchar *reason = tm_wording_sentences(rule);

    self->station = g_object_ref(station);
    self->right = right;
    self->authorised = authorised;
    g_set_weak_pointer(&self->asker, widget);
    gtk_label_set_text(self->reason, reason);
    gtk_widget_set_visible(GTK_WIDGET(self->reason), *reason != '\0');
    gtk_widget_set_visible(GTK_WIDGET(self->stays), is_for_one_step);
    gtk_check_button_set_active(self->stays, !is_for_one_step);
    start(self, &(TmWork){list_users, on_listed, g_new0(Attempt, 1)});
    gtk_window_present(GTK_WINDOW(self));
    gtk_widget_grab_focus(GTK_WIDGET(self->pin));
}

static void
tm_sign_in_dispose(GObject *object)
{
    TmSignIn *self = TM_SIGN_IN(object);

    g_cancellable_cancel(self->waiting);
    g_clear_object(&self->waiting);
    g_clear_weak_pointer(&self->asker);
    g_clear_object(&self->station);
    G_OBJECT_CLASS(tm_sign_in_parent_class)->dispose(object);
}

static void
tm_sign_in_class_init(TmSignInClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_sign_in_dispose;
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "sign-in.submit", NULL, submit);
    gtk_widget_class_install_action(widget_class, "sign-in.type", "s", type);
    gtk_widget_class_add_binding_action(widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/sign-in.ui");
    gtk_widget_class_bind_template_child(widget_class, TmSignIn, reason);
    gtk_widget_class_bind_template_child(widget_class, TmSignIn, name);
    gtk_widget_class_bind_template_child(widget_class, TmSignIn, pin);
    gtk_widget_class_bind_template_child(widget_class, TmSignIn, notice);
    gtk_widget_class_bind_template_child(widget_class, TmSignIn, stays);
    gtk_widget_class_bind_template_callback(widget_class, on_pin_activated);
}

static void
tm_sign_in_init(TmSignIn *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
