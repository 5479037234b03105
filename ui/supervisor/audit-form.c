#include "supervisor/audit-form.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "base/parse.h"
#include "common/authorise.h"
#include "common/choice.h"
#include "common/dialogs.h"
#include "common/memory.h"
#include "common/notice.h"
#include "common/picker.h"
#include "supervisor/auditor.h"
#include "supervisor/job-form.h"
#include "supervisor/list-chooser.h"

#define A_LIST "list"

struct _TmAuditForm {
    TmPanel parent;
    TmReaderGroup *audit_reader;
    TmPicker *audit_subject;
    TmListChooser *delivery_list;
    GtkSwitch *tests_locks;
    GtkEditable *audit_count;
    GtkEditable *audit_idle;
    GtkEditable *pass_output;
    GtkEditable *fail_output;
    GtkSwitch *beeps;
    TmNotice *audit_problem;
    GtkWidget *audit_spinner;
    TmAuditor *auditor; /* NULL until the first start */
};

G_DEFINE_FINAL_TYPE(TmAuditForm, tm_audit_form, TM_TYPE_PANEL)

static const gchar *
get_batch(TmAuditForm *self)
{
    const gchar *value = tm_picker_get_value(self->audit_subject);

    return g_str_has_prefix(value, TM_BATCH_PREFIX) ? value + strlen(TM_BATCH_PREFIX) : NULL;
}

static void
on_subject_changed(TmAuditForm *self)
{
    gtk_widget_set_visible(GTK_WIDGET(self->delivery_list), get_batch(self) == NULL);
}

void
tm_audit_form_set_batch(TmAuditForm *self, const gchar *name)
{
    g_autofree gchar *value = g_strconcat(TM_BATCH_PREFIX, name, NULL);

    if (*name != '\0')
        tm_picker_set_value(self->audit_subject, value);
    tm_notice_set(self->audit_problem, TM_NOTICE_ERROR, NULL);
}

static GPtrArray *
offer_list(const gchar *releases)
{
    GPtrArray *choices = tm_choices_new();

    tm_choices_add(choices, A_LIST, _("A delivery list"), _("With a column epc, uri, tid or uid"));
    return choices;
}

static void
forget(TmPanel *panel)
{
    tm_job_form_suggest_reader(TM_AUDIT_FORM(panel)->audit_reader);
}

static void
refresh(TmPanel *panel)
{
    TmAuditForm *self = TM_AUDIT_FORM(panel);

    tm_list_chooser_set_up(self->delivery_list, tm_panel_get_station(panel), _("Delivery list"));
    tm_job_form_offer_batches(panel, self->audit_subject, offer_list);
}

static gboolean
read_output(GtkEditable *entry, const gchar *key, TmWiring *wiring, GError **error)
{
    const gchar *text = gtk_editable_get_text(entry);

    return *text == '\0' || tm_wiring_set(wiring, key, text, error) ||
           tm_fail_within(error, "%s: ", adw_preferences_row_get_title(ADW_PREFERENCES_ROW(entry)));
}

static gboolean
read_form(TmAuditForm *self, const TmListChoice *list, TmAuditRequest *request, GError **error)
{
    const gchar *count = gtk_editable_get_text(self->audit_count);

    request->batch_name = get_batch(self);
    request->list_path = request->batch_name == NULL ? list->path : NULL;
    request->encoding = list->encoding;
    request->sheet = list->sheet;
    request->is_read_only = !gtk_switch_get_active(self->tests_locks);
    request->wiring = tm_wiring_default();
    request->wiring.beeps = gtk_switch_get_active(self->beeps);
    if (request->batch_name == NULL && request->list_path == NULL)
        return tm_refuse(error, "choose the delivery list’s file");
    if (*count != '\0' && !tm_parse_uint64(count, 1, G_MAXUINT32, &request->count, error))
        return tm_fail_within(error, "the number of tags: ");
    if (!tm_parse_idle_timeout(gtk_editable_get_text(self->audit_idle), &request->idle_timeout_s,
                               error))
        return tm_fail_within(error, "the seconds with no new tag: ");
    return read_output(self->pass_output, "pass-output", &request->wiring, error) &&
           read_output(self->fail_output, "fail-output", &request->wiring, error) &&
           tm_job_form_settle_reader(GTK_WIDGET(self), request->address,
                                     request->batch_name != NULL, error);
}

