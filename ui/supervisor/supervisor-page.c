#include "supervisor/supervisor-page.h"

#include <glib/gi18n.h>

#include "common/notice.h"
#include "common/sidebar-row.h"
#include "supervisor/audit-form.h"
#include "supervisor/audit-panel.h"
#include "supervisor/auditor.h"
#include "supervisor/audits-panel.h"
#include "supervisor/batch-panel.h"
#include "supervisor/batches-panel.h"
#include "supervisor/counters-panel.h"
#include "supervisor/database-panel.h"
#include "supervisor/rework-panel.h"
#include "supervisor/shifts-panel.h"
#include "supervisor/tag-panel.h"
#include "supervisor/trail-panel.h"

/* Each is made when it is first shown. Those with a title are the sidebar's sections. */
typedef enum {
    PANEL_BATCHES,
    PANEL_SHIFTS,
    PANEL_TAG,
    PANEL_AUDITS,
    PANEL_REWORK,
    PANEL_COUNTERS,
    PANEL_TRAIL,
    PANEL_DATABASE,
    PANEL_BATCH,
    PANEL_AUDIT_FORM,
    PANEL_AUDIT,
    N_PANELS,
} Panel;

static const struct {
    const gchar *name;
    GType (*get_type)(void);
    Panel section;
    const gchar *title;
    const gchar *icon;
} panels[N_PANELS] = {
    {"batches", tm_batches_panel_get_type, PANEL_BATCHES, N_("Batches"), "view-list-symbolic"},
    {"shifts", tm_shifts_panel_get_type, PANEL_SHIFTS, N_("Shift Report"),
     "document-open-recent-symbolic"},
    {"tag", tm_tag_panel_get_type, PANEL_TAG, N_("Find a Tag"), "system-search-symbolic"},
    {"audits", tm_audits_panel_get_type, PANEL_AUDITS, N_("Roll Audits"),
     "selection-mode-symbolic"},
    {"rework", tm_rework_panel_get_type, PANEL_REWORK, N_("Rework"), "edit-undo-symbolic"},
    {"counters", tm_counters_panel_get_type, PANEL_COUNTERS, N_("Counters"),
     "view-list-ordered-symbolic"},
    {"trail", tm_trail_panel_get_type, PANEL_TRAIL, N_("Audit Trail"), "emblem-documents-symbolic"},
    {"database", tm_database_panel_get_type, PANEL_DATABASE, N_("Database"),
     "drive-harddisk-symbolic"},
    {"batch", tm_batch_panel_get_type, PANEL_BATCHES},
    {"audit-form", tm_audit_form_get_type, PANEL_AUDITS},
    {"audit", tm_audit_panel_get_type, PANEL_AUDITS},
};

struct _TmSupervisorPage {
    GtkBox parent;
    GtkListBox *sections;
    GtkWidget *source_box;
    GtkDropDown *source_choice;
    GtkWidget *virtual_banner;
    TmNotice *source_notice;
    GtkStack *panel_stack;

    TmSource *source;
    TmSourceKind kind;                  /* that the panels were opened on */
    TmSourceKind offered[TM_N_SOURCES]; /* in the order of the list */
    guint n_offered;
    gboolean is_syncing; /* the list is following the source, not the user */
    Panel shown;
    GArray *way_back; /* of Panel, each once */
};

G_DEFINE_FINAL_TYPE(TmSupervisorPage, tm_supervisor_page, GTK_TYPE_BOX)

static gpointer
get_panel(TmSupervisorPage *self, Panel panel)
{
    if (gtk_stack_get_child_by_name(self->panel_stack, panels[panel].name) == NULL)
        gtk_stack_add_named(self->panel_stack, g_object_new(panels[panel].get_type(), NULL),
                            panels[panel].name);
    return gtk_stack_get_child_by_name(self->panel_stack, panels[panel].name);
}

/* These change the records, which only the station that made them can. */
static gboolean
needs_own_records(Panel panel)
{
    return panel == PANEL_REWORK || panel == PANEL_COUNTERS || panel == PANEL_DATABASE ||
           panel == PANEL_AUDIT_FORM;
}

static void
show(TmSupervisorPage *self, Panel panel)
{
    if (needs_own_records(panel) && !tm_source_is_own(self->source))
        tm_source_set_kind(self->source, TM_SOURCE_PRODUCTION);
    self->shown = panel;
    gtk_stack_set_visible_child(self->panel_stack, get_panel(self, panel));
    gtk_list_box_select_row(
        self->sections, gtk_list_box_get_row_at_index(self->sections, (gint)panels[panel].section));
    /* The stack has just moved the focus. */
    if (panel == PANEL_TAG)
        gtk_widget_activate_action(get_panel(self, panel), "tag.search", NULL);
}

