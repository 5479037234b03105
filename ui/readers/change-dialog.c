#include "readers/change-dialog.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/consent.h"
#include "common/dialogs.h"
#include "readers/change-form.h"
#include "readers/section.h"

/* Of the window, that the form may take before it scrolls. */
#define HEIGHT_SHARE 0.72

static const struct {
    const gchar *title;
    const gchar *button;
    const gchar *activity;
    const gchar *success;
} kinds[] = {
    [TM_CHANGE_WRITE] = {N_("Write Tag"), N_("_Write"), N_("A tag is being written"),
                         N_("The tag was written and read back")},
    [TM_CHANGE_LOCK] = {N_("Lock Tag"), N_("_Lock"), N_("A tag is being locked"),
                        N_("The locks were set and proven")},
    [TM_CHANGE_KILL] = {N_("Kill Tag"), N_("_Kill"), N_("A tag is being killed"),
                        N_("The tag was killed")},
    [TM_CHANGE_VOID] = {N_("Void Tag"), N_("_Void"), N_("A tag is being voided"),
                        N_("The tag was voided")},
};

/* One try, shared with the errands that serve it. */
typedef struct {
    TmTagId id;
    TmChangeText text;
    TmChange change;
    TmChangeReview review;
    TmEvent *verdict;
} Attempt;

struct _TmChangeDialog {
    AdwWindow parent;
    AdwWindowTitle *heading;
    GtkButton *go_button;
    TmNotice *notice;
    GtkScrolledWindow *scroller;
    TmChangeForm *form;

    TmConnection *connection;
    GtkWidget *opener; /* weak */
    TmChangeKind kind;
    TmTagId id;
    Attempt *attempt;
    gboolean is_working;
};

G_DEFINE_FINAL_TYPE(TmChangeDialog, tm_change_dialog, ADW_TYPE_WINDOW)

static guint tried_signal;

static void
clear_attempt(gpointer data)
{
    Attempt *attempt = data;

    tm_change_text_clear(&attempt->text);
    tm_change_review_clear(&attempt->review);
    g_clear_pointer(&attempt->verdict, tm_event_unref);
}

static void
release_attempt(gpointer attempt)
{
    g_rc_box_release_full(attempt, clear_attempt);
}

static void
set_working(TmChangeDialog *self, gboolean is_working)
{
    self->is_working = is_working;
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "change.go", !is_working);
    gtk_widget_set_sensitive(GTK_WIDGET(self->form), !is_working);
    tm_notice_set(self->notice, TM_NOTICE_INFO, is_working ? _("Keep the tag still…") : NULL);
}

static gboolean
run_change(TmErrandContext *context, gpointer data, GError **error)
{
    const Attempt *attempt = data;
    TmFieldTag tag;

    if (tm_bench_choose(context->bench, &attempt->id, &tag, error))
        context->launch = tm_change_launch(context->bench, &tag, &attempt->change, error);
    return context->launch != NULL;
}

static void
show_reject(TmChangeDialog *self, const TmRecord *record)
{
    g_autofree gchar *words = g_strdup_printf(
        "%s%s%s.\n%s", _(tm_reason_get_title(record->reason)), record->detail != NULL ? ": " : "",
        record->detail != NULL ? record->detail : "", _(tm_reason_get_advice(record->reason)));

    tm_notice_set(self->notice, TM_NOTICE_ERROR, words);
}

static void
on_changed(GtkWidget *widget, gpointer data, const GError *error)
{
    TmChangeDialog *self = TM_CHANGE_DIALOG(widget);
    const Attempt *attempt = data;

    set_working(self, FALSE);
    g_signal_emit(self, tried_signal, 0);
    if (error != NULL) {
        tm_section_show_error(self->notice, error);
    } else if (!tm_change_is_done(attempt->verdict)) {
        show_reject(self, attempt->verdict->record);
    } else {
        if (self->opener != NULL)
            tm_toast(self->opener, "%s", _(kinds[self->kind].success));
        gtk_window_destroy(GTK_WINDOW(self));
    }
}

static void
on_authorised(GtkWidget *widget, const TmUser *user)
{
    TmChangeDialog *self = TM_CHANGE_DIALOG(widget);

    if (self->is_working || self->attempt->review.recipe == NULL)
        return;
    set_working(self, TRUE);
    tm_connection_send(self->connection, widget,
                       &(const TmErrand){run_change, on_changed, g_rc_box_acquire(self->attempt),
                                         release_attempt, user, _(kinds[self->kind].activity),
                                         &self->attempt->verdict});
}

static void
authorise(TmChangeDialog *self)
{
    self->attempt->change.has_consent = tm_recipe_is_permanent(self->attempt->review.recipe);
    tm_connection_authorise(self->connection, GTK_WIDGET(self), self->attempt->review.right,
                            on_authorised);
}

static void
ask_consent(TmChangeDialog *self)
{
    Attempt *attempt = self->attempt;

    attempt->change.is_rework = tm_change_needs_rework(&attempt->change, attempt->review.history);
    if (!tm_recipe_is_permanent(attempt->review.recipe))
        authorise(self);
    else
        g_signal_connect_object(
            tm_consent_ask(GTK_WIDGET(self), attempt->review.recipe, 1,
                           tm_connection_get_view(self->connection)->is_virtual),
            "response::accept", G_CALLBACK(authorise), self, G_CONNECT_SWAPPED);
}

