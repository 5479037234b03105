#include "supervisor/rework-panel.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "base/parse.h"
#include "common/authorise.h"
#include "common/choice.h"
#include "common/consent.h"
#include "common/dialogs.h"
#include "common/notice.h"
#include "common/picker.h"
#include "common/shelf.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "store/register.h"
#include "supervisor/job-form.h"
#include "supervisor/list-chooser.h"
#include "supervisor/rework-run.h"

struct _TmReworkPanel {
    TmPanel parent;
    GtkStack *rework_steps;
    TmReworkRun *rework_run;
    TmNotice *rework_problem;
    GtkWidget *rework_spinner;
    GtkCheckButton *void_choice;
    TmPicker *rework_recipe;
    GtkListBox *rework_fields;
    TmListChooser *rework_list;
    TmReaderGroup *rework_reader;
    GtkEditable *only_tag;
    GtkEditable *rework_count;

    GCancellable *loading;
    TmUser user;
    TmReworkJob *proposal; /* it awaits the user's word */
};

G_DEFINE_FINAL_TYPE(TmReworkPanel, tm_rework_panel, TM_TYPE_PANEL)

typedef struct {
    gchar *source;
    gchar *database;
    gchar *releases;
    TmReworkJob *job;
} Loading;

static void
free_loading(gpointer data)
{
    g_autofree Loading *loading = data;

    g_free(loading->source);
    g_free(loading->database);
    g_free(loading->releases);
    g_clear_pointer(&loading->job, tm_rework_job_free);
}

static gboolean
load_job(TmStore *unused, gpointer data, GCancellable *cancellable, GError **error)
{
    const Loading *loading = data;

    return tm_rework_job_load(loading->job, loading->source, loading->database, loading->releases,
                              error);
}

static const gchar *
get_source(TmReworkPanel *self)
{
    return gtk_check_button_get_active(self->void_choice)
               ? TM_VOID_SOURCE
               : tm_picker_get_value(self->rework_recipe);
}

/* `work` says what follows. */
static void
load(TmReworkPanel *self, TmWork work)
{
    TmStation *station = tm_panel_get_station(TM_PANEL(self));
    const Loading loading = {g_strdup(get_source(self)),
                             g_strdup(tm_source_get_database(tm_source_of(GTK_WIDGET(self)))),
                             g_strdup(tm_station_get_database(station, FALSE)),
                             g_new0(TmReworkJob, 1)};

    work.run = load_job;
    work.data = g_memdup2(&loading, sizeof loading);
    work.free_data = free_loading;
    tm_work_start(station, GTK_WIDGET(self), &work);
}

static void
show_starting(TmReworkPanel *self, gboolean is_starting, const GError *error)
{
    const gchar *problem = error != NULL ? error->message : NULL;

    gtk_widget_set_visible(self->rework_spinner, is_starting);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "rework.start", !is_starting);
    tm_notice_set(self->rework_problem, TM_NOTICE_ERROR, problem);
}

/* A batch's passwords are used again without being shown. */
static void
on_recipe_loaded(GtkWidget *widget, gpointer data, const GError *error)
{
    TmReworkPanel *self = TM_REWORK_PANEL(widget);
    const TmReworkJob *job = ((const Loading *)data)->job;

    tm_notice_set(self->rework_problem, TM_NOTICE_ERROR, error != NULL ? error->message : NULL);
    for (guint i = 0; error == NULL && i < job->recipe->names->len; i++) {
        const gchar *name = g_ptr_array_index(job->recipe->names, i);
        const gchar *value = job->settings != NULL
                                 ? tm_options_lookup((const gchar *const *)job->settings, name)
                                 : NULL;
        const gboolean is_secret = tm_recipe_is_secret(job->recipe, name);

        if (tm_name_is_built_in(name) || (is_secret && value != NULL))
            continue;
        gtk_list_box_append(
            self->rework_fields,
            g_object_new(is_secret ? ADW_TYPE_PASSWORD_ENTRY_ROW : ADW_TYPE_ENTRY_ROW, "use-markup",
                         FALSE, "title", name, "text", value != NULL ? value : "", NULL));
        gtk_widget_show(GTK_WIDGET(self->rework_fields));
    }
}

static void
on_recipe_changed(TmReworkPanel *self)
{
    tm_list_box_clear(self->rework_fields);
    gtk_widget_hide(GTK_WIDGET(self->rework_fields));
    load(self, (TmWork){.done = on_recipe_loaded, .cancellable = tm_work_renew(&self->loading)});
}