/* An audit's form is done with once the audit has begun. */
static void
go_on_to(TmSupervisorPage *self, Panel panel)
{
    if (self->shown != PANEL_AUDIT_FORM)
        g_array_append_vals(self->way_back, &self->shown, 1);
    for (guint i = 0; i < self->way_back->len; i++) {
        if (g_array_index(self->way_back, Panel, i) == panel)
            g_array_set_size(self->way_back, i);
    }
    show(self, panel);
}

static void
go_back(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSupervisorPage *self = TM_SUPERVISOR_PAGE(widget);
    const guint steps = self->way_back->len;

    show(self,
         steps > 0 ? g_array_index(self->way_back, Panel, steps - 1) : panels[self->shown].section);
    g_array_set_size(self->way_back, MAX(steps, 1) - 1);
}

static void
open_audit(TmSupervisorPage *self, gint64 id)
{
    tm_audit_panel_set_audit(get_panel(self, PANEL_AUDIT), id);
    go_on_to(self, PANEL_AUDIT);
}

/* While a roll is being read, its section leads to it. */
static void
open_section(TmSupervisorPage *self, Panel section)
{
    const TmRollAudit *live = tm_auditor_get_live(tm_auditor_of(self->source));

    g_array_set_size(self->way_back, 0);
    if (section == PANEL_TAG)
        tm_tag_panel_find(get_panel(self, PANEL_TAG), NULL);
    show(self, section);
    if (section == PANEL_AUDITS && live != NULL)
        open_audit(self, live->id);
}

static void
show_section(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    for (Panel panel = 0; panels[panel].title != NULL; panel++) {
        if (g_str_equal(panels[panel].name, g_variant_get_string(parameter, NULL)))
            open_section(TM_SUPERVISOR_PAGE(widget), panel);
    }
}

static void
show_batch(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSupervisorPage *self = TM_SUPERVISOR_PAGE(widget);

    tm_batch_panel_set_batch(get_panel(self, PANEL_BATCH), g_variant_get_int64(parameter));
    go_on_to(self, PANEL_BATCH);
}

static void
show_record(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSupervisorPage *self = TM_SUPERVISOR_PAGE(widget);

    tm_tag_panel_show_record(get_panel(self, PANEL_TAG), g_variant_get_int64(parameter));
    go_on_to(self, PANEL_TAG);
}

static void
find_tag(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSupervisorPage *self = TM_SUPERVISOR_PAGE(widget);

    tm_tag_panel_find(get_panel(self, PANEL_TAG), g_variant_get_string(parameter, NULL));
    go_on_to(self, PANEL_TAG);
}

static void
show_audit(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    open_audit(TM_SUPERVISOR_PAGE(widget), g_variant_get_int64(parameter));
}

static void
begin_audit(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSupervisorPage *self = TM_SUPERVISOR_PAGE(widget);

    tm_audit_form_set_batch(get_panel(self, PANEL_AUDIT_FORM),
                            g_variant_get_string(parameter, NULL));
    go_on_to(self, PANEL_AUDIT_FORM);
}

static void
begin_rework(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSupervisorPage *self = TM_SUPERVISOR_PAGE(widget);
    const gchar *tag = NULL;
    const gchar *batch = NULL;

    g_variant_get(parameter, "(&s&s)", &tag, &batch);
    tm_rework_panel_set_tag(get_panel(self, PANEL_REWORK), tag, batch);
    go_on_to(self, PANEL_REWORK);
}

static void
refresh(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_source_refresh(TM_SUPERVISOR_PAGE(widget)->source);
}

static void
sync_choice(TmSupervisorPage *self, TmSourceKind chosen)
{
    static const gchar *const titles[TM_N_SOURCES] = {N_("Production"), N_("Virtual Lines"),
                                                      N_("Whole Plant")};
    GtkStringList *list = GTK_STRING_LIST(gtk_drop_down_get_model(self->source_choice));
    const gchar *shown[TM_N_SOURCES + 1] = {NULL};
    guint count = 0;
    guint place = 0;

    for (TmSourceKind kind = 0; kind < TM_N_SOURCES; kind++) {
        if (!tm_source_offers(self->source, kind))
            continue;
        place = kind == chosen ? count : place;
        self->offered[count] = kind;
        shown[count++] = _(titles[kind]);
    }
    self->is_syncing = TRUE;
    if (count != self->n_offered)
        gtk_string_list_splice(list, 0, self->n_offered, shown);
    self->n_offered = count;
    gtk_drop_down_set_selected(self->source_choice, place);
    self->is_syncing = FALSE;
    gtk_widget_set_visible(self->source_box, count > 1);
}

