#include "operator/setup-page.h"

#include <glib/gi18n.h>

#include "common/notice.h"
#include "common/reader-group.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "common/work.h"
#include "operator/clearance.h"
#include "operator/options-group.h"
#include "operator/order-group.h"
#include "operator/recipe-group.h"
#include "operator/unfinished-group.h"
#include "store/register.h"

struct _TmSetupPage {
    GtkBox parent;
    GtkWidget *form;
    TmReaderGroup *reader_group;
    TmRecipeGroup *recipe_group;
    TmOrderGroup *order_group;
    TmUnfinishedGroup *unfinished_group;
    TmOptionsGroup *options_group;
    GtkEditable *batch_name;
    GtkEditable *count;
    GtkEditable *roll;
    TmNotice *reader_notice;
    TmNotice *release_notice;
    TmNotice *recipe_notice;
    TmNotice *order_notice;
    TmNotice *batch_notice;
    TmNotice *options_notice;
    TmNotice *unfinished_notice;
    GtkWidget *virtual_mark;
    GtkSpinner *spinner;
    GtkLabel *hint;

    TmSession *session;
    gchar *database;
    GCancellable *reviewing;
    gboolean is_starting; /* while a review for a start is under way */
    gboolean is_scanning; /* the recipe was picked by its name, and its fields are to come */
};

G_DEFINE_FINAL_TYPE(TmSetupPage, tm_setup_page, GTK_TYPE_BOX)

static TmNotice *
get_notice(TmSetupPage *self, TmPlace place)
{
    TmNotice *const notices[TM_N_PLACES] = {self->reader_notice,  self->recipe_notice,
                                            self->order_notice,   self->batch_notice,
                                            self->options_notice, self->unfinished_notice};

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
    gtk_spinner_set_spinning(self->spinner, is_busy);
}

static void
set_starting(TmSetupPage *self, gboolean is_starting)
{
    self->is_starting = is_starting;
    sync_controls(self);
}

static void
show_problem(TmSetupPage *self, const TmReview *review, TmPlace place, const GError *error)
{
    g_autofree gchar *text = tm_review_reword(review, error->message);

    tm_notice_set(get_notice(self, place), TM_NOTICE_ERROR, text);
}

/* The notice can be out of sight on a small screen, so the place is also named beside Start. */
static void
refuse_start(TmSetupPage *self, const TmReview *review, TmPlace place, const GError *error)
{
    static const gchar *const hints[TM_N_PLACES] = {
        N_("Not started: see the message under Reader."),
        N_("Not started: see the message under Recipe."),
        N_("Not started: see the message under Order."),
        N_("Not started: see the message under Batch."),
        N_("Not started: see the message under More options."),
        N_("Not resumed: see the message under Unfinished Batches."),
    };

    place = review->ticket.resumes ? TM_PLACE_UNFINISHED : place;
    g_cancellable_cancel(self->reviewing);
    show_problem(self, review, place, error);
    gtk_label_set_label(self->hint, _(hints[place]));
    set_starting(self, FALSE);
}

static void
on_launched(TmSetupPage *self, const GError *error)
{
    const TmReview *review = tm_session_get_view(self->session)->review;
    TmPlace place = TM_PLACE_BATCH;

    if (error == NULL)
        return;
    if (error->domain == TM_LINK_ERROR || error->domain == TM_READER_ERROR)
        place = TM_PLACE_READER;
    else if (tm_review_blames_list(review, error->message))
        place = TM_PLACE_ORDER;
    refuse_start(self, review, place, error);
}

static void
show_right(TmSetupPage *self, TmRight right)
{
    const TmUser *user = tm_station_get_user(tm_session_get_station(self->session));
    const gboolean may = tm_user_may(user, right);
    const gchar *text = NULL;

    if (right == TM_RIGHT_RUN_UNRELEASED)
        text = may ? _("This revision is not released. Running it goes into the audit trail.")
                   : _("This revision is not released. Pick a released recipe, or have a "
                       "supervisor or an engineer give a PIN after Start.");
    else if (right != TM_RIGHT_RUN && !may)
        text = _("This recipe destroys what tags hold. A supervisor must give a PIN after Start.");
    tm_notice_set(self->release_notice, may ? TM_NOTICE_INFO : TM_NOTICE_WARNING, text);
}

static void
show_review(TmSetupPage *self, const TmReview *review)
{
    g_autofree gchar *lines = tm_wording_lines(review->warnings);
    g_autofree gchar *warnings = tm_review_reword(review, lines);

    for (TmPlace place = 0; place < TM_N_PLACES; place++)
        tm_notice_set(get_notice(self, place), TM_NOTICE_ERROR, NULL);
    gtk_label_set_label(self->hint, "");
    if (review->ticket.resumes)
        return;
    tm_recipe_group_explain(self->recipe_group, review->recipe);
    tm_order_group_show(self->order_group, review);
    show_right(self, review->right);
    tm_notice_set(self->order_notice, TM_NOTICE_WARNING, warnings);
}

/* One barcode can hold the recipe's name and its fields, and is typed faster than they appear. */
static void
catch_up_with_scanner(TmSetupPage *self, gboolean has_fields)
{
    g_autofree gchar *typed = tm_recipe_group_take_typed_ahead(self->recipe_group);
    g_auto(GStrv) lines = g_strsplit(typed, "\n", -1);

    self->is_scanning = FALSE;
    if (!has_fields)
        return;
    tm_order_group_begin(self->order_group);
    for (gsize i = 0; lines[i] != NULL; i++) {
        GtkWidget *focus = gtk_root_get_focus(gtk_widget_get_root(GTK_WIDGET(self)));

        if (!GTK_IS_TEXT(focus))
            return;
        if (*lines[i] != '\0') {
            gtk_editable_set_text(GTK_EDITABLE(focus), lines[i]);
            gtk_editable_set_position(GTK_EDITABLE(focus), -1);
        }
        if (lines[i + 1] != NULL)
            g_signal_emit_by_name(focus, "activate");
    }
}

