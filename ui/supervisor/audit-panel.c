#include "supervisor/audit-panel.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/figure.h"
#include "common/notice.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "store/browse.h"
#include "supervisor/auditor.h"
#include "supervisor/export-dialog.h"
#include "supervisor/row-view.h"
#include "supervisor/terms.h"

/* The cells that lead to the tag's history. */
#define IDENTITY_CELL 2
#define ID_CELL 4

struct _TmAuditPanel {
    TmPanel parent;
    GtkLabel *audit_title;
    GtkLabel *audit_result;
    GtkLabel *audit_facts;
    GtkDropDown *finding_kind; /* every kind, and then each TmFindingKind */
    GtkWidget *live_buttons;
    TmNotice *audit_notice;
    GtkProgressBar *audit_progress;
    TmFigure *sound_figure;
    TmFigure *kind_figures[TM_N_FINDING_KINDS];
    TmRowView *finding_rows;

    TmAuditor *auditor;
    gint64 audit_id;
    gboolean is_reading;
    guint64 n_listed; /* the findings that the latest read knew of */
};

G_DEFINE_FINAL_TYPE(TmAuditPanel, tm_audit_panel, TM_TYPE_PANEL)

static const TmRowColumn columns[] = {
    {N_("Place"), 6, TM_CELL_NUMBER},     {N_("Finding"), 9, TM_CELL_STATE},
    {N_("Identity"), 26, TM_CELL_CODE},   {N_("Detail"), 24, TM_CELL_WIDE},
    {N_("TID or UID"), 12, TM_CELL_CODE}, {NULL},
};

static void
take_finding(const TmFinding *finding, gpointer text)
{
    *(TmRowText *)text =
        (TmRowText){{finding->position > 0 ? tm_wording_number(finding->position) : NULL,
                     g_strdup(tm_term_for_finding(finding->kind)),
                     g_strdup(finding->identity != NULL ? finding->identity : finding->epc),
                     tm_wording_sentences(finding->detail), tm_tag_id_format(&finding->tag)},
                    finding->kind == TM_FINDING_UNPROVEN ? "warning" : "error"};
}

static gboolean
describe(TmStore *store, gint64 id, TmRowText *text, GError **error)
{
    return tm_store_get_finding(store, id, take_finding, text, error);
}

typedef struct {
    gint64 audit_id;
    TmFindingKind kind;
    TmRollAudit *audit;
    GArray *ids;
} Reading;

static void
free_reading(gpointer data)
{
    g_autofree Reading *reading = data;

    g_clear_pointer(&reading->audit, tm_roll_audit_free);
    g_clear_pointer(&reading->ids, g_array_unref);
}

static gboolean
read_audit(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Reading *reading = data;

    reading->audit = tm_store_get_roll_audit(store, reading->audit_id, error);
    if (reading->audit != NULL)
        reading->ids = tm_store_pick_findings(store, reading->audit_id, reading->kind, error);
    return reading->ids != NULL;
}

static const TmRollAudit *
get_live(TmAuditPanel *self)
{
    const TmRollAudit *live = tm_auditor_get_live(self->auditor);

    return live != NULL && live->id == self->audit_id ? live : NULL;
}

/* Which tags are missing, or stay unproven, is known only at the end. */
static void
show_counts(TmAuditPanel *self, const TmRollAudit *audit, gboolean is_live)
{
    g_autofree gchar *sound = tm_wording_number(audit->sound);
    g_autofree gchar *read = tm_wording_number(tm_roll_audit_count_read(audit));
    g_autofree gchar *expected = tm_wording_number(audit->expected);
    g_autofree gchar *progress = g_strdup_printf(_("%s read, of %s expected"), read, expected);

    tm_figure_set(self->sound_figure, sound);
    for (TmFindingKind kind = 0; kind < TM_N_FINDING_KINDS; kind++) {
        g_autofree gchar *count = tm_wording_number(audit->findings[kind]);
        const gboolean is_open = kind == TM_FINDING_MISSING
                                     ? is_live || !tm_roll_audit_is_complete(audit)
                                     : is_live && kind == TM_FINDING_UNPROVEN;

        tm_figure_set(self->kind_figures[kind], is_open ? NULL : count);
        tm_widget_set_class(GTK_WIDGET(self->kind_figures[kind]), "at-fault",
                            audit->findings[kind] > 0);
    }
    gtk_progress_bar_set_text(self->audit_progress, progress);
    gtk_progress_bar_set_fraction(self->audit_progress, (gdouble)tm_roll_audit_count_read(audit) /
                                                            (gdouble)MAX(audit->expected, 1));
}

