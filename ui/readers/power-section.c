#include "readers/power-section.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/plot.h"
#include "station/change.h"
#include "station/sweep.h"

#define UPDATE_MS 200

struct _TmPowerSection {
    TmSection parent;
    GtkWidget *stop_button;
    GtkButton *use_button;
    TmNotice *advice;
    TmPlot *plot;
    TmPlot *others_plot;
    TmTableView *table;

    GArray *steps;       /* of TmSweepStep, so far */
    GAsyncQueue *coming; /* while a sweep runs */
    guint timer;
    gint suggested_dbm;
    gboolean has_suggestion;
};

G_DEFINE_FINAL_TYPE(TmPowerSection, tm_power_section, TM_TYPE_SECTION)

typedef struct {
    GAsyncQueue *steps;
    gboolean was_stopped;
    TmEvent *verdict; /* on voiding its label */
} Sweep;

static void
free_sweep(gpointer data)
{
    g_autofree Sweep *sweep = data;

    g_async_queue_unref(sweep->steps);
    g_clear_pointer(&sweep->verdict, tm_event_unref);
}

static void
draw(TmPowerSection *self)
{
    const guint count = self->steps->len;
    g_autofree TmPlotPoint *reads = g_new0(TmPlotPoint, count);
    g_autofree TmPlotPoint *writes = g_new0(TmPlotPoint, count);
    g_autofree TmPlotPoint *others = g_new0(TmPlotPoint, count);
    g_autoptr(TmTable) table = tm_sweep_tabulate(self->steps);
    guint most_others = 2;

    for (guint i = 0; i < count; i++) {
        const TmSweepStep *step = &g_array_index(self->steps, TmSweepStep, i);

        reads[i] = (TmPlotPoint){step->dbm, 100.0 * step->reads / TM_SWEEP_TRIES};
        writes[i] = (TmPlotPoint){step->dbm, 100.0 * step->writes / TM_SWEEP_TRIES};
        others[i] = (TmPlotPoint){step->dbm, step->others};
        most_others = MAX(most_others, step->others);
    }
    tm_plot_clear(self->plot);
    tm_plot_add(self->plot,
                &(const TmPlotSeries){TM_PLOT_LINE, TM_PLOT_PLAIN, _("Reads"), reads, count});
    tm_plot_add(self->plot,
                &(const TmPlotSeries){TM_PLOT_LINE, TM_PLOT_ACCENT, _("Writes"), writes, count});
    tm_plot_set_range(self->plot, 0, 100);
    tm_plot_clear(self->others_plot);
    tm_plot_add(self->others_plot,
                &(const TmPlotSeries){TM_PLOT_LINE, TM_PLOT_BAD, NULL, others, count});
    tm_plot_set_range(self->others_plot, 0, most_others);
    tm_table_view_set_table(self->table, table);
}

static gboolean
take_steps(gpointer data)
{
    TmPowerSection *self = TM_POWER_SECTION(data);
    const guint before = self->steps->len;

    for (TmSweepStep *step; (step = g_async_queue_try_pop(self->coming)) != NULL; g_free(step))
        g_array_append_vals(self->steps, step, 1);
    if (self->steps->len > before)
        draw(self);
    return G_SOURCE_CONTINUE;
}

static gchar *
word_advice(const TmSweepAdvice *advice)
{
    if (advice->finding == TM_SWEEP_WINDOW)
        return g_strdup_printf(_("From %d to %d dBm this label is written reliably and no other is "
                                 "heard. Try %d dBm."),
                               advice->lowest_dbm, advice->highest_dbm, advice->power_dbm);
    if (advice->finding == TM_SWEEP_NEEDS_FLOOR)
        return g_strdup_printf(
            _("Another label is heard at every power that writes this one. Shield "
              "the antenna, or try %d dBm with an RSSI floor of %d dBm in the recipe."),
            advice->power_dbm, advice->floor_dbm);
    return g_strdup(
        advice->finding == TM_SWEEP_NEEDS_SHIELD
            ? _("Another label is heard at every power that writes this one. Shield the antenna.")
            : _("No power writes this label reliably. Move the antenna closer, or try another "
                "label."));
}

static void
advise(TmPowerSection *self)
{
    const TmSweepAdvice advice = tm_sweep_advise(self->steps);
    const gboolean has_window = advice.finding == TM_SWEEP_WINDOW;
    g_autofree gchar *words = word_advice(&advice);
    g_autofree gchar *label = g_strdup_printf(_("_Use %d dBm"), advice.power_dbm);

    tm_notice_set(self->advice, has_window ? TM_NOTICE_INFO : TM_NOTICE_WARNING, words);
    self->has_suggestion = has_window || advice.finding == TM_SWEEP_NEEDS_FLOOR;
    self->suggested_dbm = advice.power_dbm;
    gtk_button_set_label(self->use_button, label);
    if (!has_window)
        return;
    tm_plot_set_band(self->plot, advice.lowest_dbm, advice.highest_dbm, _("Suggested"));
    tm_plot_set_band(self->others_plot, advice.lowest_dbm, advice.highest_dbm, NULL);
}

static gboolean
run_sweep(TmErrandContext *context, gpointer data, GError **error)
{
    Sweep *sweep = data;
    g_autoptr(GArray) steps = NULL;
    TmFieldTag tag;

    context->launch = tm_sweep_launch(context->bench, &tag, error);
    if (context->launch != NULL)
        steps = tm_sweep_run(context->bench, context->launch, &tag,
                             &(const TmSweepWatch){context->stop, sweep->steps}, error);
    sweep->was_stopped = g_cancellable_is_cancelled(context->stop);
    return steps != NULL;
}

