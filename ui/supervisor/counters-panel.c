#include "supervisor/counters-panel.h"

#include <glib/gi18n.h>

#include "base/fold.h"
#include "common/authorise.h"
#include "common/dialogs.h"
#include "common/notice.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "store/counters.h"
#include "supervisor/import-dialog.h"
#include "supervisor/range-dialog.h"
#include "supervisor/row-view.h"

/* A counter is running low once less than this share of its serials is left. */
#define LOW_SHARE 0.1
#define MAX_SPANS_SHOWN 20

struct _TmCountersPanel {
    TmPanel parent;
    GtkEditable *counter_search;
    TmNotice *counter_notice;
    TmRowView *counter_rows;
    GtkWidget *counter_spinner;

    GPtrArray *counters; /* of TmCounter; may be NULL */
    gchar *picked;       /* the counter that the range's dialog starts with */
    TmUser user;
};

G_DEFINE_FINAL_TYPE(TmCountersPanel, tm_counters_panel, TM_TYPE_PANEL)

static const TmRowColumn columns[] = {
    {N_("Counter"), 19, TM_CELL_WIDE},
    {N_("Next"), 10, TM_CELL_NUMBER},
    {N_("Left"), 15, TM_CELL_NUMBER},
    {N_("Supply"), 8, TM_CELL_STATE},
    {N_("Recipe"), 12, TM_CELL_WIDE},
    {N_("Spent Elsewhere"), 14, TM_CELL_WIDE},
    {NULL},
};

static gchar *
list_spans(const GArray *spans)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < MIN(spans->len, MAX_SPANS_SHOWN); i++) {
        const TmSerialSpan *span = &g_array_index(spans, TmSerialSpan, i);

        g_string_append_printf(text, "%s%" G_GUINT64_FORMAT "–%" G_GUINT64_FORMAT,
                               i > 0 ? ", " : "", span->first, span->last);
    }
    g_string_append(text, spans->len > MAX_SPANS_SHOWN ? ", …" : "");
    return g_string_free(text, FALSE);
}

static TmRowText
describe(const TmCounter *counter)
{
    const gboolean has_end = counter->recipe_name != NULL;
    const gdouble share =
        (gdouble)counter->left / ((gdouble)counter->last - (gdouble)counter->first + 1);
    TmRowText text = {{g_strdup(counter->name),
                       counter->is_used ? tm_wording_number(counter->next) : NULL,
                       has_end ? tm_wording_number(counter->left) : NULL, NULL,
                       g_strdup(counter->recipe_name), list_spans(counter->imported)}};
    const gchar *supply = counter->is_used ? _("Unknown") : _("Unused");

    text.style = "dim-label";
    if (has_end) {
        supply = counter->left == 0 ? _("Used up") : share < LOW_SHARE ? _("Low") : _("Ample");
        text.style = counter->left == 0 ? "error" : share < LOW_SHARE ? "warning" : "success";
    }
    text.cells[3] = g_strdup(supply);
    return text;
}

static void
show_counters(TmCountersPanel *self)
{
    g_autofree gchar *wanted = tm_editable_read(self->counter_search);
    g_autoptr(GArray) texts = tm_row_texts_new(0);
    const guint count = self->counters != NULL ? self->counters->len : 0;

    for (guint i = 0; i < count; i++) {
        const TmCounter *counter = g_ptr_array_index(self->counters, i);

        if (tm_fold_contains(counter->name, wanted) ||
            (counter->recipe_name != NULL && tm_fold_contains(counter->recipe_name, wanted)))
            g_array_append_vals(texts, (const TmRowText[]){describe(counter)}, 1);
    }
    if (count > 0)
        tm_row_view_set_empty(self->counter_rows, _("No Counter Matches"),
                              _("Try a part of the GTIN, or of the recipe’s name."));
    else
        tm_row_view_set_empty(
            self->counter_rows, _("No Counters Yet"),
            _("A product gets its counter with its first tag. If another supplier has numbered it "
              "before, first mark their serials as spent."));
    tm_row_view_show_texts(self->counter_rows, texts, NULL);
}

