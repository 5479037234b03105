#include "readers/channels-section.h"

#include <glib/gi18n.h>

#include "common/plot.h"

#define KHZ_PER_MHZ 1000.0
#define MARGIN_DB 10

struct _TmChannelsSection {
    TmSection parent;
    TmNotice *notice;
    TmPlot *plot;
    TmTableView *table;
    const TmAction *action; /* NULL if it has none */
};

G_DEFINE_FINAL_TYPE(TmChannelsSection, tm_channels_section, TM_TYPE_SECTION)

typedef struct {
    const gchar *action;
    TmTable *levels;
} Scan;

static void
free_scan(gpointer data)
{
    g_clear_pointer(&((Scan *)data)->levels, tm_table_free);
    g_free(data);
}

static gboolean
run_scan(TmErrandContext *context, gpointer data, GError **error)
{
    Scan *scan = data;

    scan->levels = tm_service_do(&context->service, scan->action, NULL, FALSE, error);
    return scan->levels != NULL;
}

static gint
compare_points(gconstpointer a, gconstpointer b)
{
    const TmPlotPoint *first = a;
    const TmPlotPoint *second = b;

    return (first->x > second->x) - (first->x < second->x);
}

static void
draw(TmChannelsSection *self, const TmTable *levels)
{
    const guint count = levels->rows->len;
    g_autofree TmPlotPoint *points = g_new0(TmPlotPoint, count);
    g_autofree gchar *words = NULL;
    const TmPlotPoint *quietest = points;
    const TmPlotPoint *loudest = points;

    for (guint i = 0; i < count; i++)
        points[i] = (TmPlotPoint){g_ascii_strtod(tm_table_get(levels, i, 0), NULL) / KHZ_PER_MHZ,
                                  g_ascii_strtod(tm_table_get(levels, i, 1), NULL)};
    qsort(points, count, sizeof *points, compare_points);
    for (const TmPlotPoint *point = points; point < points + count; point++) {
        quietest = point->y < quietest->y ? point : quietest;
        loudest = point->y > loudest->y ? point : loudest;
    }
    tm_plot_add(self->plot,
                &(const TmPlotSeries){TM_PLOT_BARS, TM_PLOT_ACCENT, NULL, points, count});
    tm_plot_set_range(self->plot, quietest->y - MARGIN_DB, loudest->y + MARGIN_DB);
    if (loudest->y > quietest->y) {
        tm_plot_set_band(self->plot, quietest->x, quietest->x, _("Quietest"));
        words = g_strdup_printf(_("The quietest channel is %.2f MHz, at %.0f dBm. The loudest is "
                                  "%.2f MHz, at %.0f dBm."),
                                quietest->x, quietest->y, loudest->x, loudest->y);
    } else {
        words = g_strdup_printf(_("No channel stands out: each is at %.0f dBm."), loudest->y);
    }
    tm_notice_set(self->notice, TM_NOTICE_INFO, words);
}

static void
on_scanned(GtkWidget *widget, gpointer data, const GError *error)
{
    TmChannelsSection *self = TM_CHANNELS_SECTION(widget);
    const Scan *scan = data;

    tm_section_show_error(self->notice, error);
    tm_table_view_set_table(self->table, scan->levels);
    tm_plot_clear(self->plot);
    if (error == NULL && scan->levels->rows->len > 0)
        draw(self, scan->levels);
}

static void
on_authorised(GtkWidget *widget, const TmUser *user)
{
    const Scan scan = {TM_CHANNELS_SECTION(widget)->action->name};

    tm_section_send(
        TM_SECTION(widget),
        &(const TmErrand){run_scan, on_scanned, g_memdup2(&scan, sizeof scan), free_scan, user});
}

static void
scan_channels(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_section_authorise(TM_SECTION(widget),
                         tm_action_get_right(TM_CHANNELS_SECTION(widget)->action), on_authorised);
}

static void
update(TmSection *section)
{
    TmChannelsSection *self = TM_CHANNELS_SECTION(section);

    gtk_widget_action_set_enabled(GTK_WIDGET(self), "channels.scan",
                                  self->action != NULL && tm_section_is_ready(section));
}

static void
start(TmSection *section)
{
    TmChannelsSection *self = TM_CHANNELS_SECTION(section);

    for (const TmAction *at = tm_section_get_view(section)->actions; at->name != NULL; at++) {
        if (at->scans_channels)
            self->action = at;
    }
    if (self->action == NULL)
        tm_notice_set(self->notice, TM_NOTICE_INFO,
                      _("This reader cannot listen to its channels."));
}

static void
tm_channels_section_class_init(TmChannelsSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_SECTION_CLASS(klass)->start = start;
    TM_SECTION_CLASS(klass)->update = update;
    gtk_widget_class_install_action(widget_class, "channels.scan", NULL, scan_channels);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "channels-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmChannelsSection, notice);
    gtk_widget_class_bind_template_child(widget_class, TmChannelsSection, plot);
    gtk_widget_class_bind_template_child(widget_class, TmChannelsSection, table);
}

static void
tm_channels_section_init(TmChannelsSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
