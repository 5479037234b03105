#include "supervisor/overview.h"

#include <glib/gi18n.h>
#include <math.h>

#include "common/figure.h"
#include "common/notice.h"
#include "common/plot.h"
#include "common/wording.h"
#include "supervisor/card.h"

struct _TmOverview {
    TmPanel parent;
    TmNotice *overview_notice;
    GtkWidget *figures;
    TmFigure *good_figure;
    TmFigure *rejected_figure;
    TmFigure *yield_figure;
    TmFigure *deliver_figure;
    TmFigure *cycle_figure;
    GtkWidget *adding_up;
    GtkWidget *nothing;
    GtkWidget *charts;
    TmPlot *yield_plot;
    TmPlot *cycle_plot;
    TmPlot *reject_plot;
    GtkBox *cards;

    gboolean has_scope;
    TmScope scope;
    gchar *shown; /* the text of the cards */
};

G_DEFINE_FINAL_TYPE(TmOverview, tm_overview, TM_TYPE_PANEL)

typedef struct {
    TmReport report;
    GPtrArray *sections;
    gboolean may_change;
} Reading;

static void
free_reading(gpointer data)
{
    g_autofree Reading *reading = data;

    tm_report_clear(&reading->report);
    g_clear_pointer(&reading->sections, g_ptr_array_unref);
}

static gboolean
read_report(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Reading *reading = data;
    TmReport *report = &reading->report;

    report->store = store;
    if (!tm_report_load(report, TRUE, error))
        return FALSE;
    reading->sections = tm_report_get_sections(report);
    reading->may_change = report->batch != NULL
                              ? tm_store_get_batch_state(store, report->batch) == TM_BATCH_RUNNING
                              : report->request.scope.period.to_us > g_get_real_time();
    return TRUE;
}

static void
set_count(TmFigure *figure, guint64 count)
{
    g_autofree gchar *text = tm_wording_number(count);

    tm_figure_set(figure, text);
}

void
tm_overview_show_totals(TmOverview *self, const TmTotals *totals)
{
    g_autofree gchar *yield = tm_format_yield(totals);

    set_count(self->good_figure, totals->of[TM_OUTCOME_GOOD]);
    set_count(self->rejected_figure, totals->of[TM_OUTCOME_REJECTED]);
    tm_figure_set(self->yield_figure, yield);
}

static gdouble
get_mean_ms(const TmSlice *slice)
{
    return slice->timed > 0 ? (gdouble)slice->cycle_sum_us / (gdouble)slice->timed / 1000
                            : (gdouble)NAN;
}

static void
plot_slices(TmOverview *self, const TmSummary *summary)
{
    TmPlotPoint yields[TM_MAX_SLICES];
    TmPlotPoint so_far[TM_MAX_SLICES];
    TmPlotPoint means[TM_MAX_SLICES];
    TmPlotPoint slowest[TM_MAX_SLICES];
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    const guint count = summary->n_slices;
    guint64 tried = 0;
    guint64 done = 0;

    for (guint i = 0; i < count; i++) {
        const TmSlice *slice = &summary->slices[i];
        const gdouble x = (gdouble)tried + (gdouble)(summary->slice_labels + 1) / 2;
        g_autofree gchar *first = tm_wording_number(tried + 1);
        g_autofree gchar *last = tm_wording_number(tried + slice->tried);
        gchar *name = slice->tried > 1 ? g_strdup_printf(_("Labels %s to %s"), first, last)
                                       : g_strdup_printf(_("Label %s"), first);

        g_ptr_array_add(names, name);
        tried += slice->tried;
        done += slice->done;
        yields[i] = (TmPlotPoint){x, 100.0 * (gdouble)slice->done / (gdouble)slice->tried, name};
        so_far[i] = (TmPlotPoint){x, 100.0 * (gdouble)done / (gdouble)tried};
        means[i] = (TmPlotPoint){x, get_mean_ms(slice), name};
        slowest[i] =
            (TmPlotPoint){x, slice->timed > 0 ? (gdouble)slice->slowest_us / 1000 : (gdouble)NAN};
    }
    tm_plot_clear(self->yield_plot);
    tm_plot_add(self->yield_plot, &(const TmPlotSeries){TM_PLOT_DOTS, TM_PLOT_ACCENT,
                                                        _("Each group of labels"), yields, count});
    tm_plot_add(self->yield_plot,
                &(const TmPlotSeries){TM_PLOT_LINE, TM_PLOT_GOOD, _("All so far"), so_far, count});
    tm_plot_clear(self->cycle_plot);
    tm_plot_add(self->cycle_plot,
                &(const TmPlotSeries){TM_PLOT_BARS, TM_PLOT_ACCENT, _("Average"), means, count});
    tm_plot_add(self->cycle_plot,
                &(const TmPlotSeries){TM_PLOT_DOTS, TM_PLOT_WARNING, _("Slowest"), slowest, count});
}