/* What is typed replaces what the batch had, and an empty field is left to the list. */
static void
read_fields(TmReworkPanel *self, TmReworkJob *job)
{
    GtkListBoxRow *row = NULL;

    if (job->settings == NULL)
        job->settings = g_new0(gchar *, 1);
    for (gint i = 0; (row = gtk_list_box_get_row_at_index(self->rework_fields, i)) != NULL; i++) {
        const gchar *name = adw_preferences_row_get_title(ADW_PREFERENCES_ROW(row));
        const gchar *value = gtk_editable_get_text(GTK_EDITABLE(row));

        job->settings = *value != '\0' ? g_environ_setenv(job->settings, name, value, TRUE)
                                       : g_environ_unsetenv(job->settings, name);
    }
}

static gboolean
check_fields(const TmReworkJob *job, GError **error)
{
    for (guint i = 0; job->list.path == NULL && i < job->recipe->names->len; i++) {
        const gchar *name = g_ptr_array_index(job->recipe->names, i);

        if (!tm_name_is_built_in(name) && g_environ_getenv(job->settings, name) == NULL)
            return tm_refuse(error, "fill in “%s”, or choose an order list with that column", name);
    }
    return TRUE;
}

static gboolean
read_form(TmReworkPanel *self, TmReworkJob *job, GError **error)
{
    g_autofree gchar *only = tm_editable_read(self->only_tag);
    const gchar *count = gtk_editable_get_text(self->rework_count);

    if (job->recipe->job == TM_JOB_KILL)
        return tm_refuse(error, "that recipe kills tags; pick one that encodes them");
    job->address = tm_reader_group_get_address(self->rework_reader);
    job->list = tm_list_chooser_read(self->rework_list);
    job->user = self->user;
    job->count = *only != '\0' ? 1 : 0;
    read_fields(self, job);
    if (*only != '\0' && !tm_tag_id_parse(only, &job->only, error))
        return tm_fail_within(error, "the tag: ");
    if (*only == '\0' && (*count != '\0' || job->list.path == NULL) &&
        !tm_parse_uint64(count, 1, TM_MAX_QUANTITY, &job->count, error))
        return tm_fail_within(error, "the number of tags: ");
    return check_fields(job, error) &&
           tm_job_form_settle_reader(GTK_WIDGET(self), job->address,
                                     g_str_has_prefix(get_source(self), TM_BATCH_PREFIX), error);
}

static void
on_consented(TmReworkPanel *self)
{
    show_starting(self, TRUE, NULL);
    tm_rework_run_start(self->rework_run, g_steal_pointer(&self->proposal));
}

static void
on_accepted(TmReworkPanel *self)
{
    const TmReworkJob *job = self->proposal;

    if (!tm_recipe_is_permanent(job->recipe))
        on_consented(self);
    else
        g_signal_connect_object(tm_consent_ask(GTK_WIDGET(self), job->recipe, job->count,
                                               tm_address_is_rehearsal(job->address)),
                                "response::accept", G_CALLBACK(on_consented), self,
                                G_CONNECT_SWAPPED);
}

static gchar *
describe_tags(const TmReworkJob *job)
{
    g_autofree gchar *id = tm_tag_id_format(&job->only);
    g_autofree gchar *count = tm_wording_number(job->count);

    if (job->only.length > 0)
        return g_strdup_printf(_("Only the tag %s is touched."), id);
    if (job->count == 0)
        return g_strdup(_("This goes on until the list is done."));
    return g_strdup_printf(
        ngettext("This takes the next %s tag that the reader meets, even a good one.",
                 "This takes the next %s tags that the reader meets, even good ones.",
                 (gulong)job->count),
        count);
}

static void
on_job_loaded(GtkWidget *widget, gpointer data, const GError *error)
{
    TmReworkPanel *self = TM_REWORK_PANEL(widget);
    Loading *loading = data;
    g_autoptr(GError) fault = NULL;
    g_autofree gchar *tags = NULL;
    g_autofree gchar *body = NULL;

    if (error == NULL)
        read_form(self, loading->job, &fault);
    show_starting(self, FALSE, error != NULL ? error : fault);
    if (error != NULL || fault != NULL)
        return;
    g_clear_pointer(&self->proposal, tm_rework_job_free);
    self->proposal = g_steal_pointer(&loading->job);

    const gboolean voids = self->proposal->recipe->job == TM_JOB_VOID;

    tags = describe_tags(self->proposal);
    body = g_strjoin(
        " ", tags,
        _("What a tag holds now is withdrawn from its batch, and its serial stays spent."), NULL);
    g_signal_connect_object(
        tm_dialog_confirm(widget, voids ? _("Void Tags?") : _("Encode Tags Anew?"), body,
                          _("_Cancel"), voids ? _("_Void") : _("_Encode Anew")),
        "response::accept", G_CALLBACK(on_accepted), self, G_CONNECT_SWAPPED);
}