/* A batch's, record's or audit's number means nothing in another database. */
static void
on_source_changed(TmSupervisorPage *self)
{
    const TmSourceKind kind = tm_source_get_kind(self->source);
    const gboolean is_fetching = tm_source_is_fetching(self->source);

    sync_choice(self, is_fetching ? TM_SOURCE_PLANT : kind);
    gtk_widget_set_visible(self->virtual_banner, kind == TM_SOURCE_VIRTUAL);
    tm_notice_set(self->source_notice, is_fetching ? TM_NOTICE_INFO : TM_NOTICE_WARNING,
                  is_fetching ? _("Fetching the plant’s records…")
                              : tm_source_get_warning(self->source));
    if (kind == self->kind)
        return;
    self->kind = kind;
    g_array_set_size(self->way_back, 0);
    if (self->shown == PANEL_TAG)
        tm_tag_panel_drop_record(get_panel(self, PANEL_TAG));
    else if (kind == TM_SOURCE_PLANT && needs_own_records(self->shown))
        show(self, PANEL_BATCHES);
    else if (self->shown != PANEL_AUDIT_FORM)
        show(self, panels[self->shown].section);
}

static void
on_source_chosen(TmSupervisorPage *self)
{
    const guint place = gtk_drop_down_get_selected(self->source_choice);

    if (!self->is_syncing && place < self->n_offered)
        tm_source_set_kind(self->source, self->offered[place]);
}

static void
add_section(TmSupervisorPage *self, Panel panel, GtkShortcutController *shortcuts)
{
    GtkWidget *row = tm_sidebar_add_row(self->sections, panels[panel].icon, _(panels[panel].title));

    gtk_actionable_set_action_target(GTK_ACTIONABLE(row), "s", panels[panel].name);
    gtk_actionable_set_action_name(GTK_ACTIONABLE(row), "supervisor.section");
    gtk_shortcut_controller_add_shortcut(
        shortcuts, gtk_shortcut_new_with_arguments(
                       gtk_keyval_trigger_new(GDK_KEY_1 + panel, GDK_CONTROL_MASK),
                       gtk_named_action_new("supervisor.section"), "s", panels[panel].name));
}

GtkWidget *
tm_supervisor_page_new(TmStation *station)
{
    TmSupervisorPage *self = g_object_new(TM_TYPE_SUPERVISOR_PAGE, NULL);
    GtkEventController *shortcuts = gtk_shortcut_controller_new();

    self->source = tm_source_new(station, GTK_WIDGET(self));
    self->kind = tm_source_get_kind(self->source);
    g_signal_connect_object(self->source, "changed", G_CALLBACK(on_source_changed), self,
                            G_CONNECT_SWAPPED);
    gtk_shortcut_controller_set_scope(GTK_SHORTCUT_CONTROLLER(shortcuts),
                                      GTK_SHORTCUT_SCOPE_GLOBAL);
    for (Panel panel = 0; panels[panel].title != NULL; panel++)
        add_section(self, panel, GTK_SHORTCUT_CONTROLLER(shortcuts));
    gtk_widget_add_controller(GTK_WIDGET(self), shortcuts);
    on_source_changed(self);
    show(self, PANEL_BATCHES);
    return GTK_WIDGET(self);
}

static void
tm_supervisor_page_finalize(GObject *object)
{
    g_array_unref(TM_SUPERVISOR_PAGE(object)->way_back);
    G_OBJECT_CLASS(tm_supervisor_page_parent_class)->finalize(object);
}

static void
tm_supervisor_page_class_init(TmSupervisorPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_supervisor_page_finalize;
    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_install_action(widget_class, "supervisor.section", "s", show_section);
    gtk_widget_class_install_action(widget_class, "supervisor.batch", "x", show_batch);
    gtk_widget_class_install_action(widget_class, "supervisor.record", "x", show_record);
    gtk_widget_class_install_action(widget_class, "supervisor.find", "s", find_tag);
    gtk_widget_class_install_action(widget_class, "supervisor.audit", "x", show_audit);
    gtk_widget_class_install_action(widget_class, "supervisor.new-audit", "s", begin_audit);
    gtk_widget_class_install_action(widget_class, "supervisor.rework", "(ss)", begin_rework);
    gtk_widget_class_install_action(widget_class, "supervisor.back", NULL, go_back);
    gtk_widget_class_install_action(widget_class, "supervisor.refresh", NULL, refresh);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/supervisor-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmSupervisorPage, sections);
    gtk_widget_class_bind_template_child(widget_class, TmSupervisorPage, source_box);
    gtk_widget_class_bind_template_child(widget_class, TmSupervisorPage, source_choice);
    gtk_widget_class_bind_template_child(widget_class, TmSupervisorPage, virtual_banner);
    gtk_widget_class_bind_template_child(widget_class, TmSupervisorPage, panel_stack);
    gtk_widget_class_bind_template_child(widget_class, TmSupervisorPage, source_notice);
    gtk_widget_class_bind_template_callback(widget_class, on_source_chosen);
}

static void
tm_supervisor_page_init(TmSupervisorPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->way_back = g_array_new(FALSE, FALSE, sizeof(Panel));
}
