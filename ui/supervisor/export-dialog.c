#include "supervisor/export-dialog.h"

#include <glib/gi18n.h>

#include "common/authorise.h"
#include "common/choice.h"
#include "common/dialogs.h"
#include "common/memory.h"
#include "common/notice.h"
#include "common/picker.h"
#include "report/passwords.h"
#include "store/watch.h"
#include "supervisor/source.h"

#define PROGRESS_INTERVAL_MS 100
#define PASSWORDS "passwords"

static const struct {
    const gchar *name;
    const gchar *suffix;
    const gchar *title;
    const gchar *description;
} formats[] = {
    {"pdf", ".pdf", N_("PDF Document"),
     N_("To print or sign: the counts, and what lies behind them")},
    {"pack", ".zip", N_("Delivery Pack"),
     N_("For the customer: the certificate and the tags to deliver, as a ZIP archive")},
    {"xlsx", ".xlsx", N_("Excel Workbook"), N_("A summary sheet, and a row for each record")},
    {"csv", ".csv", N_("CSV Table"), N_("A row for each record, for other programs")},
    {"json", ".json", N_("JSON Document"), N_("The totals and every record, for other programs")},
    {"epcis", ".jsonld", N_("EPCIS 2.0 Events"),
     N_("Commissioning events for the tags to deliver")},
    {PASSWORDS, "-passwords.csv", N_("Passwords"),
     N_("The tags’ access and kill passwords. The export goes into the audit trail.")},
};

/* The dialog and the work share it. */
typedef struct {
    TmReportRequest request; /* with no format for passwords */
    gboolean takes_all;
    gchar *path;
    TmProgress progress;
} Export;

struct _TmExportDialog {
    AdwWindow parent;
    AdwWindowTitle *export_title;
    GtkWidget *export_form;
    TmPicker *export_format;
    GtkLabel *format_description;
    GtkWidget *spreadsheet_row;
    GtkSwitch *for_spreadsheet;
    GtkWidget *all_row;
    GtkSwitch *takes_all;
    GtkWidget *sheet_row;
    GtkSpinButton *sheet_rows;
    GtkProgressBar *export_progress;
    TmNotice *export_notice;

    GtkWidget *panel; /* weak */
    TmStation *station;
    gchar *database;
    TmReportRequest subject;
    TmUser user;
    Export *export; /* NULL unless one is under way */
    GCancellable *cancellable;
    guint timer;
};

G_DEFINE_FINAL_TYPE(TmExportDialog, tm_export_dialog, ADW_TYPE_WINDOW)

static void
clear_export(gpointer export)
{
    g_free(((Export *)export)->path);
}

static void
release_export(gpointer export)
{
    g_rc_box_release_full(export, clear_export);
}

static gsize
get_format(TmExportDialog *self)
{
    gsize index = G_N_ELEMENTS(formats) - 1;

    while (index > 0 && !g_str_equal(formats[index].name, tm_picker_get_value(self->export_format)))
        index--;
    return index;
}

static gboolean
has_format(TmExportDialog *self, const gchar *name)
{
    return g_str_equal(formats[get_format(self)].name, name);
}

static void
on_format_changed(TmExportDialog *self)
{
    gtk_label_set_text(self->format_description, _(formats[get_format(self)].description));
    gtk_widget_set_visible(self->spreadsheet_row,
                           has_format(self, "csv") || has_format(self, PASSWORDS));
    gtk_widget_set_visible(self->all_row, has_format(self, PASSWORDS));
    gtk_widget_set_visible(self->sheet_row, has_format(self, "xlsx") || has_format(self, "pack"));
}

static gboolean
run_export(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Export *export = data;
    const TmPasswordExport options = {export->takes_all, export->request.is_for_spreadsheet};
    g_autoptr(TmBatch) batch = NULL;

    tm_store_watch(store, cancellable, &export->progress);
    if (export->request.format != NULL)
        return tm_report_export(store, &export->request, export->path, error);
    batch = tm_store_get_batch(store, export->request.scope.batch_id, error);
    return batch != NULL && tm_passwords_export(store, batch, options, export->path, error);
}

