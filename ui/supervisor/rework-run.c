#include "supervisor/rework-run.h"

#include <glib/gi18n.h>

#include "common/notice.h"
#include "common/runner.h"
#include "common/wording.h"
#include "supervisor/tags-panel.h"
#include "supervisor/terms.h"

#define LIST_INTERVAL_MS 500

struct _TmReworkRun {
    TmPanel parent;
    GtkLabel *rework_title;
    GtkLabel *rework_standing;
    GtkWidget *next_label_button;
    GtkWidget *stop_rework_button;
    TmNotice *rework_notice;
    TmTagsPanel *rework_tags;

    TmRunner *runner;
    TmSourceKind kind; /* in which the job is recorded */
    gboolean voids;
    guint64 target;
    guint64 n_done;
    guint timer;
};

G_DEFINE_FINAL_TYPE(TmReworkRun, tm_rework_run, TM_TYPE_PANEL)

static guint launched_signal;
static guint left_signal;

gboolean
tm_rework_run_is_busy(TmReworkRun *self)
{
    return self->runner != NULL && tm_runner_get_phase(self->runner) != TM_PHASE_IDLE;
}

static void
show_standing(TmReworkRun *self, TmEngineState state)
{
    static const gchar *const states[] = {
        [TM_STATE_RUNNING] = N_("Present a tag to the reader"),
        [TM_STATE_PAUSED] = N_("Paused"),
        [TM_STATE_RECONNECTING] = N_("Waiting for the reader"),
        [TM_STATE_DONE] = N_("Done"),
        [TM_STATE_STOPPED] = N_("Stopped"),
        [TM_STATE_FAILED] = N_("Halted"),
    };
    g_autofree gchar *count = tm_term_count_towards(self->n_done, self->target);
    g_autofree gchar *text = g_strdup_printf(
        self->voids ? _("%s · voided: %s") : _("%s · encoded anew: %s"), _(states[state]), count);

    gtk_label_set_text(self->rework_standing, text);
}

static void
on_launched(TmReworkRun *self, const GError *error)
{
    const TmLaunch *launch = tm_runner_get_launch(self->runner);

    if (error == NULL) {
        g_autofree gchar *warnings = tm_wording_lines(launch->warnings);

        self->voids = launch->order->recipe->job == TM_JOB_VOID;
        self->target = launch->batch->target;
        self->n_done = 0;
        gtk_label_set_text(self->rework_title, launch->batch->name);
        gtk_widget_set_visible(self->next_label_button,
                               launch->job.wiring.trigger == TM_TRIGGER_KEY);
        tm_notice_set(self->rework_notice, TM_NOTICE_WARNING, warnings);
        tm_tags_panel_set_batch(self->rework_tags, launch->batch->id);
        show_standing(self, TM_STATE_RUNNING);
    }
    g_signal_emit(self, launched_signal, 0, error);
}

static void
list_tags(gpointer data)
{
    TmReworkRun *self = data;

    self->timer = 0;
    tm_panel_refresh(TM_PANEL(self->rework_tags));
}

static void
on_event(TmReworkRun *self, const TmEvent *event)
{
    if (event->kind == TM_EVENT_VERDICT) {
        const TmRecord *record = event->record;
        const gboolean is_done = event->passed || record->reason == TM_REASON_VOIDED;
        g_autofree gchar *advice = is_done ? NULL
                                           : g_strjoin(". ", tm_reason_get_title(record->reason),
                                                       tm_reason_get_advice(record->reason), NULL);

        self->n_done += is_done && record->outcome != TM_OUTCOME_ALREADY_ENCODED ? 1 : 0;
        tm_notice_set(self->rework_notice, TM_NOTICE_ERROR, advice);
        if (self->timer == 0)
            self->timer = g_timeout_add_once(LIST_INTERVAL_MS, list_tags, self);
    } else if (event->message != NULL && event->status.state != TM_STATE_STOPPED &&
               event->status.state != TM_STATE_DONE) {
        tm_notice_set(self->rework_notice,
                      event->status.state == TM_STATE_FAILED ? TM_NOTICE_ERROR : TM_NOTICE_WARNING,
                      event->message);
    }
    show_standing(self, event->status.state);
}