static void
on_swept(GtkWidget *widget, gpointer data, const GError *error)
{
    TmPowerSection *self = TM_POWER_SECTION(widget);
    const Sweep *sweep = data;

    take_steps(self);
    g_clear_handle_id(&self->timer, g_source_remove);
    g_clear_pointer(&self->coming, g_async_queue_unref);
    if (error != NULL)
        tm_section_show_error(self->advice, error);
    else if (!tm_change_is_done(sweep->verdict))
        tm_notice_set(
            self->advice, TM_NOTICE_ERROR,
            _("The label could not be voided. Remove it from the web, and sweep another."));
    else if (sweep->was_stopped)
        tm_notice_set(
            self->advice, TM_NOTICE_WARNING,
            _("The sweep was stopped. Its label is voided, and serves for another sweep."));
    else
        advise(self);
    tm_section_update(TM_SECTION(self));
}

static void
on_sweep_authorised(GtkWidget *widget, const TmUser *user)
{
    TmPowerSection *self = TM_POWER_SECTION(widget);
    Sweep *sweep = NULL;

    if (self->coming != NULL)
        return;
    self->coming = g_async_queue_new_full(g_free);
    self->timer = g_timeout_add(UPDATE_MS, take_steps, self);
    self->has_suggestion = FALSE;
    g_array_set_size(self->steps, 0);
    draw(self);
    tm_notice_set(self->advice, TM_NOTICE_INFO, _("Sweeping. Keep the label still…"));
    sweep = g_new0(Sweep, 1);
    sweep->steps = g_async_queue_ref(self->coming);
    tm_section_send(TM_SECTION(self),
                    &(const TmErrand){run_sweep, on_swept, sweep, free_sweep, user,
                                      _("A power sweep is running"), &sweep->verdict});
}

static void
authorise_sweep(TmPowerSection *self)
{
    tm_section_authorise(TM_SECTION(self), TM_RIGHT_SET_UP, on_sweep_authorised);
}

static void
ask_to_sweep(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    g_signal_connect_object(
        tm_dialog_confirm(widget, _("Use Up the Label in Position?"),
                          _("The sweep overwrites the strongest label in the field, and records it "
                            "as voided. Stop the web with a blank label in position."),
                          _("_Cancel"), _("_Sweep")),
        "response::accept", G_CALLBACK(authorise_sweep), widget, G_CONNECT_SWAPPED);
}

static gboolean
set_power(TmErrandContext *context, gpointer data, GError **error)
{
    return tm_service_set(&context->service, TM_SWEEP_SETTING, data, error);
}

static void
on_power_set(GtkWidget *widget, gpointer data, const GError *error)
{
    if (error != NULL) {
        tm_dialog_fail(widget, _("The Power Cannot Be Set"), error);
        return;
    }
    tm_connection_note_setting(tm_section_get_connection(TM_SECTION(widget)), TM_SWEEP_SETTING,
                               data);
    tm_toast(widget, _("The power is now %s dBm"), (const gchar *)data);
}

static void
on_power_authorised(GtkWidget *widget, const TmUser *user)
{
    gchar *dbm = g_strdup_printf("%d", TM_POWER_SECTION(widget)->suggested_dbm);

    tm_section_send(TM_SECTION(widget),
                    &(const TmErrand){set_power, on_power_set, dbm, g_free, user});
}

static void
use_power(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_section_authorise(TM_SECTION(widget), TM_RIGHT_SET_UP, on_power_authorised);
}

static void
update(TmSection *section)
{
    TmPowerSection *self = TM_POWER_SECTION(section);
    const gboolean is_uhf = tm_section_get_view(section)->info.air == TM_AIR_GEN2;

    gtk_widget_action_set_enabled(GTK_WIDGET(self), "power.sweep",
                                  is_uhf && tm_section_is_ready(section));
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "power.stop", self->coming != NULL);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "power.use",
                                  self->has_suggestion && tm_section_is_ready(section));
    gtk_widget_set_visible(self->stop_button, self->coming != NULL);
    gtk_widget_set_visible(GTK_WIDGET(self->use_button), self->has_suggestion);
    if (!is_uhf)
        tm_notice_set(
            self->advice, TM_NOTICE_INFO,
            _("The sweep is for UHF readers. An HF reader’s range is set by its antenna."));
}

static void
tm_power_section_dispose(GObject *object)
{
    TmPowerSection *self = TM_POWER_SECTION(object);

    g_clear_handle_id(&self->timer, g_source_remove);
    g_clear_pointer(&self->coming, g_async_queue_unref);
    g_clear_pointer(&self->steps, g_array_unref);
    G_OBJECT_CLASS(tm_power_section_parent_class)->dispose(object);
}

static void
tm_power_section_class_init(TmPowerSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_power_section_dispose;
    TM_SECTION_CLASS(klass)->update = update;
    gtk_widget_class_install_action(widget_class, "power.sweep", NULL, ask_to_sweep);
    gtk_widget_class_install_action(widget_class, "power.stop", NULL, tm_section_stop);
    gtk_widget_class_install_action(widget_class, "power.use", NULL, use_power);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "power-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmPowerSection, stop_button);
    gtk_widget_class_bind_template_child(widget_class, TmPowerSection, use_button);
    gtk_widget_class_bind_template_child(widget_class, TmPowerSection, advice);
    gtk_widget_class_bind_template_child(widget_class, TmPowerSection, plot);
    gtk_widget_class_bind_template_child(widget_class, TmPowerSection, others_plot);
    gtk_widget_class_bind_template_child(widget_class, TmPowerSection, table);
}

static void
tm_power_section_init(TmPowerSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->steps = g_array_new(FALSE, FALSE, sizeof(TmSweepStep));
}