static gboolean
read_counters(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_load(error);
    GPtrArray **counters = data;

    *counters = catalogue != NULL ? tm_store_get_counters(store, catalogue, error) : NULL;
    return *counters != NULL;
}

static void
free_reading(gpointer data)
{
    g_autofree GPtrArray **counters = data;

    g_clear_pointer(counters, g_ptr_array_unref);
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmCountersPanel *self = TM_COUNTERS_PANEL(widget);

    g_clear_pointer(&self->counters, g_ptr_array_unref);
    self->counters = g_steal_pointer((GPtrArray **)data);
    show_counters(self);
    if (error != NULL)
        tm_row_view_show_texts(self->counter_rows, NULL, error);
}

static void
refresh(TmPanel *panel)
{
    tm_panel_read(panel,
                  &(const TmWork){read_counters, on_read, g_new0(GPtrArray *, 1), free_reading});
}

static void
forget(TmPanel *panel)
{
    TmCountersPanel *self = TM_COUNTERS_PANEL(panel);

    g_clear_pointer(&self->counters, g_ptr_array_unref);
    tm_notice_set(self->counter_notice, TM_NOTICE_INFO, NULL);
    tm_row_view_wait(self->counter_rows);
}

typedef struct {
    TmSpending *spending;
    guint64 n_given;
} Change;

static void
free_change(gpointer data)
{
    g_autofree Change *change = data;

    tm_spending_free(change->spending);
}

static void
set_busy(TmCountersPanel *self, gboolean is_busy)
{
    gtk_widget_set_visible(self->counter_spinner, is_busy);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "counters.spend", !is_busy);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "counters.import", !is_busy);
}

static gboolean
store_change(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Change *change = data;

    return tm_spending_store(change->spending, store, &change->n_given, error);
}

static void
on_stored(GtkWidget *widget, gpointer data, const GError *error)
{
    TmCountersPanel *self = TM_COUNTERS_PANEL(widget);
    const Change *change = data;
    g_autofree gchar *number = tm_wording_number(change->n_given);
    g_autofree gchar *warning = g_strdup_printf(
        ngettext("This station has already given %s of them to a tag, which may be a duplicate.",
                 "This station has already given %s of them to tags, which may be duplicates.",
                 (gulong)change->n_given),
        number);

    set_busy(self, FALSE);
    if (error != NULL) {
        tm_dialog_fail(widget, _("Nothing Was Marked as Spent"), error);
        return;
    }
    tm_toast(widget, "%s", change->spending->detail);
    tm_notice_set(self->counter_notice, TM_NOTICE_WARNING, change->n_given > 0 ? warning : NULL);
    tm_station_announce_change(tm_panel_get_station(TM_PANEL(self)));
}

/* Takes `spending`, which may be NULL. */
static void
spend(TmCountersPanel *self, TmSpending *spending)
{
    const Change change = {spending};

    if (spending == NULL)
        return;
    set_busy(self, TRUE);
    tm_work_start(tm_panel_get_station(TM_PANEL(self)), GTK_WIDGET(self),
                  &(const TmWork){store_change, on_stored, g_memdup2(&change, sizeof change),
                                  free_change, tm_panel_get_database(TM_PANEL(self)),
                                  TM_STORE_CREATE, &self->user});
}

/* A station that has only been tried out shows its virtual lines, which is just when a product is
 * taken over. */
static void
await_word(TmCountersPanel *self, AdwMessageDialog *dialog, GCallback on_accepted)
{
    TmStation *station = tm_panel_get_station(TM_PANEL(self));

    if (!g_str_equal(tm_panel_get_database(TM_PANEL(self)),
                     tm_station_get_database(station, FALSE)))
        adw_message_dialog_set_body(
            dialog, _("This is for virtual lines only: real tags could still be given them. For "
                      "real tags, first choose Production at the foot of the sidebar."));
    g_signal_connect_object(dialog, "response::accept", on_accepted, self, G_CONNECT_SWAPPED);
}

