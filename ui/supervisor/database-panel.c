#include "supervisor/database-panel.h"

#include <glib/gi18n.h>
#include <glib/gstdio.h>

#include "base/parse.h"
#include "common/authorise.h"
#include "common/dialogs.h"
#include "common/memory.h"
#include "common/notice.h"
#include "common/wording.h"
#include "store/ledger.h"
#include "store/maintenance.h"
#include "store/watch.h"

struct _TmDatabasePanel {
    TmPanel parent;
    AdwActionRow *file_row;
    AdwActionRow *backup_row;
    GtkWidget *backup_spinner;
    GtkWidget *check_spinner;
    GtkWidget *recover_spinner;
    TmNotice *database_notice;
    GtkEditable *skip;

    TmUser user;
    gboolean exists;
    GtkWidget *busy; /* the spinner of the chore that is under way, or NULL */
    GCancellable *checking;
};

G_DEFINE_FINAL_TYPE(TmDatabasePanel, tm_database_panel, TM_TYPE_PANEL)

typedef struct {
    gchar *path;
    guint64 number; /* the file's size, or the serials to skip */
    gchar *last_backup;
    GPtrArray *faults;
} Chore;

static void
free_chore(gpointer data)
{
    g_autofree Chore *chore = data;

    g_free(chore->path);
    g_free(chore->last_backup);
    g_clear_pointer(&chore->faults, g_ptr_array_unref);
}

static void
set_busy(TmDatabasePanel *self, GtkWidget *spinner)
{
    static const gchar *const actions[] = {"database.backup", "database.check", "database.recover"};

    if (self->busy != NULL)
        gtk_widget_hide(self->busy);
    self->busy = spinner;
    if (spinner != NULL)
        gtk_widget_show(spinner);
    for (gsize i = 0; i < G_N_ELEMENTS(actions); i++)
        gtk_widget_action_set_enabled(GTK_WIDGET(self), actions[i],
                                      spinner == NULL && self->exists);
}

/* The window remembers each database's latest backup under this. */
static gchar *
name_key(const TmStore *store)
{
    return g_compute_checksum_for_string(G_CHECKSUM_SHA256, tm_store_get_path(store), -1);
}

static gboolean
read_file(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    g_autofree gchar *key = name_key(store);
    Chore *chore = data;
    GStatBuf status;

    chore->number = g_stat(tm_store_get_path(store), &status) == 0 ? (guint64)status.st_size : 0;
    chore->last_backup = tm_memory_get("backups", key, NULL);
    return TRUE;
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmDatabasePanel *self = TM_DATABASE_PANEL(widget);
    const Chore *chore = data;
    g_autofree gchar *name = g_filename_display_name(tm_panel_get_database(TM_PANEL(self)));
    g_autofree gchar *size = g_format_size(chore->number);
    g_autofree gchar *cause = tm_wording_sentences(error != NULL ? error->message : size);
    g_autofree gchar *last =
        chore->last_backup != NULL
            ? g_strdup_printf(_("Last made in this window: %s"), chore->last_backup)
            : NULL;

    adw_preferences_row_set_title(ADW_PREFERENCES_ROW(self->file_row), name);
    adw_action_row_set_subtitle(self->file_row, tm_source_is_empty(error)
                                                    ? _("It will be made with the first batch")
                                                    : cause);
    adw_action_row_set_subtitle(
        self->backup_row,
        last != NULL ? last : _("Into one file, also during a run. It holds the tags’ passwords."));
    self->exists = !tm_source_is_empty(error);
    set_busy(self, self->busy);
}

static void
refresh(TmPanel *panel)
{
    tm_panel_read(panel, &(const TmWork){read_file, on_read, g_new0(Chore, 1), free_chore});
}

/* The verdict of a check would be taken for that on the database now shown. */
static void
forget(TmPanel *panel)
{
    TmDatabasePanel *self = TM_DATABASE_PANEL(panel);

    tm_notice_set(self->database_notice, TM_NOTICE_INFO, NULL);
    if (self->busy == self->check_spinner) {
        g_cancellable_cancel(self->checking);
        set_busy(self, NULL);
    }
}

/* `work` says what to run; `chore` is its data. */
static void
begin(TmDatabasePanel *self, GtkWidget *spinner, TmWork work, Chore chore)
{
    work.data = g_memdup2(&chore, sizeof chore);
    work.free_data = free_chore;
    work.database = tm_panel_get_database(TM_PANEL(self));
    work.user = &self->user;
    set_busy(self, spinner);
    tm_notice_set(self->database_notice, TM_NOTICE_INFO, NULL);
    tm_work_start(tm_panel_get_station(TM_PANEL(self)), GTK_WIDGET(self), &work);
}

static gboolean
finish(GtkWidget *widget, const gchar *heading, const GError *error)
{
    set_busy(TM_DATABASE_PANEL(widget), NULL);
    if (error != NULL)
        tm_dialog_fail(widget, heading, error);
    else
        tm_station_announce_change(tm_panel_get_station(TM_PANEL(widget)));
    return error == NULL;
}

static gboolean
run_backup(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    const Chore *chore = data;
    g_autofree gchar *key = name_key(store);
    g_autofree gchar *time = tm_wording_minute(g_get_real_time());
    g_autofree gchar *name = g_filename_display_name(chore->path);
    g_autofree gchar *note = g_strjoin(" · ", time, name, NULL);

    if (!tm_store_backup(store, chore->path, error))
        return FALSE;
    tm_memory_set("backups", key, note, NULL);
    return TRUE;
}

static void
on_backed_up(GtkWidget *widget, gpointer data, const GError *error)
{
    if (finish(widget, _("No Backup Was Made"), error))
        tm_toast(widget, _("The backup is complete"));
}

