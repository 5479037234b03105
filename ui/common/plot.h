/* Lines, dots and bars over a pair of axes, in the theme's colours. The values under the pointer
 * are shown above it, and its accessible description sums each series up. It copies all that it is
 * given, and no text is markup.
 *
 * Properties: "title"; "x-unit" and "y-unit", such as "dBm"; and "empty-text", which is shown while
 * there is no point. */
#pragma once

#include <adwaita.h>

#define TM_TYPE_PLOT (tm_plot_get_type())
G_DECLARE_FINAL_TYPE(TmPlot, tm_plot, TM, PLOT, GtkBox)

typedef enum {
    TM_PLOT_LINE,
    TM_PLOT_DOTS,
    TM_PLOT_BARS,
    TM_PLOT_RANKS, /* a named bar on each line, from the top down; it is a plot's only series */
} TmPlotKind;

typedef enum {
    TM_PLOT_ACCENT,
    TM_PLOT_GOOD,
    TM_PLOT_WARNING,
    TM_PLOT_BAD,
    TM_PLOT_PLAIN,
} TmPlotTone;

typedef struct {
    gdouble x;         /* rising along a series; ranks have none */
    gdouble y;         /* NAN leaves a gap */
    const gchar *name; /* of a rank; for other points, NULL or what to call x under the pointer */
} TmPlotPoint;

typedef struct {
    TmPlotKind kind;
    TmPlotTone tone;
    const gchar *name; /* NULL keeps it out of the legend */
    const TmPlotPoint *points;
    gsize n_points;
} TmPlotSeries;

/* Removes the series and the band. */
void tm_plot_clear(TmPlot *self);
/* Later series lie on top. */
void tm_plot_add(TmPlot *self, const TmPlotSeries *series);
/* Marks a range of x, or with equal ends one value. `name` may be NULL. */
void tm_plot_set_band(TmPlot *self, gdouble from_x, gdouble to_x, const gchar *name);
/* Fixes the ends of the y axis. One that is NAN, as at first, follows the data. */
void tm_plot_set_range(TmPlot *self, gdouble low_y, gdouble high_y);
/* The same as its accessible description. The caller owns it. */
gchar *tm_plot_describe(TmPlot *self);
