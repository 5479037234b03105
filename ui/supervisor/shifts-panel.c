#include "supervisor/shifts-panel.h"

#include <glib/gi18n.h>

#include "common/wording.h"
#include "supervisor/export-dialog.h"
#include "supervisor/overview.h"
#include "supervisor/period-bar.h"

struct _TmShiftsPanel {
    TmPanel parent;
    TmPeriodBar *shift_period;
    GtkLabel *shift_span;
    TmOverview *shift_overview;
    TmScope scope;
};

G_DEFINE_FINAL_TYPE(TmShiftsPanel, tm_shifts_panel, TM_TYPE_PANEL)

static gchar *
describe(const TmPeriod *period)
{
    g_autofree gchar *from =
        period->from_us > G_MININT64 ? tm_wording_minute(period->from_us) : NULL;
    g_autofree gchar *to = period->to_us < G_MAXINT64 ? tm_wording_minute(period->to_us) : NULL;

    if (from != NULL)
        return to != NULL ? g_strdup_printf(_("%s to %s"), from, to)
                          : g_strdup_printf(_("Since %s"), from);
    return to != NULL ? g_strdup_printf(_("Before %s"), to) : g_strdup(_("All records"));
}

static void
refresh(TmPanel *panel)
{
    TmShiftsPanel *self = TM_SHIFTS_PANEL(panel);
    g_autoptr(GError) error = NULL;
    const gboolean is_sound = tm_period_bar_get(self->shift_period, &self->scope.period, &error);
    g_autofree gchar *span = is_sound ? describe(&self->scope.period) : g_strdup("");

    gtk_label_set_text(self->shift_span, span);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "shifts.export", is_sound);
    if (is_sound)
        tm_overview_set_scope(self->shift_overview, &self->scope);
    else
        tm_overview_show_failure(self->shift_overview, error);
}

static void
export_period(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmShiftsPanel *self = TM_SHIFTS_PANEL(widget);

    tm_export_dialog_present(widget, &(const TmReportRequest){.scope = self->scope},
                             gtk_label_get_text(self->shift_span));
}

static void
tm_shifts_panel_class_init(TmShiftsPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_PANEL_CLASS(klass)->refresh = refresh;
    g_type_ensure(TM_TYPE_OVERVIEW);
    g_type_ensure(TM_TYPE_PERIOD_BAR);
    gtk_widget_class_install_action(widget_class, "shifts.export", NULL, export_period);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/shifts-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmShiftsPanel, shift_period);
    gtk_widget_class_bind_template_child(widget_class, TmShiftsPanel, shift_span);
    gtk_widget_class_bind_template_child(widget_class, TmShiftsPanel, shift_overview);
    gtk_widget_class_bind_template_callback(widget_class, tm_panel_refresh);
}

static void
tm_shifts_panel_init(TmShiftsPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_period_bar_remember(self->shift_period, "shifts", TRUE);
}