static void
on_range_accepted(TmCountersPanel *self, const gchar *response, TmRangeDialog *dialog)
{
    spend(self, tm_range_dialog_read(dialog, NULL));
}

static void
ask_for_range(GtkWidget *widget, const TmUser *user)
{
    TmCountersPanel *self = TM_COUNTERS_PANEL(widget);

    self->user = *user;
    await_word(self,
               ADW_MESSAGE_DIALOG(tm_range_dialog_present(widget, self->counters, self->picked)),
               G_CALLBACK(on_range_accepted));
}

static void
begin_range(TmCountersPanel *self, const gchar *counter)
{
    g_free(self->picked);
    self->picked = g_strdup(counter);
    tm_authorise(tm_panel_get_station(TM_PANEL(self)), GTK_WIDGET(self), TM_RIGHT_CHANGE_COUNTERS,
                 ask_for_range);
}

static void
mark_range(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    begin_range(TM_COUNTERS_PANEL(widget), "");
}

static void
on_activated(TmCountersPanel *self, TmRow *row)
{
    if (!gtk_widget_get_visible(self->counter_spinner))
        begin_range(self, tm_row_get_text(row)->cells[0]);
}

static void
on_list_accepted(TmCountersPanel *self, const gchar *response, TmImportDialog *dialog)
{
    spend(self, tm_import_dialog_take(dialog));
}

static void
on_list_chosen(GtkWidget *widget, const gchar *path)
{
    TmImportDialog *dialog =
        tm_import_dialog_present(widget, tm_panel_get_station(TM_PANEL(widget)), path);

    await_word(TM_COUNTERS_PANEL(widget), ADW_MESSAGE_DIALOG(dialog), G_CALLBACK(on_list_accepted));
}

static void
choose_list(GtkWidget *widget, const TmUser *user)
{
    TmCountersPanel *self = TM_COUNTERS_PANEL(widget);

    self->user = *user;
    tm_dialog_choose_list(widget, _("Choose a List with a Column “epc”, or “gtin” and “serial”"),
                          on_list_chosen);
}

static void
import_list(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_authorise(tm_panel_get_station(TM_PANEL(widget)), widget, TM_RIGHT_CHANGE_COUNTERS,
                 choose_list);
}

static void
focus_search(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    gtk_widget_grab_focus(GTK_WIDGET(TM_COUNTERS_PANEL(widget)->counter_search));
}

static void
tm_counters_panel_finalize(GObject *object)
{
    TmCountersPanel *self = TM_COUNTERS_PANEL(object);

    g_clear_pointer(&self->counters, g_ptr_array_unref);
    g_free(self->picked);
    G_OBJECT_CLASS(tm_counters_panel_parent_class)->finalize(object);
}

static void
tm_counters_panel_class_init(TmCountersPanelClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_counters_panel_finalize;
    TM_PANEL_CLASS(klass)->refresh = refresh;
    TM_PANEL_CLASS(klass)->forget = forget;
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_ROW_VIEW);
    gtk_widget_class_install_action(widget_class, "counters.spend", NULL, mark_range);
    gtk_widget_class_install_action(widget_class, "counters.import", NULL, import_list);
    gtk_widget_class_install_action(widget_class, "counters.search", NULL, focus_search);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/counters-panel.ui");
    gtk_widget_class_bind_template_child(widget_class, TmCountersPanel, counter_search);
    gtk_widget_class_bind_template_child(widget_class, TmCountersPanel, counter_notice);
    gtk_widget_class_bind_template_child(widget_class, TmCountersPanel, counter_rows);
    gtk_widget_class_bind_template_child(widget_class, TmCountersPanel, counter_spinner);
    gtk_widget_class_bind_template_callback(widget_class, show_counters);
    gtk_widget_class_bind_template_callback(widget_class, on_activated);
}

static void
tm_counters_panel_init(TmCountersPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_row_view_set_up(self->counter_rows, _("Counters"), columns, NULL);
}
