#include "recipes/rehearsal-view.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/choice.h"
#include "common/memory.h"
#include "common/notice.h"
#include "common/picker.h"
#include "common/runner.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "station/rehearsal.h"

typedef enum {
    COLUMN_OUTCOME = 1,
    COLUMN_EPC,
    COLUMN_USER,
    COLUMN_DETAIL,
} Column;

/* One chip's turn. The runner's threads use it. */
typedef struct {
    TmTrial *trial;
    const TmChip *chip;
    gchar *family;
    guint64 count;
    TmRehearsal *rehearsal;
} Turn;

struct _TmRehearsalView {
    AdwBin parent;
    TmPicker *family;
    GtkSpinButton *count;
    GtkWidget *start_button;
    GtkWidget *stop_button;
    GtkWidget *settings;
    TmNotice *outcome;
    GtkListBox *rows;

    TmDocument *document;
    TmRunner *runner;
    TmTrial *trial;   /* that the rows are of; may be NULL */
    GPtrArray *chips; /* NULL unless a rehearsal is under way */
    TmTable *results;
    TmEvent *verdict;
    guint n_passed;
};

G_DEFINE_FINAL_TYPE(TmRehearsalView, tm_rehearsal_view, ADW_TYPE_BIN)

static TmLaunch *
launch_turn(gpointer data, GError **error)
{
    Turn *turn = data;
    const TmOrderRequest request = tm_trial_get_request(turn->trial);

    turn->rehearsal = tm_rehearsal_new(&request, turn->chip, turn->family, turn->count, error);
    return turn->rehearsal != NULL ? turn->rehearsal->launch : NULL;
}

static gboolean
close_turn(TmLaunch *launch, gpointer data, GError **error)
{
    g_clear_pointer(&((Turn *)data)->rehearsal, tm_rehearsal_free);
    return TRUE;
}

static void
free_turn(Turn *turn)
{
    tm_trial_unref(turn->trial);
    g_free(turn->family);
    g_free(turn);
}

static const gchar *
get_family(TmRehearsalView *self)
{
    return *tm_picker_get_value(self->family) != '\0' ? tm_picker_get_value(self->family) : NULL;
}

static void
show_buttons(TmRehearsalView *self)
{
    const gboolean is_busy =
        self->chips != NULL || tm_runner_get_phase(self->runner) != TM_PHASE_IDLE;

    gtk_widget_set_visible(self->start_button, !is_busy);
    gtk_widget_set_visible(self->stop_button, is_busy);
    gtk_widget_set_sensitive(self->settings, !is_busy);
}

static void
finish(TmRehearsalView *self)
{
    const guint count = self->chips->len;
    const gboolean has_passed = self->n_passed == count;
    g_autofree gchar *text =
        has_passed ? g_strdup_printf(ngettext("The recipe passed on %u chip.",
                                              "The recipe passed on each of %u chips.", count),
                                     count)
                   : g_strdup_printf(ngettext("The recipe failed on %u of %u chip.",
                                              "The recipe failed on %u of %u chips.", count),
                                     count - self->n_passed, count);

    tm_notice_set(self->outcome, has_passed ? TM_NOTICE_INFO : TM_NOTICE_ERROR, text);
    if (has_passed)
        tm_document_mark_rehearsed(self->document, self->trial->source.text);
    g_clear_pointer(&self->chips, g_ptr_array_unref);
}

static void
take_turn(TmRehearsalView *self)
{
    const TmChip *chip = g_ptr_array_index(self->chips, self->results->rows->len);
    const Turn turn = {
        tm_trial_ref(self->trial), chip, g_strdup(get_family(self)),
        MIN((guint64)gtk_spin_button_get_value_as_int(self->count), self->trial->report.total)};
    g_autofree gchar *text = g_strdup_printf(_("Rehearsing on %s, chip %u of %u…"), chip->name,
                                             self->results->rows->len + 1, self->chips->len);

    tm_notice_set(self->outcome, TM_NOTICE_INFO, text);
    g_clear_pointer(&self->verdict, tm_event_unref);
    tm_runner_start(self->runner,
                    &(const TmRunnerJob){launch_turn, close_turn, g_memdup2(&turn, sizeof turn),
                                         (GDestroyNotify)free_turn});
}

