#include "operator/run-page.h"

#include <glib/gi18n.h>
#include <math.h>

#include "base/clock.h"
#include "common/figure.h"
#include "common/notice.h"
#include "common/wording.h"
#include "operator/sign.h"
#include "operator/tag-row.h"

struct _TmRunPage {
    GtkBox parent;
    GtkWidget *virtual_banner;
    TmSign *sign;
    TmNotice *warnings;
    TmNotice *last_fail;
    GtkListBox *latest;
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
    GtkWidget *trigger_button;
    GtkWidget *pause_button;
    GtkWidget *resume_button;
    GtkWidget *stop_button;
    GtkWidget *setup_button;
    GtkWidget *next_button;

    TmSession *session;
    GtkEventController *keys; /* on the window, while the page is in sight */
    gboolean key_is_down;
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
    g_autofree gchar *level =
        g_strdup_printf(status->battery_is_low ? _("Battery low: %d %%") : _("Battery %d %%"),
                        status->battery_percent);

    if (tm_engine_state_is_final(status->state))
        state = _("Reader not in use");
    else if (status->state == TM_STATE_RECONNECTING)
        state = _("Reconnecting to the reader…");
    gtk_label_set_label(self->reader_state, state);
    gtk_label_set_label(self->reader_name, view->reader_name);

    gtk_widget_set_visible(self->battery, status->battery_percent >= 0);
    gtk_label_set_label(self->battery_level, level);
    gtk_image_set_from_icon_name(self->battery_icon, status->battery_is_low
                                                         ? "battery-caution-symbolic"
                                                         : "battery-good-symbolic");
    if (status->battery_is_low)
        gtk_widget_add_css_class(self->battery, "low");
    else
        gtk_widget_remove_css_class(self->battery, "low");
}

static void
add_tally(GString *text, const gchar *title, guint64 count)
{
    if (count > 0)
        g_string_append_printf(text, "%s%s %" G_GUINT64_FORMAT, text->len > 0 ? "\n" : "", title,
                               count);
}

static void
show_notices(TmRunPage *self, const TmSessionView *view)
{
    const TmRulingText *fail = view->last_fail != NULL ? tm_ruling_get_text(view->last_fail) : NULL;
    g_autofree gchar *fail_text =
        fail != NULL
            ? g_strdup_printf(_("Last fail: %s\n%s. %s"), fail->label, fail->summary, fail->advice)
            : NULL;
    g_autofree gchar *lines = tm_wording_lines(view->warnings);
    g_autoptr(GString) warnings = g_string_new(lines);

    add_tally(warnings, _("Unfinished labels, to present again or remove:"),
              view->status.totals.of[TM_OUTCOME_INTERRUPTED]);
    add_tally(warnings, _("Missed triggers:"), view->status.missed_triggers);
    add_tally(warnings, _("Double triggers:"), view->status.double_triggers);
    tm_notice_set(self->warnings, TM_NOTICE_WARNING, warnings->str);
    tm_notice_set(self->last_fail, TM_NOTICE_ERROR, fail_text);
}

static void
show_controls(TmRunPage *self, const TmSessionView *view)
{
    GtkWidget *widget = GTK_WIDGET(self);
    const TmEngineState state = view->status.state;
    const gboolean is_active = view->phase == TM_PHASE_ACTIVE;
    const gboolean is_idle = view->phase == TM_PHASE_IDLE;
    const gboolean has_ended = tm_engine_state_is_final(state);
    const gboolean can_go_on = has_ended ? state != TM_STATE_DONE : state == TM_STATE_PAUSED;

    gtk_widget_action_set_enabled(widget, "run.trigger",
                                  is_active && view->uses_key && state == TM_STATE_RUNNING);
    gtk_widget_action_set_enabled(widget, "run.pause", is_active && state == TM_STATE_RUNNING);
    gtk_widget_action_set_enabled(widget, "run.resume", can_go_on && (is_active || is_idle));
    gtk_widget_action_set_enabled(widget, "run.stop", is_active);
    gtk_widget_action_set_enabled(widget, "run.leave", is_idle);
    gtk_widget_set_visible(self->trigger_button, view->uses_key && !has_ended);
    gtk_widget_set_visible(self->pause_button, !has_ended && !can_go_on);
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
    tm_sign_show(self->sign, view);
    show_figures(self, &view->status);
    show_reader(self, view);
    show_notices(self, view);
    show_controls(self, view);
}

static void
pause_run(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_session_set_paused(TM_RUN_PAGE(widget)->session, TRUE);
}