static void
begin(GtkWidget *widget, const TmUser *user)
{
    TmReworkPanel *self = TM_REWORK_PANEL(widget);

    self->user = *user;
    show_starting(self, TRUE, NULL);
    load(self, (TmWork){.done = on_job_loaded});
}

static void
start(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    if (!tm_rework_run_is_busy(TM_REWORK_PANEL(widget)->rework_run))
        tm_authorise(tm_panel_get_station(TM_PANEL(widget)), widget, TM_RIGHT_REWORK, begin);
}

static void
on_launched(TmReworkPanel *self, const GError *error)
{
    show_starting(self, FALSE, error);
    if (error == NULL)
        gtk_stack_set_visible_child(self->rework_steps, GTK_WIDGET(self->rework_run));
}

static void
show_form(TmReworkPanel *self)
{
    gtk_stack_set_visible_child_name(self->rework_steps, "form");
}

static void
on_only_changed(TmReworkPanel *self)
{
    gtk_widget_set_visible(GTK_WIDGET(self->rework_count),
                           *gtk_editable_get_text(self->only_tag) == '\0');
}

void
tm_rework_panel_set_tag(TmReworkPanel *self, const gchar *tag_id, const gchar *batch_name)
{
    g_autofree gchar *source = g_strconcat(TM_BATCH_PREFIX, batch_name, NULL);

    if (tm_rework_run_is_busy(self->rework_run))
        return;
    show_form(self);
    gtk_editable_set_text(self->only_tag, tag_id);
    /* The first row of an earlier job's list would overrule the batch's values. */
    tm_list_chooser_set_path(self->rework_list, NULL);
    tm_picker_set_value(self->rework_recipe, source);
}

static GPtrArray *
list_recipes(const gchar *releases)
{
    return tm_shelf_list_all("", releases);
}

static void
forget(TmPanel *panel)
{
    tm_job_form_suggest_reader(TM_REWORK_PANEL(panel)->rework_reader);
}

static void
refresh(TmPanel *panel)
{
    TmReworkPanel *self = TM_REWORK_PANEL(panel);

    tm_list_chooser_set_up(self->rework_list, tm_panel_get_station(panel),
                           _("Order list (optional)"));
    tm_job_form_offer_batches(panel, self->rework_recipe, list_recipes);
}

static void
tm_rework_panel_finalize(GObject *object)
{
    g_clear_object(&TM_REWORK_PANEL(object)->loading);
    g_clear_pointer(&TM_REWORK_PANEL(object)->proposal, tm_rework_job_free);
    G_OBJECT_CLASS(tm_rework_panel_parent_class)->finalize(object);
}

static void
tm_rework_panel_class_init(TmReworkPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_rework_panel_finalize;
    TM_PANEL_CLASS(klass)->refresh = refresh;
    TM_PANEL_CLASS(klass)->forget = forget;
    g_type_ensure(TM_TYPE_LIST_CHOOSER);
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_PICKER);
    g_type_ensure(TM_TYPE_READER_GROUP);
    g_type_ensure(TM_TYPE_REWORK_RUN);
    gtk_widget_class_install_action(widget_class, "rework.start", NULL, start);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/rework-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, rework_steps);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, rework_run);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, rework_problem);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, rework_spinner);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, void_choice);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, rework_recipe);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, rework_fields);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, rework_list);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, rework_reader);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, only_tag);
    gtk_widget_class_bind_template_child(widget_class, TmReworkPanel, rework_count);
    gtk_widget_class_bind_template_callback(widget_class, on_recipe_changed);
    gtk_widget_class_bind_template_callback(widget_class, on_only_changed);
    gtk_widget_class_bind_template_callback(widget_class, on_launched);
    gtk_widget_class_bind_template_callback(widget_class, show_form);
}

static void
tm_rework_panel_init(TmReworkPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