static void
on_phase_changed(TmRehearsalView *self)
{
    if (self->chips != NULL && tm_runner_get_phase(self->runner) == TM_PHASE_IDLE) {
        if (self->results->rows->len < self->chips->len)
            take_turn(self);
        else
            finish(self);
    }
    show_buttons(self);
}

/* `end` is the last event, and NULL after a refusal. */
static void
add_result(TmRehearsalView *self, const GError *refusal, const TmEvent *end)
{
    const guint index = self->results->rows->len;
    const TmChip *chip = g_ptr_array_index(self->chips, index);
    const gboolean has_passed =
        tm_rehearsal_add_result(self->results, chip, refusal, self->verdict) && end != NULL &&
        end->status.state == TM_STATE_DONE;
    const gchar *epc = tm_table_get(self->results, index, COLUMN_EPC);
    const gchar *detail = tm_table_get(self->results, index, COLUMN_DETAIL);
    g_autofree gchar *outcome =
        tm_wording_title(tm_table_get(self->results, index, COLUMN_OUTCOME));
    g_autofree gchar *title =
        g_strdup_printf("%s %s: %s", chip->vendor, chip->name, has_passed ? _("Passed") : outcome);
    g_autofree gchar *subtitle = NULL;
    AdwActionRow *row =
        g_object_new(ADW_TYPE_ACTION_ROW, "use-markup", FALSE, "subtitle-lines", 4, "icon-name",
                     has_passed ? "emblem-ok-symbolic" : "dialog-error-symbolic", NULL);

    if (has_passed)
        detail = *epc != '\0' ? epc : tm_table_get(self->results, index, COLUMN_USER);
    else if (*detail == '\0' && end != NULL)
        detail = end->message;
    subtitle = tm_wording_sentences(detail);
    g_object_set(row, "title", title, "subtitle", subtitle, NULL);
    gtk_widget_add_css_class(GTK_WIDGET(row), has_passed ? "rehearsed" : "faulty");
    gtk_list_box_append(self->rows, GTK_WIDGET(row));
    gtk_widget_set_visible(GTK_WIDGET(self->rows), TRUE);
    self->n_passed += has_passed ? 1 : 0;
}

static void
on_launched(TmRehearsalView *self, const GError *error)
{
    if (self->chips != NULL && error != NULL)
        add_result(self, error, NULL);
}

static void
on_event(TmRehearsalView *self, TmEvent *event)
{
    if (event->kind == TM_EVENT_VERDICT) {
        g_clear_pointer(&self->verdict, tm_event_unref);
        self->verdict = tm_event_ref(event);
    } else if (self->chips != NULL && tm_engine_state_is_final(event->status.state)) {
        add_result(self, NULL, event);
    }
}

static void
halt(TmRehearsalView *self)
{
    if (self->chips != NULL)
        tm_notice_set(self->outcome, TM_NOTICE_WARNING, _("The rehearsal was stopped."));
    g_clear_pointer(&self->chips, g_ptr_array_unref);
    tm_runner_stop(self->runner, "the rehearsal was stopped");
}

static void
clear(TmRehearsalView *self)
{
    halt(self);
    tm_list_box_clear(self->rows);
    gtk_widget_set_visible(GTK_WIDGET(self->rows), FALSE);
    tm_notice_set(self->outcome, TM_NOTICE_INFO, NULL);
    g_ptr_array_set_size(self->results->rows, 0);
    g_clear_pointer(&self->trial, tm_trial_unref);
    self->n_passed = 0;
}

static void
on_changed(TmRehearsalView *self)
{
    if (self->trial == NULL ||
        g_strcmp0(self->trial->source.text, tm_document_get_source(self->document)->text) != 0)
        clear(self);
}