static gint
compare_ranks(gconstpointer a, gconstpointer b, gpointer unused)
{
    const TmPlotPoint *first = a;
    const TmPlotPoint *second = b;

    return (first->y < second->y) - (first->y > second->y);
}

static void
plot_rejects(TmOverview *self, const TmSummary *summary)
{
    TmPlotPoint ranks[TM_N_REASONS];
    gsize count = 0;

    for (TmReason reason = TM_REASON_NONE + 1; reason < TM_N_REASONS; reason++) {
        if (summary->rejects[reason] > 0)
            ranks[count++] =
                (TmPlotPoint){0, (gdouble)summary->rejects[reason], tm_reason_get_title(reason)};
    }
    g_qsort_with_data(ranks, (gint)count, sizeof *ranks, compare_ranks, NULL);
    tm_plot_clear(self->reject_plot);
    tm_plot_add(self->reject_plot,
                &(const TmPlotSeries){TM_PLOT_RANKS, TM_PLOT_BAD, NULL, ranks, count});
    gtk_widget_set_visible(GTK_WIDGET(self->reject_plot), count > 0);
}

/* Cards that say the same are kept, with any text that is selected in them. */
static void
show_cards(TmOverview *self, const GPtrArray *sections)
{
    g_autoptr(GString) text = g_string_new(NULL);
    GtkWidget *card = NULL;

    for (guint i = 0; sections != NULL && i < sections->len; i++) {
        const GPtrArray *rows = ((const TmSection *)g_ptr_array_index(sections, i))->rows;

        for (guint j = 0; j < rows->len; j++) {
            g_autofree gchar *line = g_strjoinv("\t", g_ptr_array_index(rows, j));

            g_string_append(text, line);
        }
    }
    if (g_strcmp0(self->shown, text->str) == 0)
        return;
    g_free(self->shown);
    self->shown = g_strdup(text->str);
    while ((card = gtk_widget_get_first_child(GTK_WIDGET(self->cards))) != NULL)
        gtk_box_remove(self->cards, card);
    for (guint i = 0; sections != NULL && i < sections->len; i++)
        gtk_box_append(self->cards, tm_card_new(g_ptr_array_index(sections, i)));
}

static void
warn(TmOverview *self, const TmSummary *summary)
{
    const guint n_holders = (guint)MIN(summary->n_holders, G_MAXUINT);
    g_autofree gchar *holders =
        g_strdup_printf(ngettext("%u reject may still hold an identity that went to another tag. "
                                 "It must be destroyed, and is listed below.",
                                 "%u rejects may still hold identities that went to other tags. "
                                 "They must be destroyed, and are listed below.",
                                 n_holders),
                        n_holders);
    const gboolean is_marked =
        tm_source_get_kind(tm_source_of(GTK_WIDGET(self))) == TM_SOURCE_VIRTUAL;

    if (n_holders > 0)
        tm_notice_set(self->overview_notice, TM_NOTICE_ERROR, holders);
    else if (summary->crew.is_rehearsal && !is_marked)
        tm_notice_set(self->overview_notice, TM_NOTICE_WARNING,
                      _("A virtual line had a part in this, so it is no evidence of real tags."));
    else
        tm_notice_set(self->overview_notice, TM_NOTICE_INFO, NULL);
}

