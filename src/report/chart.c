#include "report/chart.h"

#include <math.h>

#define CHART_HEIGHT 140.0
#define CHART_GAP 20.0
#define AXIS_WIDTH 30.0
#define TITLE_HEIGHT 32.0
#define SCALE_HEIGHT 14.0
#define STEPS 4

/* Each slice has a bar and a mark. A value of NAN is not drawn. */
typedef struct {
    const gchar *title;
    const gchar *legend;
    gdouble low;
    gdouble high;
    gdouble bars[TM_MAX_SLICES];
    gdouble marks[TM_MAX_SLICES];
    gboolean joins_marks;
} Chart;

static Chart
chart_yield(const TmSummary *summary)
{
    static const gdouble floors[] = {98, 96, 92, 80, 60, 0};
    Chart chart = {"Yield (%)", "Bars: each group of labels. Line: all so far.", .high = 100,
                   .joins_marks = TRUE};
    gdouble lowest = 100;
    guint64 tried = 0;
    guint64 done = 0;

    for (guint i = 0; i < summary->n_slices; i++) {
        const TmSlice *slice = &summary->slices[i];

        tried += slice->tried;
        done += slice->done;
        chart.bars[i] = 100.0 * (gdouble)slice->done / (gdouble)slice->tried;
        chart.marks[i] = 100.0 * (gdouble)done / (gdouble)tried;
        lowest = MIN(lowest, chart.bars[i]);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(floors) && (i == 0 || chart.low >= lowest); i++)
        chart.low = floors[i];
    return chart;
}

static Chart
chart_cycle_time(const TmSummary *summary)
{
    static const gdouble multiples[] = {1, 2, 2.5, 5, 10};
    Chart chart = {"Cycle time (ms)", "Bars: each group's average. Dots: its slowest."};
    const gdouble least_step_ms = MAX((gdouble)summary->whole.slowest_us / 1000 / STEPS, 0.1);
    const gdouble decade = pow(10, floor(log10(least_step_ms)));

    for (guint i = 0; i < summary->n_slices; i++) {
        const TmSlice *slice = &summary->slices[i];

        chart.bars[i] = slice->timed > 0
                            ? (gdouble)slice->cycle_sum_us / (gdouble)slice->timed / 1000
                            : (gdouble)NAN;
        chart.marks[i] = slice->timed > 0 ? (gdouble)slice->slowest_us / 1000 : (gdouble)NAN;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(multiples) && chart.high < STEPS * least_step_ms; i++)
        chart.high = STEPS * decade * multiples[i];
    return chart;
}

static gdouble
place(const Chart *chart, const cairo_rectangle_t *plot, gdouble value)
{
    return plot->y + plot->height * (chart->high - value) / (chart->high - chart->low);
}

static void
draw_axes(const TmPages *pages, const Chart *chart, const cairo_rectangle_t *plot, guint64 n_labels)
{
    const TmTextStyle left = {7, TM_INK_MUTED};
    const TmTextStyle right = {7, TM_INK_MUTED, .alignment = PANGO_ALIGN_RIGHT};
    g_autofree gchar *digits = g_strdup_printf("%" G_GUINT64_FORMAT, n_labels);
    g_autofree gchar *last = tm_group_digits(digits);

    for (guint step = 0; step <= STEPS; step++) {
        const gdouble value = chart->low + (chart->high - chart->low) * step / STEPS;
        const gdouble y = place(chart, plot, value);
        g_autofree gchar *label = g_strdup_printf("%g", value);

        tm_pages_fill(pages, TM_INK_RULE, (cairo_rectangle_t){plot->x, y - 0.25, plot->width, 0.5});
        tm_pages_draw_text(pages, right, label, plot->x - AXIS_WIDTH, y - 5, AXIS_WIDTH - 4);
    }
    tm_pages_draw_text(pages, left, "Label 1", plot->x, plot->y + plot->height + 3, plot->width);
    tm_pages_draw_text(pages, right, last, plot->x, plot->y + plot->height + 3, plot->width);
}

static void
draw_chart(const TmPages *pages, const Chart *chart, const TmSummary *summary, gdouble x,
           gdouble width)
{
    const cairo_rectangle_t plot = {x + AXIS_WIDTH, pages->y + TITLE_HEIGHT, width - AXIS_WIDTH,
                                    CHART_HEIGHT - TITLE_HEIGHT - SCALE_HEIGHT};
    const gdouble pitch = plot.width / summary->n_slices;
    cairo_t *cr = pages->cr;

    tm_pages_draw_text(pages, (TmTextStyle){8.5, TM_INK_TEXT, TRUE}, chart->title, x, pages->y + 2,
                       width);
    tm_pages_draw_text(pages, (TmTextStyle){7, TM_INK_MUTED}, chart->legend, x, pages->y + 14,
                       width);
    draw_axes(pages, chart, &plot, summary->whole.tried);
    for (guint i = 0; i < summary->n_slices; i++) {
        const gdouble top = place(chart, &plot, chart->bars[i]);

        if (!isnan(top))
            tm_pages_fill(pages, TM_INK_BAR,
                          (cairo_rectangle_t){plot.x + pitch * (i + 0.12), top, pitch * 0.76,
                                              plot.y + plot.height - top});
    }
    for (guint i = 0; i < summary->n_slices; i++) {
        const gdouble middle = plot.x + pitch * (i + 0.5);
        const gdouble y = place(chart, &plot, chart->marks[i]);

        if (isnan(y))
            continue;
        /* A line of no length is a dot. */
        if (i == 0 || !chart->joins_marks)
            cairo_move_to(cr, middle, y);
        cairo_line_to(cr, middle, y);
    }
    tm_pages_set_ink(pages, TM_INK_ACCENT);
    cairo_set_line_width(cr, chart->joins_marks ? 1.2 : 2.2);
    cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    cairo_stroke(cr);
}

void
tm_pages_add_charts(TmPages *pages, const TmSummary *summary)
{
    const gdouble width = (TM_BODY_WIDTH - CHART_GAP) / 2;
    const Chart yield = chart_yield(summary);
    const Chart cycle_time = chart_cycle_time(summary);
    g_autofree gchar *note =
        g_strdup_printf("Labels in the order of production, in groups of %" G_GUINT64_FORMAT ".",
                        summary->slice_labels);

    if (summary->n_slices == 0)
        return;
    tm_pages_add_heading(
        pages, TM_INK_ACCENT, "Yield and cycle time",
        summary->slice_labels > 1 ? note : "Labels in the order of production, one to a group.",
        CHART_HEIGHT + 3);
    draw_chart(pages, &yield, summary, TM_PAGE_MARGIN, width);
    draw_chart(pages, &cycle_time, summary, TM_PAGE_MARGIN + width + CHART_GAP, width);
    pages->y += CHART_HEIGHT;
}
