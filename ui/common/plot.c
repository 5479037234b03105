#include "common/plot.h"

#include <glib/gi18n.h>
#include <math.h>

#include "common/plot-drawing.h"

#define TEXT_BLOCK_BYTES 256

struct _TmPlot {
    GtkBox parent;
    GtkLabel *plot_title;
    GtkDrawingArea *canvas;
    TmPlotContent content;
};

G_DEFINE_FINAL_TYPE(TmPlot, tm_plot, GTK_TYPE_BOX)

typedef enum {
    PROPERTY_TITLE = 1,
    PROPERTY_X_UNIT,
    PROPERTY_Y_UNIT,
    PROPERTY_EMPTY_TEXT,
} Property;

static void
describe_series(GString *text, const TmPlotSeries *series, const gchar *title, const gchar *unit)
{
    gdouble low = NAN;
    gdouble high = NAN;
    gdouble last = NAN;

    for (gsize i = 0; i < series->n_points; i++) {
        const TmPlotPoint *point = &series->points[i];

        if (series->kind == TM_PLOT_RANKS) {
            g_autofree gchar *value = tm_plot_format(point->y, unit);

            g_string_append_printf(text, "%s: %s. ", point->name, value);
        } else if (!isnan(point->y)) {
            low = fmin(low, point->y);
            high = fmax(high, point->y);
            last = point->y;
        }
    }
    if (!isnan(last)) {
        g_autofree gchar *lowest = tm_plot_format(low, unit);
        g_autofree gchar *highest = tm_plot_format(high, unit);
        g_autofree gchar *latest = tm_plot_format(last, unit);

        g_string_append_printf(text, _("%s: between %s and %s, ending at %s. "),
                               series->name != NULL ? series->name : title, lowest, highest,
                               latest);
    }
}

gchar *
tm_plot_describe(TmPlot *self)
{
    const TmPlotContent *content = &self->content;
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < content->series->len; i++)
        describe_series(text, &g_array_index(content->series, TmPlotSeries, i),
                        gtk_label_get_text(self->plot_title), content->y_unit);
    if (text->len == 0 && content->empty_text != NULL)
        g_string_append(text, content->empty_text);
    if (!isnan(content->band_from_x) && content->band_name != NULL) {
        g_autofree gchar *from = tm_plot_format(content->band_from_x, content->x_unit);
        g_autofree gchar *to = tm_plot_format(content->band_to_x, content->x_unit);

        g_string_append_printf(text, _("%s: %s to %s."), content->band_name, from, to);
    }
    return g_strchomp(g_string_free(text, FALSE));
}

static void
show_change(TmPlot *self)
{
    g_autofree gchar *description = tm_plot_describe(self);

    gtk_accessible_update_property(GTK_ACCESSIBLE(self), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
                                   description, -1);
    gtk_widget_queue_draw(GTK_WIDGET(self->canvas));
}

static const gchar *
keep_text(TmPlot *self, const gchar *text)
{
    g_autofree gchar *valid = text != NULL ? g_utf8_make_valid(text, -1) : NULL;

    return valid != NULL ? g_string_chunk_insert_const(self->content.text, valid) : NULL;
}

void
tm_plot_clear(TmPlot *self)
{
    g_array_set_size(self->content.series, 0);
    g_string_chunk_clear(self->content.text);
    tm_plot_set_band(self, NAN, NAN, NULL);
}

void
tm_plot_add(TmPlot *self, const TmPlotSeries *series)
{
    TmPlotPoint *points = g_new(TmPlotPoint, series->n_points);
    const TmPlotSeries copy = {series->kind, series->tone, keep_text(self, series->name), points,
                               series->n_points};

    for (gsize i = 0; i < series->n_points; i++) {
        const TmPlotPoint *point = &series->points[i];

        points[i] = (TmPlotPoint){point->x, isfinite(point->y) ? point->y : (gdouble)NAN,
                                  keep_text(self, point->name)};
    }
    g_array_append_vals(self->content.series, &copy, 1);
    show_change(self);
}

