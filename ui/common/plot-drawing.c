#include "common/plot-drawing.h"

#include <glib/gi18n.h>
#include <math.h>

#define GRID_ALPHA 0.13
#define BAND_ALPHA 0.16
#define BAR_ALPHA 0.6
#define DIM_ALPHA 0.65
#define BAR_SHARE 0.76

typedef struct {
    gdouble low;
    gdouble high;
    gdouble step;
    gdouble low_px;
    gdouble high_px;
} Axis;

typedef struct {
    const TmPlotContent *content;
    GtkWidget *widget;
    cairo_t *cr;
    PangoLayout *layout;
    gdouble width_px;
    gdouble height_px;
    gdouble line_px; /* the height of a line of text, from which all sizes follow */
    gdouble pitch;   /* the least distance in x between two bars; 0 with none */
    Axis x;
    Axis y;
} Scene;

gchar *
tm_plot_format(gdouble value, const gchar *unit)
{
    const gint decimals = fabs(value) < 1 ? 3 : fabs(value) < 1000 ? 2 : 0;
    const gdouble scale = pow(10, decimals);
    const gboolean has_unit = unit != NULL && *unit != '\0';

    /* Adding zero turns -0 into 0. */
    return g_strdup_printf("%'.15g%s%s", round(value * scale) / scale + 0.0, has_unit ? " " : "",
                           has_unit ? unit : "");
}

static const TmPlotSeries *
get_series(const Scene *scene, guint index)
{
    const GArray *all = scene->content->series;

    return index < all->len ? &g_array_index(all, TmPlotSeries, index) : NULL;
}

static void
set_ink(const Scene *scene, TmPlotTone tone, gdouble alpha)
{
    static const gchar *const names[] = {"accent_color", "success_color", "warning_color",
                                         "error_color"};
    GtkStyleContext *style = gtk_widget_get_style_context(scene->widget);
    GdkRGBA colour;

    if (tone == TM_PLOT_PLAIN || !gtk_style_context_lookup_color(style, names[tone], &colour))
        gtk_style_context_get_color(style, &colour);
    colour.alpha *= (gfloat)alpha;
    gdk_cairo_set_source_rgba(scene->cr, &colour);
}

static void
fill(const Scene *scene, TmPlotTone tone, gdouble alpha, cairo_rectangle_t box)
{
    set_ink(scene, tone, alpha);
    cairo_rectangle(scene->cr, box.x, box.y, box.width, box.height);
    cairo_fill(scene->cr);
}

static gdouble
measure(const Scene *scene, const gchar *text)
{
    gint width_px = 0;

    pango_layout_set_text(scene->layout, text, -1);
    pango_layout_get_pixel_size(scene->layout, &width_px, NULL);
    return width_px;
}

/* `y` is its middle, and `align` the share of it that lies left of `x`. Returns its width. */
static gdouble
write_text(const Scene *scene, const gchar *text, gdouble x, gdouble y, gdouble align,
           gdouble alpha)
{
    const gdouble width_px = measure(scene, text);

    set_ink(scene, TM_PLOT_PLAIN, alpha);
    cairo_move_to(scene->cr, round(x - align * width_px), round(y - scene->line_px / 2));
    pango_cairo_show_layout(scene->cr, scene->layout);
    cairo_new_path(scene->cr);
    return width_px;
}

static gdouble
place(const Axis *axis, gdouble value)
{
    const gdouble share = (value - axis->low) / (axis->high - axis->low);

    return axis->low_px + CLAMP(share, 0, 1) * (axis->high_px - axis->low_px);
}