static void
on_closed(TmReworkRun *self, const GError *error)
{
    if (error != NULL)
        tm_notice_set(self->rework_notice, TM_NOTICE_ERROR, error->message);
}

static void
on_phase_changed(TmReworkRun *self)
{
    const gboolean is_active = tm_runner_get_phase(self->runner) == TM_PHASE_ACTIVE;

    gtk_widget_set_visible(self->stop_rework_button, tm_rework_run_is_busy(self));
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "rework.stop", is_active);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "rework.trigger", is_active);
}

void
tm_rework_run_start(TmReworkRun *self, TmReworkJob *job)
{
    TmSource *source = tm_source_of(GTK_WIDGET(self));

    if (self->runner == NULL) {
        self->runner = tm_runner_new(tm_source_get_station(source));
        g_object_connect(self->runner, "swapped-object-signal::launched", on_launched, self,
                         "swapped-object-signal::event", on_event, self,
                         "swapped-object-signal::closed", on_closed, self,
                         "swapped-object-signal::phase-changed", on_phase_changed, self, NULL);
    }
    self->kind = tm_source_get_kind(source);
    job->database = g_strdup(tm_source_get_database(source));
    tm_runner_start(self->runner,
                    &(const TmRunnerJob){tm_rework_job_launch, NULL, job, tm_rework_job_free,
                                         _("Tags are being reworked")});
}

/* Its tags are in one database only. */
static void
refresh(TmPanel *panel)
{
    TmReworkRun *self = TM_REWORK_RUN(panel);
    TmSource *source = tm_source_of(GTK_WIDGET(self));

    if (tm_rework_run_is_busy(self))
        tm_source_set_kind(source, self->kind);
    else if (tm_source_get_kind(source) != self->kind)
        g_signal_emit(self, left_signal, 0);
}

static void
stop(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_runner_stop(TM_REWORK_RUN(widget)->runner, "the supervisor stopped it");
}

static void
trigger(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_engine_trigger(tm_runner_get_engine(TM_REWORK_RUN(widget)->runner));
}

static void
leave(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    g_signal_emit(widget, left_signal, 0);
}

static void
tm_rework_run_dispose(GObject *object)
{
    TmReworkRun *self = TM_REWORK_RUN(object);

    g_clear_handle_id(&self->timer, g_source_remove);
    g_clear_object(&self->runner);
    G_OBJECT_CLASS(tm_rework_run_parent_class)->dispose(object);
}

static void
tm_rework_run_class_init(TmReworkRunClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_rework_run_dispose;
    TM_PANEL_CLASS(klass)->refresh = refresh;
    launched_signal = g_signal_new("launched", TM_TYPE_REWORK_RUN, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                   NULL, G_TYPE_NONE, 1, G_TYPE_ERROR);
    left_signal = g_signal_new("left", TM_TYPE_REWORK_RUN, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                               G_TYPE_NONE, 0);
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_TAGS_PANEL);
    gtk_widget_class_install_action(widget_class, "rework.stop", NULL, stop);
    gtk_widget_class_install_action(widget_class, "rework.trigger", NULL, trigger);
    gtk_widget_class_install_action(widget_class, "rework.leave", NULL, leave);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/rework-run.ui");
    gtk_widget_class_bind_template_child(widget_class, TmReworkRun, rework_title);
    gtk_widget_class_bind_template_child(widget_class, TmReworkRun, rework_standing);
    gtk_widget_class_bind_template_child(widget_class, TmReworkRun, next_label_button);
    gtk_widget_class_bind_template_child(widget_class, TmReworkRun, stop_rework_button);
    gtk_widget_class_bind_template_child(widget_class, TmReworkRun, rework_notice);
    gtk_widget_class_bind_template_child(widget_class, TmReworkRun, rework_tags);
}

static void
tm_rework_run_init(TmReworkRun *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