static void
show_starting(TmAuditForm *self, gboolean is_starting, const GError *error)
{
    const gchar *problem = error != NULL ? error->message : NULL;

    gtk_widget_set_visible(self->audit_spinner, is_starting);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "audit-form.start", !is_starting);
    tm_notice_set(self->audit_problem, TM_NOTICE_ERROR, problem);
}

static void
on_started(TmAuditForm *self)
{
    const TmRollAudit *live = tm_auditor_get_live(self->auditor);

    show_starting(self, FALSE, NULL);
    if (live != NULL && gtk_widget_get_root(GTK_WIDGET(self)) != NULL)
        gtk_widget_activate_action(GTK_WIDGET(self), "supervisor.audit", "x", live->id);
}

/* By the end of an audit that has begun, the user may be on any page. */
static void
on_ended(TmAuditForm *self, const GError *error)
{
    if (gtk_widget_get_visible(self->audit_spinner))
        show_starting(self, FALSE, error);
    else if (error != NULL)
        tm_dialog_fail(GTK_WIDGET(self), _("The Audit Did Not End Properly"), error);
}

static void
begin(GtkWidget *widget, const TmUser *user)
{
    TmAuditForm *self = TM_AUDIT_FORM(widget);
    g_autofree gchar *address = tm_reader_group_get_address(self->audit_reader);
    g_auto(TmListChoice) list = tm_list_chooser_read(self->delivery_list);
    TmAuditRequest request = {address, .user = *user};
    g_autoptr(GError) error = NULL;

    if (!read_form(self, &list, &request, &error)) {
        show_starting(self, FALSE, error);
        return;
    }
    if (self->auditor == NULL) {
        self->auditor = tm_auditor_of(tm_source_of(widget));
        g_object_connect(self->auditor, "swapped-object-signal::started", on_started, self,
                         "swapped-object-signal::ended", on_ended, self, NULL);
    }
    show_starting(self, TRUE, NULL);
    tm_auditor_start(self->auditor, widget, &request);
}

static void
start(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_authorise(tm_panel_get_station(TM_PANEL(widget)), widget, TM_RIGHT_RUN, begin);
}

static void
tm_audit_form_class_init(TmAuditFormClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_PANEL_CLASS(klass)->refresh = refresh;
    TM_PANEL_CLASS(klass)->forget = forget;
    g_type_ensure(TM_TYPE_LIST_CHOOSER);
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_PICKER);
    g_type_ensure(TM_TYPE_READER_GROUP);
    gtk_widget_class_install_action(widget_class, "audit-form.start", NULL, start);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/audit-form.ui");
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, audit_reader);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, audit_subject);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, delivery_list);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, tests_locks);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, audit_count);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, audit_idle);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, pass_output);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, fail_output);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, beeps);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, audit_problem);
    gtk_widget_class_bind_template_child(widget_class, TmAuditForm, audit_spinner);
    gtk_widget_class_bind_template_callback(widget_class, on_subject_changed);
}

/* Outputs are not remembered, as the next audit may be on a reader that is wired otherwise. */
static void
tm_audit_form_init(TmAuditForm *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_editable_set_text(self->audit_idle, G_STRINGIFY(TM_AUDIT_IDLE_SECONDS));
    tm_memory_bind("supervisor", "audit-tests-locks", G_OBJECT(self->tests_locks), "active");
    tm_memory_bind("supervisor", "audit-beeps", G_OBJECT(self->beeps), "active");
}
