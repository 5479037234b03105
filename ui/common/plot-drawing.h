/* What a plot holds, and how that is drawn. For plot.c alone. The content owns its members. */
#pragma once

#include "common/plot.h"

typedef struct {
    GArray *series;     /* of TmPlotSeries, with points of their own */
    GStringChunk *text; /* the names of series, points and the band */
    gchar *x_unit;
    gchar *y_unit;
    gchar *empty_text;
    gdouble low_y;
    gdouble high_y;
    gdouble band_from_x; /* NAN if there is no band */
    gdouble band_to_x;
    const gchar *band_name;
    gdouble pointer_px; /* NAN while the pointer is elsewhere */
} TmPlotContent;

/* A GtkDrawingAreaDrawFunc, whose data is the content. */
void tm_plot_draw(GtkDrawingArea *canvas, cairo_t *cr, gint width, gint height, gpointer data);
/* To about three digits, with the unit, which may be NULL. The caller owns it. */
gchar *tm_plot_format(gdouble value, const gchar *unit);
