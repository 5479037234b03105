#include "operator/setup-page.h"

#include <glib/gi18n.h>

#include "common/consent.h"
#include "common/notice.h"
#include "common/reader-group.h"
#include "common/wording.h"
#include "operator/order-group.h"
#include "operator/recipe-group.h"
#include "reader/reader.h"

struct _TmSetupPage {
    GtkBox parent;
    GtkWidget *form;
    TmReaderGroup *reader_group;
    TmRecipeGroup *recipe_group;
    TmOrderGroup *order_group;
    GtkEditable *batch_name;
    GtkEditable *count;
    TmNotice *reader_notice;
    TmNotice *recipe_notice;
    TmNotice *order_notice;
    TmNotice *batch_notice;
    GtkSpinner *spinner;
    GtkLabel *hint;

    TmSession *session;
    gchar *database;
    GCancellable *reviewing;
    gboolean is_starting;     /* from the action until the session has it, or it is given up */
    TmReview *awaits_consent; /* may be NULL */
};

G_DEFINE_FINAL_TYPE(TmSetupPage, tm_setup_page, GTK_TYPE_BOX)

static TmNotice *
get_notice(TmSetupPage *self, TmPlace place)
{
    TmNotice *const notices[TM_N_PLACES] = {self->reader_notice, self->recipe_notice,
                                            self->order_notice, self->batch_notice};

    return notices[place];
}

static void
sync_controls(TmSetupPage *self)
{
    const gboolean is_busy = self->is_starting || tm_session_is_busy(self->session);

    /* An entry that turns insensitive while it has the focus never hears that it lost it. */
    if (is_busy && gtk_widget_get_focus_child(self->form) != NULL)
        gtk_root_set_focus(gtk_widget_get_root(self->form), NULL);
    gtk_widget_set_sensitive(self->form, !is_busy);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "setup.start",
                                  !is_busy &&
                                      *tm_recipe_group_get_source(self->recipe_group) != '\0');
    gtk_spinner_set_spinning(self->spinner, is_busy && self->awaits_consent == NULL);
}

static void
set_starting(TmSetupPage *self, gboolean is_starting)
{
    self->is_starting = is_starting;
    sync_controls(self);
}

/* The notice can be out of sight on a small screen, so the place is also named beside Start. */
static void
refuse_start(TmSetupPage *self, TmPlace place, const GError *error)
{
    static const gchar *const hints[TM_N_PLACES] = {
        N_("Not started: see the message under Reader."),
        N_("Not started: see the message under Recipe."),
        N_("Not started: see the message under Order."),
        N_("Not started: see the message under Batch."),
    };

    tm_notice_set(get_notice(self, place), TM_NOTICE_ERROR, error->message);
    gtk_label_set_label(self->hint, _(hints[place]));
    set_starting(self, FALSE);
}

static void
on_launched(TmSetupPage *self, const GError *error)
{
    if (error == NULL)
        return;

    const gboolean is_of_reader =
        error->domain == TM_LINK_ERROR || error->domain == TM_READER_ERROR;

    refuse_start(self, is_of_reader ? TM_PLACE_READER : TM_PLACE_BATCH, error);
}

static void
on_consent_answered(TmSetupPage *self, const gchar *response)
{
    g_autoptr(TmReview) review = g_steal_pointer(&self->awaits_consent);

    if (review != NULL && g_str_equal(response, "accept"))
        tm_session_start(self->session, review);
    set_starting(self, FALSE);
}

static void
ask_consent(TmSetupPage *self, TmReview *review)
{
    AdwMessageDialog *dialog =
        tm_consent_ask(GTK_WIDGET(self), review->recipe,
                       review->count > 0 ? review->count : review->total, review->is_virtual);

    self->awaits_consent = tm_review_ref(review);
    g_signal_connect_object(dialog, "response", G_CALLBACK(on_consent_answered), self,
                            G_CONNECT_SWAPPED);
    sync_controls(self);
}

static void
show_review(TmSetupPage *self, const TmReview *review)
{
    g_autofree gchar *warnings = tm_wording_lines(review->warnings);

    tm_recipe_group_explain(self->recipe_group, review->recipe);
    tm_order_group_show(self->order_group, review);
    for (TmPlace place = 0; place < TM_N_PLACES; place++)
        tm_notice_set(get_notice(self, place), TM_NOTICE_ERROR, NULL);
    tm_notice_set(self->order_notice, TM_NOTICE_WARNING, warnings);
    gtk_label_set_label(self->hint, "");
}

