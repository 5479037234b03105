#include "readers/locate-section.h"

#include <glib/gi18n.h>
#include <math.h>

#include "base/error.h"
#include "common/figure.h"
#include "common/plot.h"

#define INTERVAL_MS 200
#define MAX_POINTS 150
#define FAINTEST_DBM (-90)
#define STRONGEST_DBM (-10)

struct _TmLocateSection {
    TmSection parent;
    GtkEditable *id;
    GtkEditable *epc;
    GtkWidget *form;
    GtkWidget *start_button;
    GtkWidget *stop_button;
    TmNotice *notice;
    TmFigure *figure;
    GtkLevelBar *level;
    TmPlot *plot;

    TmTagId wanted_id;
    gchar *wanted_identity; /* may be NULL */
    GArray *points;         /* of TmPlotPoint */
    gint64 start_us;
    guint timer; /* while it locates */
    gboolean is_looking;
};

G_DEFINE_FINAL_TYPE(TmLocateSection, tm_locate_section, TM_TYPE_SECTION)

typedef struct {
    TmTagId id;
    gchar *identity;
    gboolean is_heard;
    gint rssi_dbm;
} Look;

static void
free_look(gpointer data)
{
    g_free(((Look *)data)->identity);
    g_free(data);
}

static gboolean
run_look(TmErrandContext *context, gpointer data, GError **error)
{
    Look *look = data;
    const TmSighting *found = NULL;

    if (!tm_bench_locate(context->bench, &look->id, look->identity, &found, error))
        return FALSE;
    look->is_heard = found != NULL;
    look->rssi_dbm = found != NULL ? found->rssi_dbm : 0;
    return TRUE;
}

static void
add_point(TmLocateSection *self, gdouble dbm)
{
    const TmPlotPoint point = {(gdouble)(g_get_monotonic_time() - self->start_us) / G_USEC_PER_SEC,
                               CLAMP(dbm, FAINTEST_DBM, STRONGEST_DBM)};

    if (self->points->len == MAX_POINTS)
        g_array_remove_index(self->points, 0);
    g_array_append_val(self->points, point);
    tm_plot_clear(self->plot);
    tm_plot_add(self->plot, &(const TmPlotSeries){TM_PLOT_LINE, TM_PLOT_ACCENT, NULL,
                                                  &g_array_index(self->points, TmPlotPoint, 0),
                                                  self->points->len});
}

static void
on_looked(GtkWidget *widget, gpointer data, const GError *error)
{
    TmLocateSection *self = TM_LOCATE_SECTION(widget);
    const Look *look = data;
    g_autofree gchar *strength = g_strdup_printf(_("%d dBm"), look->rssi_dbm);
    const gdouble share = (gdouble)(look->rssi_dbm - FAINTEST_DBM) / (STRONGEST_DBM - FAINTEST_DBM);

    self->is_looking = FALSE;
    if (self->timer == 0)
        return;
    tm_section_show_error(self->notice, error);
    tm_figure_set(self->figure, !look->is_heard       ? _("Not heard")
                                : look->rssi_dbm != 0 ? strength
                                                      : _("Heard"));
    gtk_level_bar_set_value(self->level, look->is_heard ? CLAMP(share, 0, 1) : 0);
    add_point(self, look->rssi_dbm != 0 ? (gdouble)look->rssi_dbm : (gdouble)NAN);
}

static gboolean
on_timer(gpointer data)
{
    TmLocateSection *self = TM_LOCATE_SECTION(data);
    Look *look = NULL;

    if (self->is_looking || !tm_section_is_ready(TM_SECTION(self)))
        return G_SOURCE_CONTINUE;
    look = g_new0(Look, 1);
    *look = (Look){self->wanted_id, g_strdup(self->wanted_identity)};
    self->is_looking = TRUE;
    tm_section_send(TM_SECTION(self),
                    &(const TmErrand){run_look, on_looked, look, free_look, .is_quiet = TRUE});
    return G_SOURCE_CONTINUE;
}

