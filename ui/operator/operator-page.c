#include "operator/operator-page.h"

#include "operator/run-page.h"
#include "operator/setup-page.h"

struct _TmOperatorPage {
    AdwBin parent;
    GtkStack *steps;
    TmSetupPage *setup_page;
    TmRunPage *run_page;
    TmSession *session;
};

G_DEFINE_FINAL_TYPE(TmOperatorPage, tm_operator_page, ADW_TYPE_BIN)

static void
show_step(TmOperatorPage *self, GtkWidget *step)
{
    gtk_stack_set_visible_child(self->steps, step);
    /* With no button in focus, a stray key presses none. */
    gtk_root_set_focus(gtk_widget_get_root(GTK_WIDGET(self)), NULL);
}

static void
on_launched(TmOperatorPage *self, const GError *error)
{
    show_step(self, error == NULL ? GTK_WIDGET(self->run_page) : GTK_WIDGET(self->setup_page));
}

/* An unfinished batch keeps its name, so that Start resumes it. */
static void
on_run_left(TmOperatorPage *self)
{
    if (tm_session_get_view(self->session)->status.state == TM_STATE_DONE)
        tm_setup_page_name_new_batch(self->setup_page);
    show_step(self, GTK_WIDGET(self->setup_page));
}

void
tm_operator_page_bind(TmOperatorPage *self, TmSession *session, const TmTicket *ticket)
{
    self->session = g_object_ref(session);
    g_signal_connect_object(session, "launched", G_CALLBACK(on_launched), self, G_CONNECT_SWAPPED);
    tm_setup_page_bind(self->setup_page, session, ticket);
    tm_run_page_bind(self->run_page, session);
}

static void
tm_operator_page_dispose(GObject *object)
{
    g_clear_object(&TM_OPERATOR_PAGE(object)->session);
    G_OBJECT_CLASS(tm_operator_page_parent_class)->dispose(object);
}

static void
tm_operator_page_class_init(TmOperatorPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_operator_page_dispose;
    g_type_ensure(TM_TYPE_RUN_PAGE);
    g_type_ensure(TM_TYPE_SETUP_PAGE);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/operator-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmOperatorPage, steps);
    gtk_widget_class_bind_template_child(widget_class, TmOperatorPage, setup_page);
    gtk_widget_class_bind_template_child(widget_class, TmOperatorPage, run_page);
    gtk_widget_class_bind_template_callback(widget_class, on_run_left);
}

static void
tm_operator_page_init(TmOperatorPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