static void
on_reviewed(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(TmReview) review = tm_review_finish(result);
    TmSetupPage *self = data;

    if (review == NULL)
        return;
    show_review(self, review);
    if (review->depth == TM_REVIEW_ORDER) {
        /* A field that is still to be filled is no fault yet. */
        if (review->problem != NULL && review->empty_field == NULL)
            tm_notice_set(get_notice(self, review->place), TM_NOTICE_ERROR,
                          review->problem->message);
    } else if (review->problem != NULL) {
        refuse_start(self, review->place, review->problem);
        if (review->empty_field != NULL)
            tm_order_group_focus_field(self->order_group, review->empty_field);
    } else if (tm_recipe_is_permanent(review->recipe)) {
        ask_consent(self, review);
    } else {
        tm_session_start(self->session, review);
        set_starting(self, FALSE);
    }
}

static void
cancel_review(TmSetupPage *self)
{
    g_cancellable_cancel(self->reviewing);
    g_clear_object(&self->reviewing);
}

static void
begin_review(TmSetupPage *self, TmReviewDepth depth)
{
    g_auto(TmTicket) ticket = {
        .recipe = g_strdup(tm_recipe_group_get_source(self->recipe_group)),
        .batch_name = g_strstrip(g_strdup(gtk_editable_get_text(self->batch_name))),
        .count = g_strstrip(g_strdup(gtk_editable_get_text(self->count))),
        .database = g_strdup(self->database),
    };

    tm_reader_group_read(self->reader_group, &ticket);
    tm_order_group_read(self->order_group, &ticket);
    cancel_review(self);
    self->reviewing = g_cancellable_new();
    tm_review_async(&ticket, depth, self->reviewing, on_reviewed, self);
    set_starting(self, depth == TM_REVIEW_ALL);
}

static void
on_order_changed(TmSetupPage *self)
{
    if (!self->is_starting && *tm_recipe_group_get_source(self->recipe_group) != '\0')
        begin_review(self, TM_REVIEW_ORDER);
}

static void
start(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    begin_review(TM_SETUP_PAGE(widget), TM_REVIEW_ALL);
}

/* Enter moves on, as a barcode scanner needs. */
static void
move_focus_to(GtkWidget *next)
{
    gtk_widget_grab_focus(next);
    if (GTK_IS_EDITABLE(next))
        gtk_editable_select_region(GTK_EDITABLE(next), 0, -1);
}

static void
set_text(GtkEditable *entry, const gchar *text)
{
    gtk_editable_set_text(entry, text != NULL ? text : "");
}

void
tm_setup_page_bind(TmSetupPage *self, TmSession *session, const TmTicket *ticket)
{
    self->session = g_object_ref(session);
    self->database = g_strdup(ticket->database);
    g_signal_connect_object(session, "launched", G_CALLBACK(on_launched), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(session, "notify::busy", G_CALLBACK(sync_controls), self,
                            G_CONNECT_SWAPPED);
    set_text(self->batch_name, ticket->batch_name);
    set_text(self->count, ticket->count);
    tm_reader_group_fill(self->reader_group, ticket);
    tm_order_group_fill(self->order_group, ticket);
    if (ticket->recipe != NULL)
        tm_recipe_group_set_source(self->recipe_group, ticket->recipe);
    sync_controls(self);
}

void
tm_setup_page_name_new_batch(TmSetupPage *self)
{
    g_autofree gchar *name = tm_batch_name_new();

    set_text(self->batch_name, name);
}

static void
tm_setup_page_dispose(GObject *object)
{
    TmSetupPage *self = TM_SETUP_PAGE(object);

    cancel_review(self);
    g_clear_pointer(&self->awaits_consent, tm_review_unref);
    g_clear_pointer(&self->database, g_free);
    g_clear_object(&self->session);
    G_OBJECT_CLASS(tm_setup_page_parent_class)->dispose(object);
}

static void
tm_setup_page_class_init(TmSetupPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_setup_page_dispose;
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_ORDER_GROUP);
    g_type_ensure(TM_TYPE_READER_GROUP);
    g_type_ensure(TM_TYPE_RECIPE_GROUP);
    gtk_widget_class_install_action(widget_class, "setup.start", NULL, start);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/setup-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, form);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, reader_group);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, recipe_group);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, order_group);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, batch_name);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, count);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, reader_notice);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, recipe_notice);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, order_notice);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, batch_notice);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, spinner);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, hint);
    gtk_widget_class_bind_template_callback(widget_class, on_order_changed);
    gtk_widget_class_bind_template_callback(widget_class, move_focus_to);
}

static void
tm_setup_page_init(TmSetupPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