/* A workbook is packed, and a certificate drawn, after the last record. */
static gboolean
show_progress(gpointer data)
{
    TmExportDialog *self = data;
    const gdouble share = tm_progress_get_share(&self->export->progress);

    gtk_progress_bar_set_text(self->export_progress, share < 0   ? _("Exporting…")
                                                     : share < 1 ? NULL
                                                                 : _("Finishing…"));
    if (share >= 0 && share < 1)
        gtk_progress_bar_set_fraction(self->export_progress, share);
    else
        gtk_progress_bar_pulse(self->export_progress);
    return G_SOURCE_CONTINUE;
}

/* A long export must not keep the operator from the line. */
static void
show_busy(TmExportDialog *self, gboolean is_busy)
{
    gtk_window_set_modal(GTK_WINDOW(self), !is_busy);
    gtk_widget_set_sensitive(self->export_form, !is_busy);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "export.save", !is_busy);
    gtk_widget_set_visible(GTK_WIDGET(self->export_progress), is_busy);
}

static void
drop_export(TmExportDialog *self)
{
    g_clear_handle_id(&self->timer, g_source_remove);
    g_clear_pointer(&self->export, release_export);
}

static void
on_exported(GtkWidget *widget, gpointer data, const GError *error)
{
    TmExportDialog *self = TM_EXPORT_DIALOG(widget);
    g_autofree gchar *name = g_filename_display_basename(((const Export *)data)->path);

    drop_export(self);
    if (error != NULL) {
        show_busy(self, FALSE);
        tm_notice_set(self->export_notice, TM_NOTICE_ERROR,
                      tm_source_is_empty(error) ? _("There are no records to export yet.")
                                                : error->message);
        return;
    }
    if (self->panel != NULL)
        tm_toast(self->panel, _("Exported “%s”"), name);
    gtk_window_destroy(GTK_WINDOW(self));
}

static void
on_file_chosen(GtkWidget *widget, const gchar *path)
{
    g_autoptr(TmExportDialog) self = g_object_ref(TM_EXPORT_DIALOG(widget));
    Export *export = g_rc_box_new0(Export);

    export->request = self->subject;
    if (!has_format(self, PASSWORDS)) {
        export->request.format = tm_report_format_find(formats[get_format(self)].name, NULL);
        tm_memory_note("supervisor", "format", formats[get_format(self)].name);
    }
    export->request.is_for_spreadsheet = gtk_widget_get_visible(self->spreadsheet_row) &&
                                         gtk_switch_get_active(self->for_spreadsheet);
    export->request.sheet_rows = (guint)gtk_spin_button_get_value_as_int(self->sheet_rows);
    export->takes_all = gtk_switch_get_active(self->takes_all);
    export->path = g_strdup(path);
    self->export = export;
    self->timer = g_timeout_add(PROGRESS_INTERVAL_MS, show_progress, self);
    tm_notice_set(self->export_notice, TM_NOTICE_INFO, NULL);
    show_progress(self);

    const TmWork work = {run_export,
                         on_exported,
                         g_rc_box_acquire(export),
                         release_export,
                         self->database,
                         .user = &self->user,
                         .cancellable = tm_work_renew(&self->cancellable)};

    show_busy(self, TRUE);
    tm_work_start(self->station, widget, &work);
}

static void
choose_file(GtkWidget *widget, const TmUser *user)
{
    TmExportDialog *self = TM_EXPORT_DIALOG(widget);
    g_autofree gchar *name = g_strconcat(adw_window_title_get_subtitle(self->export_title),
                                         formats[get_format(self)].suffix, NULL);

    self->user = *user;
    /* A memory stick's file system takes none of these. */
    tm_dialog_save_file(widget, _("Export To"), g_strdelimit(name, ":\\*?\"<>|", '-'),
                        on_file_chosen);
}