static void
show_audit(TmAuditPanel *self, const TmRollAudit *audit, const TmRollAudit *live)
{
    const TmTerm result =
        live != NULL ? (TmTerm){_("Reading the roll"), "accent"} : tm_term_for_audit(audit);
    g_autofree gchar *name = tm_term_name_audit(audit->id);
    g_autofree gchar *subject = tm_term_name_subject(audit);
    g_autofree gchar *title = g_strjoin(" · ", name, subject, NULL);
    g_autofree gchar *started = tm_wording_minute(audit->started_us);
    g_autofree gchar *facts = g_strjoin(" · ", started, audit->operator_name, audit->reader, NULL);
    g_autofree gchar *stop = g_strdup_printf(
        _("It ended early, so no tag is counted as missing: %s"),
        audit->stop_reason != NULL ? audit->stop_reason : _("its end is not on record"));

    gtk_label_set_text(self->audit_title, title);
    gtk_label_set_text(self->audit_result, result.title);
    gtk_widget_set_css_classes(GTK_WIDGET(self->audit_result),
                               (const gchar *[]){"state", result.style, NULL});
    gtk_label_set_text(self->audit_facts, facts);
    show_counts(self, live != NULL ? live : audit, live != NULL);
    if (live == NULL && !tm_roll_audit_is_complete(audit))
        tm_notice_set(self->audit_notice, TM_NOTICE_WARNING, stop);
    else
        tm_notice_set(self->audit_notice, TM_NOTICE_INFO,
                      audit->is_read_only ? _("Write locks were not tested.") : NULL);
    if (live != NULL)
        tm_row_view_set_empty(self->finding_rows, _("No Findings So Far"),
                              _("Pass the roll by the reader. At its end, press Finish."));
    else if (tm_roll_audit_has_passed(audit))
        tm_row_view_set_empty(self->finding_rows, _("The Roll Has Passed"),
                              _("Every expected tag is sound, and no other was read."));
    else
        tm_row_view_set_empty(self->finding_rows, _("No Such Findings"), "");
}

static void
on_progressed(TmAuditPanel *self)
{
    const TmRollAudit *live = get_live(self);

    if (live == NULL)
        return;
    show_counts(self, live, TRUE);
    if (!self->is_reading && tm_roll_audit_count_read(live) - live->sound > self->n_listed)
        tm_panel_refresh(TM_PANEL(self));
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmAuditPanel *self = TM_AUDIT_PANEL(widget);
    const Reading *reading = data;

    self->is_reading = FALSE;
    if (reading->audit != NULL)
        show_audit(self, reading->audit, get_live(self));
    tm_row_view_show_ids(self->finding_rows, reading->ids, error);
    if (error != NULL)
        return;
    self->n_listed = tm_roll_audit_count_read(reading->audit) - reading->audit->sound;
    on_progressed(self);
}

static void
refresh(TmPanel *panel)
{
    TmAuditPanel *self = TM_AUDIT_PANEL(panel);
    const guint picked = gtk_drop_down_get_selected(self->finding_kind);
    const Reading reading = {self->audit_id, picked > 0 ? picked - 1 : TM_N_FINDING_KINDS};
    const gboolean is_live = get_live(self) != NULL;

    gtk_widget_set_visible(self->live_buttons, is_live);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "audit.finish", is_live);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "audit.export", !is_live);
    self->is_reading = TRUE;
    tm_panel_read(panel, &(const TmWork){read_audit, on_read, g_memdup2(&reading, sizeof reading),
                                         free_reading});
}