static void
ask_rework(TmChangeDialog *self, const TmRecord *history)
{
    g_autofree gchar *body = g_strdup_printf(
        _("The tag is on record as %s. It gets a new record, which replaces that one."),
        _(tm_outcome_names[history->outcome]));

    g_signal_connect_object(tm_dialog_confirm(GTK_WIDGET(self), _("Rework This Tag?"), body,
                                              _("_Cancel"), _("_Rework")),
                            "response::accept", G_CALLBACK(ask_consent), self, G_CONNECT_SWAPPED);
}

static gboolean
run_review(TmErrandContext *context, gpointer data, GError **error)
{
    Attempt *attempt = data;
    TmFieldTag tag;

    return tm_bench_choose(context->bench, &attempt->id, &tag, error) &&
           tm_change_review(context->bench, &tag, &attempt->change, &attempt->review, error);
}

static void
on_reviewed(GtkWidget *widget, gpointer data, const GError *error)
{
    TmChangeDialog *self = TM_CHANGE_DIALOG(widget);
    const Attempt *attempt = data;

    set_working(self, FALSE);
    if (error != NULL)
        tm_section_show_error(self->notice, error);
    else if (tm_change_needs_rework(&attempt->change, attempt->review.history))
        ask_rework(self, attempt->review.history);
    else
        ask_consent(self);
}

static void
go(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmChangeDialog *self = TM_CHANGE_DIALOG(widget);
    g_autoptr(GError) error = NULL;
    Attempt *attempt = g_rc_box_new0(Attempt);

    g_clear_pointer(&self->attempt, release_attempt);
    self->attempt = attempt;
    if (!tm_change_form_read(self->form, &attempt->text, &error)) {
        tm_section_show_error(self->notice, error);
        return;
    }
    attempt->id = self->id;
    attempt->change = (TmChange){self->kind, .locks = (const gchar *const *)attempt->text.locks,
                                 .name_prefix = "the-"};
    memcpy(attempt->change.values, attempt->text.values, sizeof attempt->change.values);
    set_working(self, TRUE);
    tm_connection_send(
        self->connection, widget,
        &(const TmErrand){run_review, on_reviewed, g_rc_box_acquire(attempt), release_attempt});
}

static gboolean
on_close_request(TmChangeDialog *self)
{
    return self->is_working;
}

TmChangeDialog *
tm_change_dialog_present(GtkWidget *widget, TmConnection *connection, TmChangeKind kind,
                         const TmFieldTag *tag)
{
    TmChangeDialog *self =
        g_object_new(TM_TYPE_CHANGE_DIALOG, "transient-for", gtk_widget_get_root(widget), "title",
                     _(kinds[kind].title), NULL);
    g_autofree gchar *id = tm_tag_id_format(&tag->sighting.id);

    self->connection = g_object_ref(connection);
    self->kind = kind;
    self->id = tag->sighting.id;
    g_set_weak_pointer(&self->opener, widget);
    adw_window_title_set_title(self->heading, _(kinds[kind].title));
    adw_window_title_set_subtitle(self->heading, id);
    gtk_button_set_label(self->go_button, _(kinds[kind].button));
    gtk_widget_add_css_class(GTK_WIDGET(self->go_button),
                             kind >= TM_CHANGE_KILL ? "destructive-action" : "suggested-action");
    gtk_scrolled_window_set_max_content_height(
        self->scroller,
        (gint)(HEIGHT_SHARE * gtk_widget_get_height(GTK_WIDGET(gtk_widget_get_root(widget)))));
    tm_change_form_set_up(self->form, kind, tag->chip);
    gtk_window_present(GTK_WINDOW(self));
    return self;
}

static void
tm_change_dialog_dispose(GObject *object)
{
    TmChangeDialog *self = TM_CHANGE_DIALOG(object);

    g_clear_pointer(&self->attempt, release_attempt);
    g_clear_weak_pointer(&self->opener);
    g_clear_object(&self->connection);
    G_OBJECT_CLASS(tm_change_dialog_parent_class)->dispose(object);
}

static void
tm_change_dialog_class_init(TmChangeDialogClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_change_dialog_dispose;
    tried_signal = g_signal_new("tried", TM_TYPE_CHANGE_DIALOG, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                NULL, G_TYPE_NONE, 0);
    g_type_ensure(TM_TYPE_CHANGE_FORM);
    gtk_widget_class_install_action(widget_class, "change.go", NULL, go);
    gtk_widget_class_add_binding_action(widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/change-dialog.ui");
    gtk_widget_class_bind_template_child(widget_class, TmChangeDialog, heading);
    gtk_widget_class_bind_template_child(widget_class, TmChangeDialog, go_button);
    gtk_widget_class_bind_template_child(widget_class, TmChangeDialog, notice);
    gtk_widget_class_bind_template_child(widget_class, TmChangeDialog, scroller);
    gtk_widget_class_bind_template_child(widget_class, TmChangeDialog, form);
    gtk_widget_class_bind_template_callback(widget_class, on_close_request);
}

static void
tm_change_dialog_init(TmChangeDialog *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
