#include "supervisor/batch-panel.h"

#include "supervisor/export-dialog.h"
#include "supervisor/overview.h"
#include "supervisor/tags-panel.h"
#include "supervisor/terms.h"

struct _TmBatchPanel {
    TmPanel parent;
    GtkLabel *batch_title;
    GtkLabel *batch_standing;
    GtkLabel *batch_recipe;
    GtkStack *batch_views;
    TmOverview *batch_overview;
    TmTagsPanel *batch_tags;
    gint64 batch_id;
    TmBatch *batch; /* NULL until it has been read */
};

G_DEFINE_FINAL_TYPE(TmBatchPanel, tm_batch_panel, TM_TYPE_PANEL)

typedef struct {
    gint64 id;
    TmBatch *batch;
    TmBatchState state;
} Reading;

static void
free_reading(gpointer data)
{
    g_autofree Reading *reading = data;

    g_clear_pointer(&reading->batch, tm_batch_free);
}

static gboolean
read_batch(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Reading *reading = data;

    reading->batch = tm_store_get_batch(store, reading->id, error);
    if (reading->batch != NULL)
        reading->state = tm_store_get_batch_state(store, reading->batch);
    return reading->batch != NULL;
}

static void
take_batch(TmBatchPanel *self, TmBatch *batch, TmTerm state)
{
    GtkWidget *widget = GTK_WIDGET(self);

    g_clear_pointer(&self->batch, tm_batch_free);
    self->batch = batch;
    gtk_label_set_text(self->batch_title, batch != NULL ? batch->name : "");
    gtk_label_set_text(self->batch_recipe, batch != NULL ? batch->recipe_name : "");
    gtk_label_set_text(self->batch_standing, state.title);
    gtk_widget_set_css_classes(GTK_WIDGET(self->batch_standing),
                               (const gchar *[]){"state", state.style, NULL});
    gtk_widget_action_set_enabled(widget, "batch.export", batch != NULL);
    gtk_widget_action_set_enabled(widget, "batch.audit",
                                  batch != NULL && tm_source_is_own(tm_source_of(widget)));
}

/* The overview and the tags tell of a failure. */
static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmBatchPanel *self = TM_BATCH_PANEL(widget);
    Reading *reading = data;

    if (error != NULL)
        return;
    take_batch(self, g_steal_pointer(&reading->batch), tm_term_for_batch(reading->state));
    tm_overview_show_totals(self->batch_overview, &self->batch->totals);
    if (reading->state == TM_BATCH_RUNNING)
        tm_panel_refresh_soon(TM_PANEL(self));
}

static void
refresh(TmPanel *panel)
{
    const Reading reading = {TM_BATCH_PANEL(panel)->batch_id};

    tm_panel_read(panel, &(const TmWork){read_batch, on_read, g_memdup2(&reading, sizeof reading),
                                         free_reading});
}

void
tm_batch_panel_set_batch(TmBatchPanel *self, gint64 batch_id)
{
    self->batch_id = batch_id;
    take_batch(self, NULL, (TmTerm){""});
    gtk_stack_set_visible_child_name(self->batch_views, "overview");
    tm_overview_set_scope(self->batch_overview, &(const TmScope){batch_id});
    tm_tags_panel_set_batch(self->batch_tags, batch_id);
    tm_panel_refresh(TM_PANEL(self));
}

static void
export_batch(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    const TmBatch *batch = TM_BATCH_PANEL(widget)->batch;

    tm_export_dialog_present(widget, &(const TmReportRequest){.scope = {batch->id}}, batch->name);
}

static void
audit_batch(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    gtk_widget_activate_action(widget, "supervisor.new-audit", "s",
                               TM_BATCH_PANEL(widget)->batch->name);
}

static void
show_view(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    gtk_stack_set_visible_child_name(TM_BATCH_PANEL(widget)->batch_views,
                                     g_variant_get_string(parameter, NULL));
}

static void
tm_batch_panel_finalize(GObject *object)
{
    g_clear_pointer(&TM_BATCH_PANEL(object)->batch, tm_batch_free);
    G_OBJECT_CLASS(tm_batch_panel_parent_class)->finalize(object);
}

static void
tm_batch_panel_class_init(TmBatchPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_batch_panel_finalize;
    TM_PANEL_CLASS(klass)->refresh = refresh;
    g_type_ensure(TM_TYPE_OVERVIEW);
    g_type_ensure(TM_TYPE_TAGS_PANEL);
    gtk_widget_class_install_action(widget_class, "batch.export", NULL, export_batch);
    gtk_widget_class_install_action(widget_class, "batch.audit", NULL, audit_batch);
    gtk_widget_class_install_action(widget_class, "batch.view", "s", show_view);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/batch-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmBatchPanel, batch_title);
    gtk_widget_class_bind_template_child(widget_class, TmBatchPanel, batch_standing);
    gtk_widget_class_bind_template_child(widget_class, TmBatchPanel, batch_recipe);
    gtk_widget_class_bind_template_child(widget_class, TmBatchPanel, batch_views);
    gtk_widget_class_bind_template_child(widget_class, TmBatchPanel, batch_overview);
    gtk_widget_class_bind_template_child(widget_class, TmBatchPanel, batch_tags);
}

static void
tm_batch_panel_init(TmBatchPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
