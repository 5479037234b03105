#include "supervisor/audits-panel.h"

#include <glib/gi18n.h>

#include "common/wording.h"
#include "store/browse.h"
#include "supervisor/row-view.h"
#include "supervisor/terms.h"

struct _TmAuditsPanel {
    TmPanel parent;
    TmRowView *audit_rows;
};

G_DEFINE_FINAL_TYPE(TmAuditsPanel, tm_audits_panel, TM_TYPE_PANEL)

static const TmRowColumn columns[] = {
    {N_("No."), 4, TM_CELL_NUMBER},          {N_("Started"), 15},
    {N_("Compared With"), 16, TM_CELL_WIDE}, {N_("By"), 10},
    {N_("Result"), 10, TM_CELL_STATE},       {N_("Sound"), 13, TM_CELL_NUMBER},
    {N_("Findings"), 8, TM_CELL_NUMBER},     {NULL},
};

static gboolean
describe(TmStore *store, gint64 id, TmRowText *text, GError **error)
{
    g_autoptr(TmRollAudit) audit = tm_store_get_roll_audit(store, id, error);

    if (audit == NULL)
        return FALSE;

    const TmTerm result = tm_term_for_audit(audit);
    const guint64 findings =
        tm_roll_audit_count_read(audit) - audit->sound + audit->findings[TM_FINDING_MISSING];

    *text = (TmRowText){
        {tm_wording_number((guint64)id), tm_wording_minute(audit->started_us),
         tm_term_name_subject(audit), g_strdup(audit->operator_name), g_strdup(result.title),
         tm_term_count_towards(audit->sound, audit->expected), tm_wording_number(findings)},
        result.style};
    return TRUE;
}

static gboolean
read_ids(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    GArray **ids = data;

    *ids = tm_store_pick_roll_audits(store, error);
    return *ids != NULL;
}

static void
free_reading(gpointer data)
{
    g_autofree GArray **ids = data;

    g_clear_pointer(ids, g_array_unref);
}

static void
on_read(GtkWidget *widget, gpointer ids, const GError *error)
{
    tm_row_view_show_ids(TM_AUDITS_PANEL(widget)->audit_rows, *(GArray **)ids, error);
}

static void
refresh(TmPanel *panel)
{
    tm_panel_read(panel, &(const TmWork){read_ids, on_read, g_new0(GArray *, 1), free_reading});
}

static void
forget(TmPanel *panel)
{
    tm_row_view_wait(TM_AUDITS_PANEL(panel)->audit_rows);
}

static void
on_activated(GtkWidget *self, TmRow *row)
{
    gtk_widget_activate_action(self, "supervisor.audit", "x", tm_row_get_id(row));
}

static void
tm_audits_panel_class_init(TmAuditsPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_PANEL_CLASS(klass)->refresh = refresh;
    TM_PANEL_CLASS(klass)->forget = forget;
    g_type_ensure(TM_TYPE_ROW_VIEW);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/audits-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmAuditsPanel, audit_rows);
    gtk_widget_class_bind_template_callback(widget_class, on_activated);
}

static void
tm_audits_panel_init(TmAuditsPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_row_view_set_up(self->audit_rows, _("Roll audits"), columns, describe);
    tm_row_view_set_empty(self->audit_rows, _("No Roll Audits Yet"),
                          _("An audit reads a finished roll, and finds missing, foreign, "
                            "duplicate, changed and unlocked tags before the customer does."));
}