void
tm_audit_panel_set_audit(TmAuditPanel *self, gint64 audit_id)
{
    if (self->auditor == NULL) {
        self->auditor = tm_auditor_of(tm_source_of(GTK_WIDGET(self)));
        g_signal_connect_object(self->auditor, "progressed", G_CALLBACK(on_progressed), self,
                                G_CONNECT_SWAPPED);
    }
    self->audit_id = audit_id;
    gtk_label_set_text(self->audit_title, "");
    gtk_label_set_text(self->audit_result, "");
    gtk_label_set_text(self->audit_facts, "");
    tm_notice_set(self->audit_notice, TM_NOTICE_INFO, NULL);
    show_counts(self, &(const TmRollAudit){0}, TRUE);
    gtk_drop_down_set_selected(self->finding_kind, 0);
    tm_row_view_wait(self->finding_rows);
    tm_panel_refresh(TM_PANEL(self));
}

static void
on_activated(GtkWidget *self, TmRow *row)
{
    gchar *const *cells = tm_row_get_text(row)->cells;
    const gchar *key =
        cells[ID_CELL] != NULL && *cells[ID_CELL] != '\0' ? cells[ID_CELL] : cells[IDENTITY_CELL];

    if (key != NULL)
        gtk_widget_activate_action(self, "supervisor.find", "s", key);
}

static void
finish(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_auditor_finish(TM_AUDIT_PANEL(widget)->auditor);
}

static void
abandon(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    AdwMessageDialog *dialog = tm_dialog_confirm(
        widget, _("Abandon the Audit?"),
        _("It is kept as incomplete, with its findings so far. It cannot be taken up again."),
        _("_Keep Reading"), _("_Abandon"));

    g_signal_connect_object(dialog, "response::accept", G_CALLBACK(tm_auditor_abandon),
                            TM_AUDIT_PANEL(widget)->auditor, G_CONNECT_SWAPPED);
}

static void
export_audit(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmAuditPanel *self = TM_AUDIT_PANEL(widget);
    g_autofree gchar *name = tm_term_name_audit(self->audit_id);

    tm_export_dialog_present(widget, &(const TmReportRequest){.audit_id = self->audit_id}, name);
}

static void
tm_audit_panel_class_init(TmAuditPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_PANEL_CLASS(klass)->refresh = refresh;
    g_type_ensure(TM_TYPE_FIGURE);
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_ROW_VIEW);
    gtk_widget_class_install_action(widget_class, "audit.finish", NULL, finish);
    gtk_widget_class_install_action(widget_class, "audit.abandon", NULL, abandon);
    gtk_widget_class_install_action(widget_class, "audit.export", NULL, export_audit);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/audit-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmAuditPanel, audit_title);
    gtk_widget_class_bind_template_child(widget_class, TmAuditPanel, audit_result);
    gtk_widget_class_bind_template_child(widget_class, TmAuditPanel, audit_facts);
    gtk_widget_class_bind_template_child(widget_class, TmAuditPanel, finding_kind);
    gtk_widget_class_bind_template_child(widget_class, TmAuditPanel, live_buttons);
    gtk_widget_class_bind_template_child(widget_class, TmAuditPanel, audit_notice);
    gtk_widget_class_bind_template_child(widget_class, TmAuditPanel, audit_progress);
    gtk_widget_class_bind_template_child(widget_class, TmAuditPanel, sound_figure);
    gtk_widget_class_bind_template_child(widget_class, TmAuditPanel, finding_rows);
    gtk_widget_class_bind_template_callback(widget_class, tm_panel_refresh);
    gtk_widget_class_bind_template_callback(widget_class, on_activated);
    for (gsize kind = 0; kind < TM_N_FINDING_KINDS; kind++)
        gtk_widget_class_bind_template_child_full(
            widget_class, tm_finding_names[kind], FALSE,
            (gssize)(offsetof(TmAuditPanel, kind_figures) + kind * sizeof(TmFigure *)));
}

static void
tm_audit_panel_init(TmAuditPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_row_view_set_up(self->finding_rows, _("Findings"), columns, describe);
}
