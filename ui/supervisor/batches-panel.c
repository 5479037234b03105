#include "supervisor/batches-panel.h"

#include <glib/gi18n.h>

#include "common/widgets.h"
#include "common/wording.h"
#include "report/section.h"
#include "supervisor/period-bar.h"
#include "supervisor/row-view.h"
#include "supervisor/terms.h"

struct _TmBatchesPanel {
    TmPanel parent;
    GtkEditable *batch_search;
    GtkDropDown *batch_state; /* any, and then each TmBatchState */
    TmPeriodBar *batch_period;
    TmRowView *batch_rows;
};

G_DEFINE_FINAL_TYPE(TmBatchesPanel, tm_batches_panel, TM_TYPE_PANEL)

static const TmRowColumn columns[] = {
    {N_("Batch"), 14, TM_CELL_WIDE},
    {N_("Recipe"), 12, TM_CELL_WIDE},
    {N_("Started"), 15},
    {N_("State"), 8, TM_CELL_STATE},
    {N_("Done"), 13, TM_CELL_NUMBER},
    {N_("Rejects"), 6, TM_CELL_NUMBER},
    {N_("Yield"), 7, TM_CELL_NUMBER},
    {NULL},
};

static gboolean
describe(TmStore *store, gint64 id, TmRowText *text, GError **error)
{
    g_autoptr(TmBatch) batch = tm_store_get_batch(store, id, error);

    if (batch == NULL)
        return FALSE;

    const TmTerm state = tm_term_for_batch(tm_store_get_batch_state(store, batch));

    *text = (TmRowText){{g_strdup(batch->name), g_strdup(batch->recipe_name),
                         tm_wording_minute(batch->created_us), g_strdup(state.title),
                         tm_term_count_towards(tm_totals_get_done(&batch->totals),
                                               tm_batch_is_complete(batch) ? 0 : batch->target),
                         tm_wording_number(batch->totals.of[TM_OUTCOME_REJECTED]),
                         tm_format_yield(&batch->totals)},
                        state.style};
    return TRUE;
}

typedef struct {
    TmBatchFilter filter;
    gchar *text;
    GArray *ids;
} Reading;

static void
free_reading(gpointer data)
{
    g_autofree Reading *reading = data;

    g_free(reading->text);
    g_array_unref(reading->ids);
}

static gboolean
read_batches(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    const Reading *reading = data;
    g_autoptr(GPtrArray) batches = tm_store_list_batches(store, &reading->filter, error);

    for (guint left = batches != NULL ? batches->len : 0; left > 0; left--)
        g_array_append_vals(reading->ids,
                            &((const TmBatch *)g_ptr_array_index(batches, left - 1))->id, 1);
    return batches != NULL;
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmBatchesPanel *self = TM_BATCHES_PANEL(widget);
    const Reading *reading = data;
    TmSource *source = tm_source_of(widget);

    if (*reading->text != '\0' || reading->filter.state != TM_N_BATCH_STATES ||
        !tm_period_bar_is_open(self->batch_period))
        tm_row_view_set_empty(self->batch_rows, _("No Batch Matches"),
                              _("Try other words, another state or a longer period."));
    else
        tm_row_view_set_empty(
            self->batch_rows, _("No Batches Yet"),
            tm_source_get_kind(source) == TM_SOURCE_PRODUCTION &&
                    tm_source_offers(source, TM_SOURCE_VIRTUAL)
                ? _("Batches appear here once they are started on the Encode page. For those of a "
                    "virtual line, choose Virtual Lines at the foot of the sidebar.")
                : _("Batches appear here once they are started on the Encode page."));
    tm_row_view_show_ids(self->batch_rows, reading->ids, error);
    tm_panel_refresh_soon(TM_PANEL(self));
}

static void
refresh(TmPanel *panel)
{
    TmBatchesPanel *self = TM_BATCHES_PANEL(panel);
    const guint state = gtk_drop_down_get_selected(self->batch_state);
    g_autoptr(GError) error = NULL;
    Reading *reading = NULL;
    TmPeriod period;

    if (!tm_period_bar_get(self->batch_period, &period, &error)) {
        tm_row_view_show_ids(self->batch_rows, NULL, error);
        return;
    }
    reading = g_new(Reading, 1);
    reading->text = tm_editable_read(self->batch_search);
    reading->filter =
        (TmBatchFilter){period, state > 0 ? state - 1 : TM_N_BATCH_STATES, .text = reading->text};
    reading->ids = g_array_new(FALSE, FALSE, sizeof(gint64));
    tm_panel_read(panel, &(const TmWork){read_batches, on_read, reading, free_reading});
}

static void
forget(TmPanel *panel)
{
    tm_row_view_wait(TM_BATCHES_PANEL(panel)->batch_rows);
}

static void
on_activated(GtkWidget *self, TmRow *row)
{
    gtk_widget_activate_action(self, "supervisor.batch", "x", tm_row_get_id(row));
}

static void
focus_search(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    gtk_widget_grab_focus(GTK_WIDGET(TM_BATCHES_PANEL(widget)->batch_search));
}

static void
tm_batches_panel_class_init(TmBatchesPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_PANEL_CLASS(klass)->refresh = refresh;
    TM_PANEL_CLASS(klass)->forget = forget;
    g_type_ensure(TM_TYPE_PERIOD_BAR);
    g_type_ensure(TM_TYPE_ROW_VIEW);
    gtk_widget_class_install_action(widget_class, "batches.search", NULL, focus_search);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/batches-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmBatchesPanel, batch_search);
    gtk_widget_class_bind_template_child(widget_class, TmBatchesPanel, batch_state);
    gtk_widget_class_bind_template_child(widget_class, TmBatchesPanel, batch_period);
    gtk_widget_class_bind_template_child(widget_class, TmBatchesPanel, batch_rows);
    gtk_widget_class_bind_template_callback(widget_class, tm_panel_refresh);
    gtk_widget_class_bind_template_callback(widget_class, on_activated);
}

static void
tm_batches_panel_init(TmBatchesPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_row_view_set_up(self->batch_rows, _("Batches"), columns, describe);
    tm_period_bar_remember(self->batch_period, "batches", FALSE);
}