void
tm_plot_set_band(TmPlot *self, gdouble from_x, gdouble to_x, const gchar *name)
{
    self->content.band_from_x = from_x;
    self->content.band_to_x = to_x;
    self->content.band_name = keep_text(self, name);
    show_change(self);
}

void
tm_plot_set_range(TmPlot *self, gdouble low_y, gdouble high_y)
{
    self->content.low_y = low_y;
    self->content.high_y = high_y;
    gtk_widget_queue_draw(GTK_WIDGET(self->canvas));
}

static void
on_pointer_moved(TmPlot *self, gdouble x)
{
    self->content.pointer_px = x;
    gtk_widget_queue_draw(GTK_WIDGET(self->canvas));
}

static void
on_pointer_left(TmPlot *self)
{
    on_pointer_moved(self, NAN);
}

static void
replace_text(gchar **text, const GValue *value)
{
    g_free(*text);
    *text = g_value_dup_string(value);
}

static void
tm_plot_set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    TmPlot *self = TM_PLOT(object);

    switch ((Property)id) {
    case PROPERTY_TITLE:
        gtk_label_set_text(self->plot_title, g_value_get_string(value));
        gtk_widget_show(GTK_WIDGET(self->plot_title));
        gtk_accessible_update_property(GTK_ACCESSIBLE(self), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                       g_value_get_string(value), -1);
        break;
    case PROPERTY_X_UNIT:
        replace_text(&self->content.x_unit, value);
        break;
    case PROPERTY_Y_UNIT:
        replace_text(&self->content.y_unit, value);
        break;
    case PROPERTY_EMPTY_TEXT:
        replace_text(&self->content.empty_text, value);
        break;
    }
    show_change(self);
}

static void
tm_plot_finalize(GObject *object)
{
    TmPlotContent *content = &TM_PLOT(object)->content;

    g_array_unref(content->series);
    g_string_chunk_free(content->text);
    g_free(content->x_unit);
    g_free(content->y_unit);
    g_free(content->empty_text);
    G_OBJECT_CLASS(tm_plot_parent_class)->finalize(object);
}

static void
tm_plot_class_init(TmPlotClass *klass)
{
    static const gchar *const properties[] = {"title", "x-unit", "y-unit", "empty-text"};
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->set_property = tm_plot_set_property;
    G_OBJECT_CLASS(klass)->finalize = tm_plot_finalize;
    for (guint i = 0; i < G_N_ELEMENTS(properties); i++)
        g_object_class_install_property(
            G_OBJECT_CLASS(klass), PROPERTY_TITLE + i,
            g_param_spec_string(properties[i], NULL, NULL, "", G_PARAM_WRITABLE));
    gtk_widget_class_set_css_name(widget_class, "plot");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_IMG);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/plot.ui");
    gtk_widget_class_bind_template_child(widget_class, TmPlot, plot_title);
    gtk_widget_class_bind_template_child(widget_class, TmPlot, canvas);
    gtk_widget_class_bind_template_callback(widget_class, on_pointer_moved);
    gtk_widget_class_bind_template_callback(widget_class, on_pointer_left);
}

static void
clear_series(gpointer series)
{
    g_free((gpointer)((TmPlotSeries *)series)->points);
}

static void
tm_plot_init(TmPlot *self)
{
    self->content = (TmPlotContent){g_array_new(FALSE, FALSE, sizeof(TmPlotSeries)),
                                    g_string_chunk_new(TEXT_BLOCK_BYTES),
                                    .low_y = NAN,
                                    .high_y = NAN,
                                    .band_from_x = NAN,
                                    .pointer_px = NAN};
    g_array_set_clear_func(self->content.series, clear_series);
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_drawing_area_set_draw_func(self->canvas, tm_plot_draw, &self->content, NULL);
}