static void
resume_run(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSession *session = TM_RUN_PAGE(widget)->session;

    if (tm_session_is_busy(session))
        tm_session_set_paused(session, FALSE);
    else
        tm_session_start(session, tm_session_get_view(session)->review);
}

static void
stop_run(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_session_stop(TM_RUN_PAGE(widget)->session, "stopped by the operator");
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

/* Foot switches type one of these. */
static gboolean
is_trigger_key(guint key)
{
    return key == GDK_KEY_space || key == GDK_KEY_Return || key == GDK_KEY_KP_Enter;
}

/* The key is taken even when no label is wanted: a foot must not press the button in focus. */
static gboolean
on_key_pressed(TmRunPage *self, guint key, guint code, GdkModifierType modifiers)
{
    GtkWidget *focus = gtk_root_get_focus(gtk_widget_get_root(GTK_WIDGET(self)));

    if (!is_trigger_key(key) || !tm_session_get_view(self->session)->uses_key ||
        (modifiers & gtk_accelerator_get_default_mod_mask()) != 0 ||
        (focus != NULL && gtk_widget_get_ancestor(focus, GTK_TYPE_POPOVER) != NULL))
        return GDK_EVENT_PROPAGATE;
    if (!self->key_is_down)
        gtk_widget_activate_action(GTK_WIDGET(self), "run.trigger", NULL);
    self->key_is_down = TRUE;
    return GDK_EVENT_STOP;
}

static void
forget_key(TmRunPage *self)
{
    self->key_is_down = FALSE;
}

static void
on_key_released(TmRunPage *self, guint key)
{
    if (is_trigger_key(key))
        forget_key(self);
}

static void
on_map(TmRunPage *self)
{
    GtkWidget *window = GTK_WIDGET(gtk_widget_get_root(GTK_WIDGET(self)));

    self->keys = gtk_event_controller_key_new();
    gtk_event_controller_set_propagation_phase(self->keys, GTK_PHASE_CAPTURE);
    g_signal_connect_swapped(self->keys, "key-pressed", G_CALLBACK(on_key_pressed), self);
    g_signal_connect_swapped(self->keys, "key-released", G_CALLBACK(on_key_released), self);
    /* A release in another window is never heard. */
    g_signal_connect_swapped(window, "notify::is-active", G_CALLBACK(forget_key), self);
    gtk_widget_add_controller(window, self->keys);
    forget_key(self);
}

static void
on_unmap(TmRunPage *self)
{
    GtkWidget *window = gtk_event_controller_get_widget(self->keys);

    g_signal_handlers_disconnect_by_data(window, self);
    gtk_widget_remove_controller(window, g_steal_pointer(&self->keys));
}

static GtkWidget *
new_tag_row(gpointer item, gpointer data)
{
    return tm_tag_row_new(item);
}

void
tm_run_page_bind(TmRunPage *self, TmSession *session)
{
    self->session = g_object_ref(session);
    g_signal_connect_object(session, "changed", G_CALLBACK(on_changed), self, G_CONNECT_SWAPPED);
    gtk_list_box_bind_model(self->latest, G_LIST_MODEL(tm_session_get_view(session)->latest),
                            new_tag_row, NULL, NULL);
}

static void
tm_run_page_dispose(GObject *object)
{
    g_clear_object(&TM_RUN_PAGE(object)->session);
    G_OBJECT_CLASS(tm_run_page_parent_class)->dispose(object);
}

static void
tm_run_page_class_init(TmRunPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_run_page_dispose;
    left_signal = g_signal_new("left", TM_TYPE_RUN_PAGE, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                               G_TYPE_NONE, 0);
    g_type_ensure(TM_TYPE_FIGURE);
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_SIGN);
    gtk_widget_class_install_action(widget_class, "run.pause", NULL, pause_run);
    gtk_widget_class_install_action(widget_class, "run.resume", NULL, resume_run);
    gtk_widget_class_install_action(widget_class, "run.stop", NULL, stop_run);
    gtk_widget_class_install_action(widget_class, "run.trigger", NULL, trigger);
    gtk_widget_class_install_action(widget_class, "run.leave", NULL, leave);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/run-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, virtual_banner);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, sign);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, warnings);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, last_fail);
    gtk_widget_class_bind_template_child(widget_class, TmRunPage, latest);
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
    gtk_widget_class_bind_template_callback(widget_class, on_map);
    gtk_widget_class_bind_template_callback(widget_class, on_unmap);
}

static void
tm_run_page_init(TmRunPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
