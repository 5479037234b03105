#include "supervisor/tags-panel.h"

#include <glib/gi18n.h>

#include "common/wording.h"
#include "store/browse.h"
#include "supervisor/row-view.h"
#include "supervisor/terms.h"

struct _TmTagsPanel {
    TmPanel parent;
    GtkDropDown *outcome;
    GtkLabel *tag_count;
    TmRowView *tag_rows;
    gint64 batch_id;
};

G_DEFINE_FINAL_TYPE(TmTagsPanel, tm_tags_panel, TM_TYPE_PANEL)

/* In the order of the template's list. */
static const guint picks[] = {
    TM_PICK_ALL,
    TM_OUTCOME_GOOD,
    TM_PICK_DELIVERABLE,
    TM_PICK_WITHDRAWN,
    TM_OUTCOME_REJECTED,
    TM_PICK_HOLDERS,
    TM_OUTCOME_INTERRUPTED,
    TM_OUTCOME_KILLED,
    TM_OUTCOME_ALREADY_ENCODED,
};

static const TmRowColumn columns[] = {
    {N_("No."), 8, TM_CELL_NUMBER},       {N_("Time"), 17},
    {N_("Outcome"), 10, TM_CELL_STATE},   {N_("Identity or Reason"), 26, TM_CELL_WIDE},
    {N_("TID or UID"), 24, TM_CELL_CODE}, {NULL},
};

static gboolean
describe(TmStore *store, gint64 id, TmRowText *text, GError **error)
{
    g_autoptr(TmHistory) history = tm_store_list_record(store, id);
    const TmHistoryItem *item = tm_history_next(history);

    if (item != NULL) {
        const TmTerm outcome = tm_term_for_record(item);

        *text = (TmRowText){{tm_wording_number(item->record->sequence),
                             tm_wording_time(item->record->time_us), g_strdup(outcome.title),
                             tm_term_summarise(item), tm_tag_id_format(&item->record->tag)},
                            outcome.style};
    }
    return tm_history_check(history, error);
}

typedef struct {
    gint64 batch_id;
    TmRecordPick pick;
    GArray *ids;
    gboolean is_running;
} Reading;

static void
free_reading(gpointer data)
{
    g_autofree Reading *reading = data;

    g_clear_pointer(&reading->ids, g_array_unref);
}

static gboolean
read_ids(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Reading *reading = data;
    g_autoptr(TmBatch) batch = tm_store_get_batch(store, reading->batch_id, error);

    if (batch == NULL)
        return FALSE;
    reading->is_running = tm_store_get_batch_state(store, batch) == TM_BATCH_RUNNING;
    reading->ids = tm_store_pick_records(store, batch->id, reading->pick, error);
    return reading->ids != NULL;
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmTagsPanel *self = TM_TAGS_PANEL(widget);
    const Reading *reading = data;
    const guint count = error == NULL ? reading->ids->len : 0;
    g_autofree gchar *number = tm_wording_number(count);
    g_autofree gchar *text = g_strdup_printf(ngettext("%s record", "%s records", count), number);

    gtk_label_set_text(self->tag_count, text);
    tm_row_view_show_ids(self->tag_rows, reading->ids, error);
    if (reading->is_running)
        tm_panel_refresh_soon(TM_PANEL(self));
}

static void
refresh(TmPanel *panel)
{
    TmTagsPanel *self = TM_TAGS_PANEL(panel);
    const Reading reading = {self->batch_id, picks[gtk_drop_down_get_selected(self->outcome)]};

    tm_panel_read(panel, &(const TmWork){read_ids, on_read, g_memdup2(&reading, sizeof reading),
                                         free_reading});
}

static void
start_over(TmTagsPanel *self)
{
    gtk_label_set_text(self->tag_count, "");
    tm_row_view_wait(self->tag_rows);
    tm_panel_refresh(TM_PANEL(self));
}

void
tm_tags_panel_set_batch(TmTagsPanel *self, gint64 batch_id)
{
    self->batch_id = batch_id;
    gtk_drop_down_set_selected(self->outcome, 0);
    start_over(self);
}

static void
on_activated(GtkWidget *self, TmRow *row)
{
    gtk_widget_activate_action(self, "supervisor.record", "x", tm_row_get_id(row));
}

static void
tm_tags_panel_class_init(TmTagsPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_PANEL_CLASS(klass)->refresh = refresh;
    g_type_ensure(TM_TYPE_ROW_VIEW);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/tags-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmTagsPanel, outcome);
    gtk_widget_class_bind_template_child(widget_class, TmTagsPanel, tag_count);
    gtk_widget_class_bind_template_child(widget_class, TmTagsPanel, tag_rows);
    gtk_widget_class_bind_template_callback(widget_class, start_over);
    gtk_widget_class_bind_template_callback(widget_class, on_activated);
}

static void
tm_tags_panel_init(TmTagsPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_row_view_set_up(self->tag_rows, _("Tags"), columns, describe);
    tm_row_view_set_empty(self->tag_rows, _("No Such Tags"),
                          _("No record of this batch has that outcome."));
}