/* `state` is what takes the place of the charts, or NULL. */
static void
show_blank(TmOverview *self, GtkWidget *state)
{
    TmFigure *const figures[] = {self->good_figure, self->rejected_figure, self->yield_figure,
                                 self->deliver_figure, self->cycle_figure};

    for (gsize i = 0; i < G_N_ELEMENTS(figures); i++)
        tm_figure_set(figures[i], NULL);
    show_cards(self, NULL);
    tm_notice_set(self->overview_notice, TM_NOTICE_INFO, NULL);
    gtk_widget_hide(self->charts);
    gtk_widget_set_visible(self->figures, state == self->adding_up);
    gtk_widget_set_visible(self->adding_up, state == self->adding_up);
    gtk_widget_set_visible(self->nothing, state == self->nothing);
}

static void
show_summary(TmOverview *self, const TmSummary *summary)
{
    g_autofree gchar *cycle = g_strdup_printf(_("%.0f ms"), get_mean_ms(&summary->whole));

    tm_overview_show_totals(self, &summary->totals);
    set_count(self->deliver_figure, tm_summary_get_deliverable(summary));
    tm_figure_set(self->cycle_figure, summary->whole.timed > 0 ? cycle : NULL);
    plot_slices(self, summary);
    plot_rejects(self, summary);
    warn(self, summary);
    gtk_widget_show(self->figures);
    gtk_widget_show(self->charts);
    gtk_widget_hide(self->adding_up);
    gtk_widget_hide(self->nothing);
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmOverview *self = TM_OVERVIEW(widget);
    const Reading *reading = data;
    const TmReport *report = &reading->report;

    if (error != NULL && !tm_source_is_empty(error)) {
        show_blank(self, NULL);
        tm_notice_set(self->overview_notice, TM_NOTICE_ERROR, error->message);
    } else if (error != NULL || (report->batch == NULL && report->summary->first_us == 0)) {
        show_blank(self, self->nothing);
    } else {
        show_summary(self, report->summary);
        show_cards(self, reading->sections);
    }
    if (reading->may_change)
        tm_panel_refresh_soon(TM_PANEL(self));
}

static void
refresh(TmPanel *panel)
{
    TmOverview *self = TM_OVERVIEW(panel);
    const Reading reading = {{.request.scope = self->scope}};

    if (self->has_scope)
        tm_panel_read(panel, &(const TmWork){read_report, on_read,
                                             g_memdup2(&reading, sizeof reading), free_reading});
}

static void
forget(TmPanel *panel)
{
    TmOverview *self = TM_OVERVIEW(panel);

    if (self->has_scope)
        show_blank(self, self->adding_up);
}

void
tm_overview_set_scope(TmOverview *self, const TmScope *scope)
{
    if (!self->has_scope || memcmp(scope, &self->scope, sizeof *scope) != 0)
        show_blank(self, self->adding_up);
    self->has_scope = TRUE;
    self->scope = *scope;
    tm_panel_refresh(TM_PANEL(self));
}

void
tm_overview_show_failure(TmOverview *self, const GError *error)
{
    self->has_scope = FALSE;
    tm_panel_refresh(TM_PANEL(self));
    show_blank(self, NULL);
    tm_notice_set(self->overview_notice, TM_NOTICE_ERROR, error->message);
}

static void
tm_overview_finalize(GObject *object)
{
    g_free(TM_OVERVIEW(object)->shown);
    G_OBJECT_CLASS(tm_overview_parent_class)->finalize(object);
}

static void
tm_overview_class_init(TmOverviewClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_overview_finalize;
    TM_PANEL_CLASS(klass)->refresh = refresh;
    TM_PANEL_CLASS(klass)->forget = forget;
    g_type_ensure(TM_TYPE_FIGURE);
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_PLOT);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/overview.ui");
    gtk_widget_class_bind_template_child(widget_class, TmOverview, overview_notice);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, figures);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, good_figure);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, rejected_figure);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, yield_figure);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, deliver_figure);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, cycle_figure);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, adding_up);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, nothing);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, charts);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, yield_plot);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, cycle_plot);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, reject_plot);
    gtk_widget_class_bind_template_child(widget_class, TmOverview, cards);
}

static void
tm_overview_init(TmOverview *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_plot_set_range(self->yield_plot, NAN, 100);
}
