#include "operator/panels.h"

#include <glib/gi18n.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/notice.h"
#include "common/plot.h"
#include "common/wording.h"
#include "operator/tag-row.h"

#define WIDE_PX 1800
#define MINUTES_FROM_S 180

struct _TmPanels {
    GtkBox parent;
    TmNotice *warnings;
    GtkWidget *tabs;
    GtkToggleButton *labels_tab;
    GtkToggleButton *trend_tab;
    GtkToggleButton *rejects_tab;
    GtkWidget *labels_panel;
    GtkWidget *charts_panel;
    TmNotice *last_fail;
    GtkListBox *latest;
    TmPlot *yield_plot;
    TmPlot *rate_plot;
    TmPlot *rejects_plot;

    TmSession *session;
    gdouble plotted_s; /* the time of the newest sample that the trends have */
    guint64 plotted_rejects[TM_N_REASONS];
};

G_DEFINE_FINAL_TYPE(TmPanels, tm_panels, GTK_TYPE_BOX)

static void
add_count(GString *text, const gchar *title, guint64 count)
{
    if (count > 0)
        g_string_append_printf(text, "%s%s %" G_GUINT64_FORMAT, text->len > 0 ? "\n" : "", title,
                               count);
}

static void
show_notices(TmPanels *self, const TmSessionView *view)
{
    const TmRulingText *fail = view->last_fail != NULL ? tm_ruling_get_text(view->last_fail) : NULL;
    g_autofree gchar *fail_text =
        fail != NULL
            ? g_strdup_printf(_("Last fail: %s\n%s. %s"), fail->label, fail->summary, fail->advice)
            : NULL;
    g_autofree gchar *lines = tm_wording_lines(view->warnings);
    g_autoptr(GString) warnings = g_string_new(lines);

    add_count(warnings, _("Unfinished labels, to present again or remove:"),
              view->status.totals.of[TM_OUTCOME_INTERRUPTED]);
    add_count(warnings, _("Missed triggers:"), view->status.missed_triggers);
    add_count(warnings, _("Double triggers:"), view->status.double_triggers);
    tm_notice_set(self->warnings, TM_NOTICE_WARNING, warnings->str);
    tm_notice_set(self->last_fail, TM_NOTICE_ERROR, fail_text);
}

static void
plot(TmPlot *plot, const TmPlotSeries *series)
{
    tm_plot_clear(plot);
    if (series->n_points > 0)
        tm_plot_add(plot, series);
}

static void
show_trends(TmPanels *self, const TmTally *tally)
{
    const guint n_points = MAX(tally->n_samples, 1) - 1;
    const gdouble latest_s = tally->samples[n_points].seconds;
    const gdouble unit_s = latest_s < MINUTES_FROM_S ? 1 : 60;
    const gchar *unit = latest_s < MINUTES_FROM_S ? _("s") : _("min");
    TmPlotPoint yields[TM_TALLY_SAMPLES] = {0};
    TmPlotPoint rates[TM_TALLY_SAMPLES] = {0};

    if (fabs(latest_s - self->plotted_s) < G_MINDOUBLE)
        return;
    self->plotted_s = latest_s;
    for (guint i = 0; i < n_points; i++) {
        yields[i].x = rates[i].x = tally->samples[i + 1].seconds / unit_s;
        tm_tally_get_trend(tally, i + 1, &yields[i].y, &rates[i].y);
    }
    g_object_set(self->yield_plot, "x-unit", unit, NULL);
    g_object_set(self->rate_plot, "x-unit", unit, NULL);
    plot(self->yield_plot,
         &(const TmPlotSeries){TM_PLOT_LINE, TM_PLOT_GOOD, NULL, yields, n_points});
    plot(self->rate_plot,
         &(const TmPlotSeries){TM_PLOT_LINE, TM_PLOT_ACCENT, NULL, rates, n_points});
}

static int
compare_ranks(const void *a, const void *b)
{
    const TmPlotPoint *first = a;
    const TmPlotPoint *second = b;

    return (first->y < second->y) - (first->y > second->y);
}