static void
on_file_chosen(GtkWidget *widget, const gchar *path)
{
    TmDatabasePanel *self = TM_DATABASE_PANEL(widget);

    begin(self, self->backup_spinner, (TmWork){run_backup, on_backed_up}, (Chore){g_strdup(path)});
}

static void
choose_file(GtkWidget *widget, const TmUser *user)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree gchar *name = g_date_time_format(now, "tagmill-backup-%F.db");

    TM_DATABASE_PANEL(widget)->user = *user;
    tm_dialog_save_file(widget, _("Back Up To"), name, on_file_chosen);
}

/* It would otherwise take the passwords past the right to export them. */
static void
back_up(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_authorise(tm_panel_get_station(TM_PANEL(widget)), widget, TM_RIGHT_EXPORT_PASSWORDS,
                 choose_file);
}

static gboolean
run_check(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Chore *chore = data;

    tm_store_watch(store, cancellable, NULL);
    chore->faults = tm_store_check(store, error);
    return chore->faults != NULL;
}

static void
on_checked(GtkWidget *widget, gpointer data, const GError *error)
{
    const Chore *chore = data;
    g_autofree gchar *faults = tm_wording_lines(chore->faults);
    g_autofree gchar *text = g_strjoin(
        "\n", _("The database has faults. Stop production, keep the file, and restore a backup."),
        faults, NULL);

    if (finish(widget, _("The Database Cannot Be Checked"), error))
        tm_notice_set(TM_DATABASE_PANEL(widget)->database_notice,
                      *faults != '\0' ? TM_NOTICE_ERROR : TM_NOTICE_INFO,
                      *faults != '\0' ? text : _("The database is sound."));
}

static void
check(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmDatabasePanel *self = TM_DATABASE_PANEL(widget);

    begin(self, self->check_spinner,
          (TmWork){run_check, on_checked, .cancellable = tm_work_renew(&self->checking)},
          (Chore){0});
}

static gboolean
run_recovery(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    return tm_ledger_recover(store, ((const Chore *)data)->number, error);
}

static void
on_recovered(GtkWidget *widget, gpointer data, const GError *error)
{
    if (!finish(widget, _("The Counters Are Unchanged"), error))
        return;
    gtk_editable_set_text(TM_DATABASE_PANEL(widget)->skip, "");
    tm_toast(widget, _("The database is back in use"));
}

static gboolean
read_skip(TmDatabasePanel *self, guint64 *skip, GError **error)
{
    return tm_parse_uint64(gtk_editable_get_text(self->skip), 0, TM_LEDGER_MAX_SKIP, skip, error);
}

static void
on_recovery_accepted(TmDatabasePanel *self)
{
    Chore chore = {0};

    if (read_skip(self, &chore.number, NULL))
        begin(self, self->recover_spinner, (TmWork){run_recovery, on_recovered}, chore);
}

static void
confirm_recovery(GtkWidget *widget, const TmUser *user)
{
    TmDatabasePanel *self = TM_DATABASE_PANEL(widget);
    g_autofree gchar *number = NULL;
    g_autofree gchar *body = NULL;
    guint64 skip = 0;

    read_skip(self, &skip, NULL);
    number = tm_wording_number(skip);
    body = g_strdup_printf(ngettext("Every counter will skip %s serial, and so will each that is "
                                    "begun later. This cannot be undone.",
                                    "Every counter will skip %s serials, and so will each that is "
                                    "begun later. This cannot be undone.",
                                    (gulong)skip),
                           number);
    self->user = *user;
    g_signal_connect_object(
        tm_dialog_confirm(widget, _("Skip Serials?"), body, _("_Cancel"), _("_Skip")),
        "response::accept", G_CALLBACK(on_recovery_accepted), self, G_CONNECT_SWAPPED);
}

static void
recover(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    g_autoptr(GError) error = NULL;
    guint64 skip = 0;

    if (read_skip(TM_DATABASE_PANEL(widget), &skip, &error))
        tm_authorise(tm_panel_get_station(TM_PANEL(widget)), widget, TM_RIGHT_CHANGE_COUNTERS,
                     confirm_recovery);
    else
        tm_dialog_fail(widget, _("Say How Many Serials to Skip"), error);
}

static void
tm_database_panel_finalize(GObject *object)
{
    g_clear_object(&TM_DATABASE_PANEL(object)->checking);
    G_OBJECT_CLASS(tm_database_panel_parent_class)->finalize(object);
}

static void
tm_database_panel_class_init(TmDatabasePanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_database_panel_finalize;
    TM_PANEL_CLASS(klass)->refresh = refresh;
    TM_PANEL_CLASS(klass)->forget = forget;
    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_install_action(widget_class, "database.backup", NULL, back_up);
    gtk_widget_class_install_action(widget_class, "database.check", NULL, check);
    gtk_widget_class_install_action(widget_class, "database.recover", NULL, recover);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/database-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmDatabasePanel, file_row);
    gtk_widget_class_bind_template_child(widget_class, TmDatabasePanel, backup_row);
    gtk_widget_class_bind_template_child(widget_class, TmDatabasePanel, backup_spinner);
    gtk_widget_class_bind_template_child(widget_class, TmDatabasePanel, check_spinner);
    gtk_widget_class_bind_template_child(widget_class, TmDatabasePanel, recover_spinner);
    gtk_widget_class_bind_template_child(widget_class, TmDatabasePanel, database_notice);
    gtk_widget_class_bind_template_child(widget_class, TmDatabasePanel, skip);
}

static void
tm_database_panel_init(TmDatabasePanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    set_busy(self, NULL);
}
