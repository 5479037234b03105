#include "operator/run-page.h"

#include <glib/gi18n.h>
#include <math.h>

#include "base/clock.h"
#include "common/figure.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "operator/alarm.h"
#include "operator/article.h"
#include "operator/clearance.h"
#include "operator/foot-switch.h"
#include "operator/lamp-row.h"
#include "operator/panels.h"
#include "operator/sign.h"
#include "operator/strip.h"

struct _TmRunPage {
    GtkBox parent;
    GtkWidget *virtual_banner;
    GtkButton *cable_button;
    GtkLabel *batch_title;
    TmLampRow *lamps;
    GtkWidget *board;
    TmSign *sign;
    TmPanels *panels;
    TmArticle *article;
    TmStrip *strip;
    GtkWidget *figures;
    TmFigure *good;
    TmFigure *rejected;
    TmFigure *remaining;
    TmFigure *yield;
    TmFigure *rate;
    TmFigure *time_left;
    GtkProgressBar *progress;
    GtkLabel *reader_state;
    GtkLabel *reader_name;
    GtkWidget *battery;
    GtkImage *battery_icon;
    GtkLabel *battery_level;
    GtkEditable *next_roll;
    TmAlarm *alarm;
    GtkWidget *accept_button;
    GtkWidget *trigger_button;
    GtkWidget *pause_button;
    GtkWidget *resume_button;
    GtkWidget *stop_button;
    GtkWidget *setup_button;
    GtkWidget *next_button;

    TmSession *session;
    TmRuling *sounded_fail; /* may be NULL */
    TmEngineState sounded_state;
};

G_DEFINE_FINAL_TYPE(TmRunPage, tm_run_page, GTK_TYPE_BOX)

static guint left_signal;

static void
set_count(TmFigure *figure, gboolean is_known, guint64 count)
{
    g_autofree gchar *text = is_known ? tm_wording_number(count) : NULL;

    tm_figure_set(figure, text);
}

static void
show_figures(TmRunPage *self, const TmStatus *status)
{
    const guint64 done = tm_totals_get_done(&status->totals);
    const gboolean is_running = status->state == TM_STATE_RUNNING;
    const gdouble yield = tm_totals_get_yield(&status->totals);
    const gdouble seconds = is_running ? tm_status_get_seconds_left(status) : -1;
    const gdouble target = (gdouble)done + (gdouble)status->remaining;
    /* Rounded down, so that only a batch with no reject shows 100 %. */
    g_autofree gchar *percent =
        yield >= 0 ? g_strdup_printf(_("%.1f %%"), floor(10 * yield) / 10) : NULL;
    g_autofree gchar *left = seconds >= 0 ? tm_duration_format(seconds) : NULL;

    set_count(self->good, TRUE, done);
    set_count(self->rejected, TRUE, status->totals.of[TM_OUTCOME_REJECTED]);
    set_count(self->remaining, status->remaining >= 0, (guint64)status->remaining);
    set_count(self->rate, is_running && status->per_hour > 0, (guint64)status->per_hour);
    tm_figure_set(self->yield, percent);
    tm_figure_set(self->time_left, left);
    gtk_widget_set_visible(GTK_WIDGET(self->progress), status->remaining >= 0);
    gtk_progress_bar_set_fraction(self->progress, target > 0 ? (gdouble)done / target : 0);
}

static void
show_reader(TmRunPage *self, const TmSessionView *view)
{
    const TmStatus *status = &view->status;
    const gchar *state = _("Reader connected");
    const gboolean knows_pins =
        status->state == TM_STATE_RUNNING || status->state == TM_STATE_PAUSED;
    g_autofree gchar *level =
        g_strdup_printf(status->battery_is_low ? _("Battery low: %d %%") : _("Battery %d %%"),
                        status->battery_percent);

    if (tm_engine_state_is_final(status->state))
        state = _("Reader not in use");
    else if (status->state == TM_STATE_RECONNECTING)
        state = _("Reconnecting to the reader…");
    gtk_label_set_label(self->reader_state, state);
    gtk_label_set_label(self->reader_name, view->reader_name);
    tm_lamp_row_show(self->lamps, &view->wiring, knows_pins ? view->lamps : 0);
    gtk_widget_set_sensitive(GTK_WIDGET(self->lamps), knows_pins);

    gtk_widget_set_visible(self->battery, status->battery_percent >= 0);
    gtk_label_set_label(self->battery_level, level);
    gtk_image_set_from_icon_name(self->battery_icon, status->battery_is_low
                                                         ? "battery-caution-symbolic"
                                                         : "battery-good-symbolic");
    tm_widget_set_class(self->battery, "low", status->battery_is_low);
}