static GPtrArray *
list_chips(TmRehearsalView *self, const TmTrial *trial, GError **error)
{
    if (trial->draft->faults->len > 0)
        tm_set_refusal(error, "mend the recipe’s faults first");
    else if (trial->draft->needs_site_key)
        tm_set_refusal(error, "this station needs the site key first");
    else if (trial->order == NULL || (trial->draft->needs_list && trial->order->list == NULL))
        tm_set_refusal(error, "choose an order list that has no faults first");
    else
        return tm_rehearsal_list_chips(trial->order, &trial->report, get_family(self), error);
    return NULL;
}

static void
start_checked(GtkWidget *widget)
{
    TmRehearsalView *self = TM_REHEARSAL_VIEW(widget);
    g_autoptr(GError) error = NULL;

    if (tm_runner_get_phase(self->runner) != TM_PHASE_IDLE)
        return;
    clear(self);
    gtk_spin_button_update(self->count);
    self->trial = tm_trial_ref(tm_document_get_trial(self->document));
    self->chips = list_chips(self, self->trial, &error);
    if (self->chips != NULL)
        take_turn(self);
    else
        tm_notice_set(self->outcome, TM_NOTICE_ERROR, error->message);
}

void
tm_rehearsal_view_start(TmRehearsalView *self)
{
    tm_document_after_check(self->document, GTK_WIDGET(self), start_checked);
}

static void
stop(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    halt(TM_REHEARSAL_VIEW(widget));
}

void
tm_rehearsal_view_bind(TmRehearsalView *self, TmDocument *document)
{
    TmStation *station = tm_document_get_station(document);
    g_autoptr(GPtrArray) families = tm_choices_new();

    self->document = document;
    self->runner = tm_runner_new(station);
    tm_choices_add(families, "", _("The first that suits each chip"), "");
    for (const TmFamily *family = tm_families; family->name != NULL; family++)
        tm_choices_add(families, family->name, family->title, tm_air_band_names[family->air]);
    tm_picker_set_choices(self->family, families);
    gtk_spin_button_set_value(self->count, TM_REHEARSAL_TAGS);
    tm_memory_bind("recipes", "rehearsal-family", G_OBJECT(self->family), "value");
    g_signal_connect_object(self->runner, "launched", G_CALLBACK(on_launched), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->runner, "event", G_CALLBACK(on_event), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(self->runner, "phase-changed", G_CALLBACK(on_phase_changed), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(station, "stop", G_CALLBACK(halt), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "changed", G_CALLBACK(on_changed), self, G_CONNECT_SWAPPED);
}

static void
tm_rehearsal_view_finalize(GObject *object)
{
    TmRehearsalView *self = TM_REHEARSAL_VIEW(object);

    g_clear_pointer(&self->verdict, tm_event_unref);
    tm_table_free(self->results);
    g_clear_pointer(&self->chips, g_ptr_array_unref);
    g_clear_pointer(&self->trial, tm_trial_unref);
    g_clear_object(&self->runner);
    G_OBJECT_CLASS(tm_rehearsal_view_parent_class)->finalize(object);
}

static void
tm_rehearsal_view_class_init(TmRehearsalViewClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_rehearsal_view_finalize;
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "rehearsal.stop", NULL, stop);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/rehearsal-view.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRehearsalView, family);
    gtk_widget_class_bind_template_child(widget_class, TmRehearsalView, count);
    gtk_widget_class_bind_template_child(widget_class, TmRehearsalView, start_button);
    gtk_widget_class_bind_template_child(widget_class, TmRehearsalView, stop_button);
    gtk_widget_class_bind_template_child(widget_class, TmRehearsalView, settings);
    gtk_widget_class_bind_template_child(widget_class, TmRehearsalView, outcome);
    gtk_widget_class_bind_template_child(widget_class, TmRehearsalView, rows);
}

static void
tm_rehearsal_view_init(TmRehearsalView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->results = tm_rehearsal_new_results();
}