static void
show_rejects(TmPanels *self, const TmTally *tally)
{
    TmPlotPoint ranks[TM_N_REASONS];
    gsize n_ranks = 0;

    if (memcmp(self->plotted_rejects, tally->rejects, sizeof tally->rejects) == 0)
        return;
    memcpy(self->plotted_rejects, tally->rejects, sizeof tally->rejects);
    for (TmReason reason = 0; reason < TM_N_REASONS; reason++) {
        if (tally->rejects[reason] > 0)
            ranks[n_ranks++] =
                (TmPlotPoint){0, (gdouble)tally->rejects[reason], tm_reason_get_title(reason)};
    }
    qsort(ranks, n_ranks, sizeof *ranks, compare_ranks);
    plot(self->rejects_plot,
         &(const TmPlotSeries){TM_PLOT_RANKS, TM_PLOT_BAD, NULL, ranks, n_ranks});
}

static void
on_changed(TmPanels *self)
{
    const TmSessionView *view = tm_session_get_view(self->session);

    show_notices(self, view);
    show_trends(self, &view->tally);
    show_rejects(self, &view->tally);
}

static void
arrange(TmPanels *self)
{
    GtkNative *native = gtk_widget_get_native(GTK_WIDGET(self));
    GdkSurface *surface = native != NULL ? gtk_native_get_surface(native) : NULL;
    const gboolean is_wide = surface != NULL && gdk_surface_get_width(surface) >= WIDE_PX;
    const gboolean shows_trend = is_wide || gtk_toggle_button_get_active(self->trend_tab);
    const gboolean shows_rejects = is_wide || gtk_toggle_button_get_active(self->rejects_tab);

    gtk_widget_set_visible(self->tabs, !is_wide);
    gtk_widget_set_visible(self->labels_panel, is_wide || !(shows_trend || shows_rejects));
    gtk_widget_set_visible(self->charts_panel, shows_trend || shows_rejects);
    gtk_widget_set_visible(GTK_WIDGET(self->yield_plot), shows_trend);
    gtk_widget_set_visible(GTK_WIDGET(self->rate_plot), shows_trend);
    gtk_widget_set_visible(GTK_WIDGET(self->rejects_plot), shows_rejects);
}

static void
on_realize(TmPanels *self)
{
    g_signal_connect_object(gtk_native_get_surface(gtk_widget_get_native(GTK_WIDGET(self))),
                            "notify::width", G_CALLBACK(arrange), self, G_CONNECT_SWAPPED);
    arrange(self);
}

static void
show_next(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmPanels *self = TM_PANELS(widget);
    GtkToggleButton *const tabs[] = {self->labels_tab, self->trend_tab, self->rejects_tab};
    gsize shown = 0;

    while (shown + 1 < G_N_ELEMENTS(tabs) && !gtk_toggle_button_get_active(tabs[shown]))
        shown++;
    gtk_toggle_button_set_active(tabs[(shown + 1) % G_N_ELEMENTS(tabs)], TRUE);
}

static GtkWidget *
new_tag_row(gpointer item, gpointer data)
{
    return tm_tag_row_new(item);
}

void
tm_panels_bind(TmPanels *self, TmSession *session)
{
    self->session = g_object_ref(session);
    g_signal_connect_object(session, "changed", G_CALLBACK(on_changed), self, G_CONNECT_SWAPPED);
    gtk_list_box_bind_model(self->latest, G_LIST_MODEL(tm_session_get_view(session)->latest),
                            new_tag_row, NULL, NULL);
}

static void
tm_panels_dispose(GObject *object)
{
    g_clear_object(&TM_PANELS(object)->session);
    G_OBJECT_CLASS(tm_panels_parent_class)->dispose(object);
}

static void
tm_panels_class_init(TmPanelsClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_panels_dispose;
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_PLOT);
    gtk_widget_class_install_action(widget_class, "panels.next", NULL, show_next);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/panels.ui");
    gtk_widget_class_bind_template_child(widget_class, TmPanels, warnings);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, tabs);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, labels_tab);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, trend_tab);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, rejects_tab);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, labels_panel);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, charts_panel);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, last_fail);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, latest);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, yield_plot);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, rate_plot);
    gtk_widget_class_bind_template_child(widget_class, TmPanels, rejects_plot);
    gtk_widget_class_bind_template_callback(widget_class, arrange);
    gtk_widget_class_bind_template_callback(widget_class, on_realize);
}

static void
tm_panels_init(TmPanels *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_plot_set_range(self->yield_plot, NAN, 100);
    tm_plot_set_range(self->rate_plot, 0, NAN);
    tm_memory_bind("operator", "shows-trend", G_OBJECT(self->trend_tab), "active");
    tm_memory_bind("operator", "shows-rejects", G_OBJECT(self->rejects_tab), "active");
}