/* One, two or five times a power of ten. */
static gdouble
choose_step(const Axis *axis, gdouble most_steps, gboolean is_whole)
{
    const gdouble least = MAX((axis->high - axis->low) / MAX(most_steps, 2), is_whole ? 1 : 0.001);
    const gdouble decade = pow(10, floor(log10(least)));

    return decade * (least <= decade ? 1 : least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
}

static void
include(Axis *axis, gdouble value)
{
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

/* FALSE if there is nothing to draw. */
static gboolean
find_ranges(Scene *scene, gboolean *is_whole_x)
{
    const TmPlotSeries *series = NULL;

    scene->x = scene->y = (Axis){NAN, NAN};
    for (guint i = 0; (series = get_series(scene, i)) != NULL; i++) {
        for (gsize j = 0; j < series->n_points; j++) {
            const TmPlotPoint *point = &series->points[j];
            const gdouble gap = j > 0 ? point->x - point[-1].x : 0;

            include(&scene->x, point->x);
            include(&scene->y, point->y);
            *is_whole_x &= fabs(point->x - round(point->x)) < 1e-9;
            if (series->kind == TM_PLOT_BARS && gap > 0)
                scene->pitch = scene->pitch > 0 ? MIN(scene->pitch, gap) : gap;
        }
        if (series->kind == TM_PLOT_BARS && series->n_points > 0 && scene->pitch <= 0)
            scene->pitch = 1;
    }
    return !isnan(scene->y.low);
}

static void
lay_out(Scene *scene, gboolean is_whole_x)
{
    const TmPlotContent *content = scene->content;
    const gdouble line = scene->line_px;
    Axis *x = &scene->x;
    Axis *y = &scene->y;
    gdouble labels_px = 0;

    /* Bars of signal strengths, which are negative, rise from below the weakest. */
    if (scene->pitch > 0)
        include(y, y->low >= 0 ? 0 : y->low - MAX(y->high - y->low, 10) / 10);
    y->low = isnan(content->low_y) ? y->low : content->low_y;
    y->high = isnan(content->high_y) ? y->high : content->high_y;
    if (y->high <= y->low && isnan(content->high_y))
        y->high = y->low + 1;
    else if (y->high <= y->low)
        y->low = y->high - 1;
    y->low_px = scene->height_px - 1.3 * line;
    y->high_px = 1.9 * line;
    y->step = choose_step(y, (y->low_px - y->high_px) / (1.3 * line), FALSE);
    y->low = isnan(content->low_y) ? floor(y->low / y->step) * y->step : y->low;
    y->high = isnan(content->high_y) ? ceil(y->high / y->step) * y->step : y->high;
    for (gint64 i = llround(y->low / y->step); i <= llround(y->high / y->step); i++) {
        g_autofree gchar *label = tm_plot_format((gdouble)i * y->step, content->y_unit);

        labels_px = MAX(labels_px, measure(scene, label));
    }

    const gdouble margin = scene->pitch > 0 ? scene->pitch / 2 : x->high > x->low ? 0 : 1;
    g_autofree gchar *widest = tm_plot_format(round(x->high), content->x_unit);

    x->low -= margin;
    x->high += margin;
    x->low_px = labels_px + line / 2;
    x->high_px = scene->width_px - line / 3;
    x->step =
        choose_step(x, (x->high_px - x->low_px) / (measure(scene, widest) + 2 * line), is_whole_x);
}

static void
draw_axes(const Scene *scene)
{
    const Axis *x = &scene->x;
    const Axis *y = &scene->y;

    for (gint64 i = llround(ceil(y->low / y->step - 1e-6)); (gdouble)i <= y->high / y->step + 1e-6;
         i++) {
        g_autofree gchar *label = tm_plot_format((gdouble)i * y->step, scene->content->y_unit);
        const gdouble at_px = round(place(y, (gdouble)i * y->step));

        fill(scene, TM_PLOT_PLAIN, GRID_ALPHA,
             (cairo_rectangle_t){x->low_px, at_px, x->high_px - x->low_px, 1});
        write_text(scene, label, x->low_px - scene->line_px / 2, at_px, 1, DIM_ALPHA);
    }
    for (gint64 i = llround(ceil(x->low / x->step)); (gdouble)i <= x->high / x->step; i++) {
        g_autofree gchar *label = tm_plot_format((gdouble)i * x->step, scene->content->x_unit);
        const gdouble at_px = round(place(x, (gdouble)i * x->step));

        fill(scene, TM_PLOT_PLAIN, 3 * GRID_ALPHA, (cairo_rectangle_t){at_px, y->low_px, 1, 4});
        write_text(scene, label, MIN(at_px, scene->width_px - measure(scene, label) / 2),
                   y->low_px + 0.8 * scene->line_px, 0.5, DIM_ALPHA);
    }
}

/* From top to bottom, and at least a line wide. */
static void
fill_upright(const Scene *scene, TmPlotTone tone, gdouble alpha, gdouble from_x, gdouble to_x)
{
    const gdouble from_px = place(&scene->x, from_x);

    fill(scene, tone, alpha,
         (cairo_rectangle_t){from_px - 1, scene->y.high_px, place(&scene->x, to_x) - from_px + 2,
                             scene->y.low_px - scene->y.high_px});
}

static void
draw_series(const Scene *scene, const TmPlotSeries *series)
{
    cairo_t *cr = scene->cr;
    const gdouble bar_px = BAR_SHARE * scene->pitch * (scene->x.high_px - scene->x.low_px) /
                           (scene->x.high - scene->x.low);

    for (gsize i = 0; i < series->n_points; i++) {
        const TmPlotPoint *point = &series->points[i];
        const gdouble x = place(&scene->x, point->x);
        const gdouble y = place(&scene->y, point->y);

        if (isnan(point->y))
            continue;
        if (series->kind == TM_PLOT_BARS) {
            cairo_rectangle(cr, x - bar_px / 2, y, bar_px, scene->y.low_px - y);
            continue;
        }
        /* A line of no length is a dot. */
        if (series->kind == TM_PLOT_DOTS || i == 0 || isnan(point[-1].y))
            cairo_move_to(cr, x, y);
        cairo_line_to(cr, x, y);
    }
    set_ink(scene, series->tone, series->kind == TM_PLOT_BARS ? BAR_ALPHA : 1);
    cairo_set_line_width(cr, scene->line_px / (series->kind == TM_PLOT_DOTS ? 3.5 : 8));
    if (series->kind == TM_PLOT_BARS)
        cairo_fill(cr);
    else
        cairo_stroke(cr);
}

/* NULL while the pointer is elsewhere. */
static const TmPlotPoint *
find_pointed(const Scene *scene, const TmPlotSeries *series)
{
    const TmPlotPoint *nearest = NULL;
    gdouble least_px = INFINITY;

    for (gsize i = 0; i < series->n_points; i++) {
        const gdouble distance_px =
            fabs(place(&scene->x, series->points[i].x) - scene->content->pointer_px);

        if (distance_px < least_px) {
            least_px = distance_px;
            nearest = &series->points[i];
        }
    }
    return nearest;
}

static gdouble
draw_key(const Scene *scene, gdouble x, TmPlotTone tone, gdouble alpha, const gchar *text)
{
    const gdouble line = scene->line_px;

    fill(scene, tone, alpha, (cairo_rectangle_t){x, line / 4, line / 2, line / 2});
    return write_text(scene, text, x + 0.75 * line, line / 2, 0, DIM_ALPHA) + 1.6 * line;
}

/* The series' names or, under the pointer, their values. */
static void
draw_legend(const Scene *scene)
{
    const TmPlotContent *content = scene->content;
    const TmPlotPoint *first = find_pointed(scene, get_series(scene, 0));
    const TmPlotSeries *series = NULL;
    gdouble x = 0;

    if (first != NULL) {
        g_autofree gchar *where = tm_plot_format(first->x, content->x_unit);

        fill_upright(scene, TM_PLOT_PLAIN, 0.4, first->x, first->x);
        x += write_text(scene, first->name != NULL ? first->name : where, 0, scene->line_px / 2, 0,
                        1) +
             scene->line_px;
    }
    for (guint i = 0; (series = get_series(scene, i)) != NULL; i++) {
        const TmPlotPoint *point = first != NULL ? find_pointed(scene, series) : NULL;
        g_autofree gchar *value =
            point != NULL && !isnan(point->y) ? tm_plot_format(point->y, content->y_unit) : NULL;
        const gchar *text = first != NULL ? value : series->name;

        if (text != NULL)
            x += draw_key(scene, x, series->tone, series->kind == TM_PLOT_BARS ? BAR_ALPHA : 1,
                          text);
    }
    if (first == NULL && content->band_name != NULL)
        draw_key(scene, x, TM_PLOT_GOOD, 2 * BAND_ALPHA, content->band_name);
}

static void
draw_ranks(const Scene *scene, const TmPlotSeries *series)
{
    const gdouble line = scene->line_px;
    const gsize room = (gsize)MAX(scene->height_px / (1.25 * line), 2);
    const gsize shown = series->n_points <= room ? series->n_points : room - 1;
    const gdouble pitch_px =
        MIN(1.7 * line, scene->height_px / (gdouble)MIN(series->n_points, room));
    g_autofree gchar *largest = tm_plot_format(scene->y.high, scene->content->y_unit);
    const gdouble values_px = measure(scene, largest) + line;
    gdouble names_px = 0;

    pango_layout_set_width(scene->layout, (gint)(scene->width_px * 0.58 * PANGO_SCALE));
    pango_layout_set_ellipsize(scene->layout, PANGO_ELLIPSIZE_END);
    for (gsize i = 0; i < shown; i++)
        names_px = fmax(names_px, write_text(scene, series->points[i].name, 0,
                                             ((gdouble)i + 0.5) * pitch_px, 0, 1));
    for (gsize i = 0; i < shown; i++) {
        g_autofree gchar *value = tm_plot_format(series->points[i].y, scene->content->y_unit);
        const gdouble y = ((gdouble)i + 0.5) * pitch_px;
        const gdouble length_px =
            fmax((scene->width_px - names_px - values_px) * series->points[i].y / scene->y.high, 1);

        fill(scene, series->tone, BAR_ALPHA,
             (cairo_rectangle_t){names_px + line / 2, y - 0.45 * line, length_px, 0.9 * line});
        write_text(scene, value, names_px + length_px + 0.8 * line, y, 0, 1);
    }
    if (shown < series->n_points) {
        const guint hidden = (guint)(series->n_points - shown);
        g_autofree gchar *more =
            g_strdup_printf(ngettext("and %u more", "and %u more", hidden), hidden);

        write_text(scene, more, 0, ((gdouble)shown + 0.5) * pitch_px, 0, DIM_ALPHA);
    }
}

void
tm_plot_draw(GtkDrawingArea *canvas, cairo_t *cr, gint width, gint height, gpointer data)
{
    const TmPlotContent *content = data;
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(GTK_WIDGET(canvas), "0");
    Scene scene = {content, GTK_WIDGET(canvas), cr, layout, width, height};
    const TmPlotSeries *series = NULL;
    gboolean is_whole_x = TRUE;
    gint line_px = 0;

    pango_layout_get_pixel_size(layout, NULL, &line_px);
    scene.line_px = line_px;
    if (!find_ranges(&scene, &is_whole_x)) {
        pango_layout_set_width(layout, width * PANGO_SCALE);
        write_text(&scene, content->empty_text != NULL ? content->empty_text : "", width / 2.0,
                   height / 2.0, 0.5, DIM_ALPHA);
        return;
    }
    if (get_series(&scene, 0)->kind == TM_PLOT_RANKS) {
        draw_ranks(&scene, get_series(&scene, 0));
        return;
    }
    lay_out(&scene, is_whole_x);
    if (!isnan(content->band_from_x))
        fill_upright(&scene, TM_PLOT_GOOD,
                     content->band_to_x > content->band_from_x ? BAND_ALPHA : 1,
                     content->band_from_x, content->band_to_x);
    draw_axes(&scene);
    cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    for (guint i = 0; (series = get_series(&scene, i)) != NULL; i++)
        draw_series(&scene, series);
    draw_legend(&scene);
}