static gboolean
read_form(TmLocateSection *self, GError **error)
{
    const gchar *id = gtk_editable_get_text(self->id);
    const gchar *epc = gtk_editable_get_text(self->epc);

    self->wanted_id = (TmTagId){0};
    g_clear_pointer(&self->wanted_identity, g_free);
    if (*id == '\0' && *epc == '\0')
        return tm_refuse(error, "say which tag to locate, by its ID or its EPC");
    if (*id != '\0' && !tm_tag_id_parse(id, &self->wanted_id, error))
        return tm_fail_within(error, "the ID: ");
    return *epc == '\0' || (self->wanted_identity = tm_epc_identity_parse(epc, error)) != NULL;
}

static void
end(TmLocateSection *self)
{
    g_clear_handle_id(&self->timer, g_source_remove);
    tm_figure_set(self->figure, NULL);
    gtk_level_bar_set_value(self->level, 0);
    tm_section_update(TM_SECTION(self));
}

static void
begin(TmLocateSection *self)
{
    g_autoptr(GError) error = NULL;

    end(self);
    if (read_form(self, &error)) {
        g_array_set_size(self->points, 0);
        self->start_us = g_get_monotonic_time();
        self->timer = g_timeout_add(INTERVAL_MS, on_timer, self);
    }
    tm_section_show_error(self->notice, error);
    tm_section_update(TM_SECTION(self));
}

static void
toggle(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmLocateSection *self = TM_LOCATE_SECTION(widget);

    (self->timer != 0 ? end : begin)(self);
}

void
tm_locate_section_follow(TmLocateSection *self, const gchar *id)
{
    gtk_editable_set_text(self->id, id);
    gtk_editable_set_text(self->epc, "");
    begin(self);
}

static void
update(TmSection *section)
{
    TmLocateSection *self = TM_LOCATE_SECTION(section);
    const TmConnectionView *view = tm_section_get_view(section);

    if (view->state == TM_CONNECTION_CLOSED && self->timer != 0)
        end(self);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "locate.toggle",
                                  self->timer != 0 || view->state == TM_CONNECTION_OPEN);
    gtk_widget_set_visible(self->start_button, self->timer == 0);
    gtk_widget_set_visible(self->stop_button, self->timer != 0);
    gtk_widget_set_sensitive(self->form, self->timer == 0);
    if ((view->info.caps & TM_READER_CAN_RSSI) == 0)
        g_object_set(self->plot, "empty-text", _("This reader does not measure signal strength."),
                     NULL);
}

static void
tm_locate_section_finalize(GObject *object)
{
    TmLocateSection *self = TM_LOCATE_SECTION(object);

    g_free(self->wanted_identity);
    g_array_unref(self->points);
    G_OBJECT_CLASS(tm_locate_section_parent_class)->finalize(object);
}

static void
tm_locate_section_class_init(TmLocateSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_locate_section_finalize;
    TM_SECTION_CLASS(klass)->update = update;
    gtk_widget_class_install_action(widget_class, "locate.toggle", NULL, toggle);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "locate-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmLocateSection, id);
    gtk_widget_class_bind_template_child(widget_class, TmLocateSection, epc);
    gtk_widget_class_bind_template_child(widget_class, TmLocateSection, form);
    gtk_widget_class_bind_template_child(widget_class, TmLocateSection, start_button);
    gtk_widget_class_bind_template_child(widget_class, TmLocateSection, stop_button);
    gtk_widget_class_bind_template_child(widget_class, TmLocateSection, notice);
    gtk_widget_class_bind_template_child(widget_class, TmLocateSection, figure);
    gtk_widget_class_bind_template_child(widget_class, TmLocateSection, level);
    gtk_widget_class_bind_template_child(widget_class, TmLocateSection, plot);
    gtk_widget_class_bind_template_callback(widget_class, begin);
    gtk_widget_class_bind_template_callback(widget_class, end);
}

static void
tm_locate_section_init(TmLocateSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->points = g_array_new(FALSE, FALSE, sizeof(TmPlotPoint));
    tm_figure_set(self->figure, NULL);
    tm_plot_set_range(self->plot, FAINTEST_DBM, STRONGEST_DBM);
}