static void
save(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmExportDialog *self = TM_EXPORT_DIALOG(widget);

    if (has_format(self, PASSWORDS))
        tm_authorise(self->station, widget, TM_RIGHT_EXPORT_PASSWORDS, choose_file);
    else
        choose_file(widget, tm_station_get_user(self->station));
}

static gboolean
suits(const TmReportRequest *subject, TmSource *source, const gchar *name)
{
    if (g_str_equal(name, PASSWORDS))
        return subject->scope.batch_id != 0 && tm_source_is_own(source);
    return subject->audit_id == 0 ||
           tm_report_format_suits_audit(tm_report_format_find(name, NULL));
}

void
tm_export_dialog_present(GtkWidget *panel, const TmReportRequest *subject, const gchar *name)
{
    TmExportDialog *self =
        g_object_new(TM_TYPE_EXPORT_DIALOG, "transient-for", gtk_widget_get_root(panel), NULL);
    g_autoptr(GPtrArray) choices = tm_choices_new();
    g_autofree gchar *usual = tm_memory_get("supervisor", "format", "");
    g_autofree gchar *valid_name = g_utf8_make_valid(name, -1);

    g_set_weak_pointer(&self->panel, panel);
    self->station = g_object_ref(tm_source_get_station(tm_source_of(panel)));
    self->database = g_strdup(tm_source_get_database(tm_source_of(panel)));
    self->subject = *subject;
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (!suits(subject, tm_source_of(panel), formats[i].name))
            continue;
        tm_choices_add(choices, formats[i].name, _(formats[i].title), "");
        if (g_str_equal(usual, formats[i].name))
            tm_picker_set_value(self->export_format, usual);
    }
    tm_picker_set_choices(self->export_format, choices);
    adw_window_title_set_subtitle(self->export_title, valid_name);
    gtk_window_present(GTK_WINDOW(self));
}

static void
tm_export_dialog_unmap(GtkWidget *widget)
{
    TmExportDialog *self = TM_EXPORT_DIALOG(widget);

    if (self->export != NULL && self->panel != NULL && gtk_widget_get_root(self->panel) != NULL)
        tm_toast(self->panel, _("The export was cancelled"));
    g_cancellable_cancel(self->cancellable);
    drop_export(self);
    GTK_WIDGET_CLASS(tm_export_dialog_parent_class)->unmap(widget);
}

static void
tm_export_dialog_finalize(GObject *object)
{
    TmExportDialog *self = TM_EXPORT_DIALOG(object);

    g_clear_weak_pointer(&self->panel);
    g_clear_object(&self->station);
    g_clear_object(&self->cancellable);
    g_free(self->database);
    G_OBJECT_CLASS(tm_export_dialog_parent_class)->finalize(object);
}

static void
tm_export_dialog_class_init(TmExportDialogClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_export_dialog_finalize;
    widget_class->unmap = tm_export_dialog_unmap;
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "export.save", NULL, save);
    gtk_widget_class_add_binding_action(widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/export-dialog.ui");
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, export_title);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, export_form);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, export_format);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, format_description);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, spreadsheet_row);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, for_spreadsheet);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, all_row);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, takes_all);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, sheet_row);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, sheet_rows);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, export_progress);
    gtk_widget_class_bind_template_child(widget_class, TmExportDialog, export_notice);
    gtk_widget_class_bind_template_callback(widget_class, on_format_changed);
}

static void
tm_export_dialog_init(TmExportDialog *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_spin_button_set_range(self->sheet_rows, 1, TM_MAX_SHEET_ROWS);
    gtk_spin_button_set_value(self->sheet_rows, TM_MAX_SHEET_ROWS);
    tm_memory_bind("supervisor", "for-spreadsheet", G_OBJECT(self->for_spreadsheet), "active");
}