static void
show_title(TmRunPage *self, const TmSessionView *view)
{
    g_autofree gchar *roll = view->roll != NULL ? g_strdup_printf(_("roll %s"), view->roll) : NULL;
    g_autofree gchar *title =
        g_strjoin(" · ", view->review->recipe->name, view->batch_name, roll, NULL);

    gtk_label_set_label(self->batch_title, title);
}

static void
show_article(TmRunPage *self, const TmSessionView *view)
{
    const gboolean is_due = view->article != NULL;

    if (is_due && !gtk_widget_get_visible(GTK_WIDGET(self->article)))
        tm_article_show(self->article, view->article, view->review->recipe);
    gtk_widget_set_visible(GTK_WIDGET(self->article), is_due);
    gtk_widget_set_visible(self->board, !is_due);
    gtk_widget_set_visible(GTK_WIDGET(self->strip), !is_due);
    gtk_widget_set_visible(self->figures, !is_due);
}

static void
sound_alarm(TmRunPage *self, const TmSessionView *view)
{
    const TmEngineState state = view->status.state;
    const gboolean has_failed =
        g_set_object(&self->sounded_fail, view->last_fail) && view->last_fail != NULL;

    if (has_failed || (state != self->sounded_state &&
                       (state == TM_STATE_FAILED || state == TM_STATE_RECONNECTING)))
        tm_alarm_sound(self->alarm);
    self->sounded_state = state;
}

static void
show_controls(TmRunPage *self, const TmSessionView *view)
{
    GtkWidget *widget = GTK_WIDGET(self);
    const TmEngineState state = view->status.state;
    const gboolean is_active = view->phase == TM_PHASE_ACTIVE;
    const gboolean is_idle = view->phase == TM_PHASE_IDLE;
    const gboolean has_ended = tm_engine_state_is_final(state);
    const gboolean has_article = view->article != NULL;
    const gboolean can_go_on =
        has_ended ? state != TM_STATE_DONE : state == TM_STATE_PAUSED && !has_article;

    gtk_widget_action_set_enabled(widget, "run.trigger",
                                  is_active && view->uses_key && state == TM_STATE_RUNNING);
    gtk_widget_action_set_enabled(widget, "run.pause", is_active && state == TM_STATE_RUNNING);
    gtk_widget_action_set_enabled(widget, "run.resume", can_go_on && (is_active || is_idle));
    gtk_widget_action_set_enabled(widget, "run.stop", is_active);
    gtk_widget_action_set_enabled(widget, "run.leave", is_idle);
    gtk_widget_action_set_enabled(widget, "run.accept", is_active && has_article);
    gtk_widget_action_set_enabled(widget, "run.spoil-label", is_active && view->review->is_virtual);
    gtk_widget_action_set_enabled(widget, "run.toggle-cable",
                                  is_active && view->review->is_virtual);
    gtk_button_set_label(self->cable_button,
                         view->is_unplugged && is_active ? _("Plug _Cable In") : _("Pull _Cable"));
    gtk_widget_set_visible(GTK_WIDGET(self->next_roll), has_ended && can_go_on);
    gtk_widget_set_visible(self->accept_button, has_article);
    gtk_widget_set_visible(self->trigger_button, view->uses_key && !has_ended && !has_article);
    gtk_widget_set_visible(self->pause_button, !has_ended && !can_go_on && !has_article);
    gtk_widget_set_visible(self->resume_button, can_go_on);
    gtk_widget_set_visible(self->stop_button, !has_ended);
    gtk_widget_set_visible(self->setup_button, has_ended && can_go_on);
    gtk_widget_set_visible(self->next_button, state == TM_STATE_DONE);
}

static void
on_changed(TmRunPage *self)
{
    const TmSessionView *view = tm_session_get_view(self->session);

    gtk_widget_set_visible(self->virtual_banner, view->review->is_virtual);
    show_title(self, view);
    tm_sign_show(self->sign, view);
    show_article(self, view);
    tm_strip_show(self->strip, &view->tally);
    show_figures(self, &view->status);
    show_reader(self, view);
    show_controls(self, view);
    sound_alarm(self, view);
}