static void
on_scanned(TmSetupPage *self, const GError *error)
{
    self->is_scanning = error == NULL;
    if (error == NULL)
        return;
    g_cancellable_cancel(self->is_starting ? NULL : self->reviewing);
    tm_notice_set(self->recipe_notice, TM_NOTICE_ERROR, error->message);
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
            show_problem(self, review, review->place, review->problem);
    } else if (review->problem != NULL) {
        refuse_start(self, review, review->place, review->problem);
        if (review->empty_field != NULL)
            tm_order_group_focus_field(self->order_group, review->empty_field);
    } else {
        tm_clearance_start(GTK_WIDGET(self), self->session, review, review->ticket.roll);
        set_starting(self, FALSE);
    }
    if (self->is_scanning)
        catch_up_with_scanner(self, review->fields != NULL && review->depth == TM_REVIEW_ORDER);
}

/* Adds what the line needs to a ticket that has its order, and takes its contents. */
static void
begin_review(TmSetupPage *self, TmTicket *ticket, TmReviewDepth depth)
{
    ticket->database = g_strdup(self->database);
    tm_reader_group_read(self->reader_group, ticket);
    tm_options_group_read(self->options_group, ticket);
    tm_review_async(ticket, depth, tm_work_renew(&self->reviewing), on_reviewed, self);
    set_starting(self, depth == TM_REVIEW_ALL);
}

static void
review_form(TmSetupPage *self, TmReviewDepth depth)
{
    TmTicket ticket = {
        .recipe = g_strdup(tm_recipe_group_get_source(self->recipe_group)),
        .batch_name = tm_editable_read(self->batch_name),
        .count = tm_editable_read(self->count),
        .roll = tm_editable_read(self->roll),
    };

    tm_order_group_read(self->order_group, &ticket);
    begin_review(self, &ticket, depth);
}

static void
on_order_changed(TmSetupPage *self)
{
    if (!self->is_starting && *tm_recipe_group_get_source(self->recipe_group) != '\0')
        review_form(self, TM_REVIEW_ORDER);
}

/* A recipe, its release or the user may have changed. The reason for a refused start is kept. */
static void
refresh(TmSetupPage *self)
{
    if (!gtk_widget_get_mapped(GTK_WIDGET(self)))
        return;
    tm_unfinished_group_load(self->unfinished_group, tm_session_get_station(self->session));
    if (*gtk_label_get_label(self->hint) == '\0')
        on_order_changed(self);
}

/* Virtual lines can have another database, with other users. */
static void
on_address_changed(TmSetupPage *self)
{
    g_autofree gchar *address = tm_reader_group_get_address(self->reader_group);
    const gboolean is_virtual = tm_address_is_rehearsal(address);

    if (is_virtual == gtk_widget_get_visible(self->virtual_mark))
        return;
    gtk_widget_set_visible(self->virtual_mark, is_virtual);
    on_order_changed(self);
}

static void
resume(GtkWidget *widget, const gchar *action, GVariant *batch)
{
    TmTicket ticket = {.resumes = TRUE};

    g_variant_get(batch, "(sb)", &ticket.batch_name, &ticket.resumes_rehearsal);
    begin_review(TM_SETUP_PAGE(widget), &ticket, TM_REVIEW_ALL);
}

static void
start(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    review_form(TM_SETUP_PAGE(widget), TM_REVIEW_ALL);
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
    TmStation *station = tm_session_get_station(session);

    self->session = g_object_ref(session);
    self->database = g_strdup(ticket->database);
    g_signal_connect_object(session, "launched", G_CALLBACK(on_launched), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(session, "notify::busy", G_CALLBACK(sync_controls), self,
                            G_CONNECT_SWAPPED);
    g_object_connect(station, "swapped-object-signal::changed", refresh, self,
                     "swapped-object-signal::user-changed", refresh, self, NULL);
    tm_recipe_group_bind(self->recipe_group, station);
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

    g_cancellable_cancel(self->reviewing);
    g_clear_object(&self->reviewing);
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
    g_type_ensure(TM_TYPE_OPTIONS_GROUP);
    g_type_ensure(TM_TYPE_ORDER_GROUP);
    g_type_ensure(TM_TYPE_READER_GROUP);
    g_type_ensure(TM_TYPE_RECIPE_GROUP);
    g_type_ensure(TM_TYPE_UNFINISHED_GROUP);
    gtk_widget_class_install_action(widget_class, "setup.resume", "(sb)", resume);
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
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, unfinished_group);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, options_group);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, roll);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, release_notice);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, options_notice);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, unfinished_notice);
    gtk_widget_class_bind_template_child(widget_class, TmSetupPage, virtual_mark);
    gtk_widget_class_bind_template_callback(widget_class, refresh);
    gtk_widget_class_bind_template_callback(widget_class, on_address_changed);
    gtk_widget_class_bind_template_callback(widget_class, on_scanned);
    gtk_widget_class_bind_template_callback(widget_class, on_order_changed);
    gtk_widget_class_bind_template_callback(widget_class, move_focus_to);
}

static void
tm_setup_page_init(TmSetupPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