static void
on_launched(TmRunPage *self)
{
    const gchar *roll = tm_session_get_view(self->session)->roll;

    gtk_editable_set_text(self->next_roll, roll != NULL ? roll : "");
}

static void
pause_run(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_session_set_paused(TM_RUN_PAGE(widget)->session, TRUE);
}

static void
resume_run(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmRunPage *self = TM_RUN_PAGE(widget);
    TmSession *session = self->session;
    g_autofree gchar *roll = tm_editable_read(self->next_roll);

    if (tm_session_is_busy(session))
        tm_session_set_paused(session, FALSE);
    else if (!tm_session_restart(session, roll))
        tm_clearance_start(widget, session, tm_session_get_view(session)->review, roll);
}

static void
accept_article(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_session_accept_article(TM_RUN_PAGE(widget)->session);
}

static void
spoil_label(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_session_spoil_label(TM_RUN_PAGE(widget)->session);
}

static void
toggle_cable(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSession *session = TM_RUN_PAGE(widget)->session;

    tm_session_set_unplugged(session, !tm_session_get_view(session)->is_unplugged);
}

static void
stop_run(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSession *session = TM_RUN_PAGE(widget)->session;

    tm_session_stop(session, tm_session_get_view(session)->article != NULL
                                 ? "the first article was not accepted"
                                 : "stopped by the operator");
}

static void
trigger(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_session_trigger(TM_RUN_PAGE(widget)->session);
}

static void
leave(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    g_signal_emit(widget, left_signal, 0);
}

void
tm_run_page_bind(TmRunPage *self, TmSession *session)
{
    self->session = g_object_ref(session);
    g_signal_connect_object(session, "changed", G_CALLBACK(on_changed), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(session, "launched", G_CALLBACK(on_launched), self, G_CONNECT_SWAPPED);
    tm_panels_bind(self->panels, session);
    tm_foot_switch_attach(GTK_WIDGET(self), session);
}

static void
tm_run_page_dispose(GObject *object)
{
    g_clear_object(&TM_RUN_PAGE(object)->session);
    g_clear_object(&TM_RUN_PAGE(object)->sounded_fail);
    G_OBJECT_CLASS(tm_run_page_parent_class)->dispose(object);
}

static void
tm_run_page_class_init(TmRunPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_run_page_dispose;
    left_signal = g_signal_new("left", TM_TYPE_RUN_PAGE, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                               G_TYPE_NONE, 0);
    g_type_ensure(TM_TYPE_ALARM);
    g_type_ensure(TM_TYPE_ARTICLE);
    g_type_ensure(TM_TYPE_FIGURE);
    g_type_ensure(TM_TYPE_LAMP_ROW);
    g_type_ensure(TM_TYPE_PANELS);
    g_type_ensure(TM_TYPE_SIGN);
    g_type_ensure(TM_TYPE_STRIP);
    gtk_widget_class_install_action(widget_class, "run.accept", NULL, accept_article);
    gtk_widget_class_install_action(widget_class, "run.spoil-label", NULL, spoil_label);
    gtk_widget_class_install_action(widget_class, "run.toggle-cable", NULL, toggle_cable);
    gtk_widget_class_install_action(widget_class, "run.pause", NULL, pause_run);
    gtk_widget_class_install_action(widget_class, "run.resume", NULL, resume_run);
    gtk_widget_class_install_action(widget_class, "run.stop", NULL, stop_run);
    gtk_widget_class_install_action(widget_class, "run.trigger", NULL, trigger);
    gtk_widget_class_install_action(widget_class, "run.leave", NULL, leave);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/run-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, virtual_banner);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, sign);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, cable_button);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, batch_title);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, lamps);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, board);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, panels);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, article);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, strip);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, figures);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, next_roll);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, alarm);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, accept_button);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, good);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, rejected);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, remaining);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, yield);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, rate);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, time_left);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, progress);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, reader_state);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, reader_name);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, battery);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, battery_icon);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, battery_level);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, trigger_button);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, pause_button);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, resume_button);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, stop_button);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, setup_button);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, next_button);
}

static void
tm_run_page_init(TmRunPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
