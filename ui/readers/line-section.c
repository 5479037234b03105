#include "readers/line-section.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/widgets.h"
#include "common/work.h"
#include "engine/line.h"
#include "readers/input-row.h"
#include "readers/output-row.h"

struct _TmLineSection {
    TmSection parent;
    TmNotice *notice;
    TmNotice *pulse_notice;
    GtkWidget *wiring_form;
    AdwComboRow *trigger;
    GtkWidget *input_row;
    GtkWidget *debounce_row;
    GtkWidget *search_row;
    GtkSpinButton *input;
    GtkCheckButton *input_active_low;
    GtkSpinButton *debounce;
    GtkSpinButton *search;
    GtkSpinButton *pulse;
    GtkSwitch *beep;
    GtkListBox *outputs; /* a row for each TmOutput comes first */
    GtkListBox *inputs;  /* a row for each, and then one for the reader's own trigger */
    GtkLabel *no_inputs;

    TmWiring saved;
    gchar *damage; /* why the saved wiring cannot be read */
    TmOutput tested;
    gboolean may_pulse;
};

G_DEFINE_FINAL_TYPE(TmLineSection, tm_line_section, TM_TYPE_SECTION)

static TmOutputRow *
get_output_row(TmLineSection *self, TmOutput output)
{
    return TM_OUTPUT_ROW(gtk_list_box_get_row_at_index(self->outputs, (gint)output));
}

static TmInputRow *
get_input_row(TmLineSection *self, guint pin)
{
    return TM_INPUT_ROW(gtk_list_box_get_row_at_index(self->inputs, (gint)pin - 1));
}

static TmWiring
read_form(TmLineSection *self)
{
    TmWiring wiring = {
        .trigger = adw_combo_row_get_selected(self->trigger),
        .input_is_active_low = gtk_check_button_get_active(self->input_active_low),
        .debounce_ms = (guint)gtk_spin_button_get_value(self->debounce),
        .search_ms = (guint)gtk_spin_button_get_value(self->search),
        .pulse_ms = (guint)gtk_spin_button_get_value(self->pulse),
        .beeps = gtk_switch_get_active(self->beep),
    };

    if (wiring.trigger == TM_TRIGGER_INPUT)
        wiring.input = (guint)gtk_spin_button_get_value(self->input);
    for (TmOutput output = 0; output < TM_N_OUTPUTS; output++)
        tm_output_row_get(get_output_row(self, output), &wiring.outputs[output],
                          &wiring.is_active_low[output]);
    return wiring;
}

static void
fill_form(TmLineSection *self)
{
    const TmWiring *wiring = &self->saved;

    adw_combo_row_set_selected(self->trigger, wiring->trigger);
    gtk_spin_button_set_value(self->input, wiring->input);
    gtk_check_button_set_active(self->input_active_low, wiring->input_is_active_low);
    gtk_spin_button_set_value(self->debounce, wiring->debounce_ms);
    gtk_spin_button_set_value(self->search, wiring->search_ms);
    gtk_spin_button_set_value(self->pulse, wiring->pulse_ms);
    gtk_switch_set_active(self->beep, wiring->beeps);
    for (TmOutput output = 0; output < TM_N_OUTPUTS; output++)
        tm_output_row_set(get_output_row(self, output), wiring->outputs[output],
                          wiring->is_active_low[output]);
}

static gboolean
is_edited(TmLineSection *self)
{
    const TmWiring wiring = read_form(self);

    return memcmp(&wiring, &self->saved, sizeof wiring) != 0;
}

/* Returns whether the wiring can be saved: it may be meant for another reader. */
static gboolean
judge(TmLineSection *self, const TmWiring *wiring)
{
    const TmConnectionView *view = tm_section_get_view(TM_SECTION(self));
    g_autoptr(GError) error = NULL;
    const gchar *warning = self->damage;

    if (!tm_wiring_check(wiring, &error)) {
        tm_section_show_error(self->notice, error);
        return FALSE;
    }
    if (view->state == TM_CONNECTION_OPEN && !tm_line_check(wiring, &view->info, &error))
        warning = error->message;
    else if (wiring->outputs[TM_OUTPUT_PASS] != 0 && wiring->is_active_low[TM_OUTPUT_PASS])
        warning = _("A reader’s outputs are low after a reset, which this line would take for a "
                    "pass. Wire the pass signal active high.");
    tm_notice_set(self->notice, TM_NOTICE_WARNING, warning);
    return TRUE;
}

static void
update(TmSection *section)
{
    TmLineSection *self = TM_LINE_SECTION(section);
    const TmConnectionView *view = tm_section_get_view(section);
    const TmWiring wiring = read_form(self);
    const gboolean is_sound = judge(self, &wiring);
    const gboolean can_test = tm_section_is_ready(section) && !is_edited(self);

    gtk_widget_set_visible(self->input_row, wiring.trigger == TM_TRIGGER_INPUT);
    gtk_widget_set_sensitive(self->debounce_row, wiring.trigger != TM_TRIGGER_PRESENCE);
    gtk_widget_set_sensitive(self->search_row, wiring.trigger != TM_TRIGGER_PRESENCE);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "line.save",
                                  is_sound && (is_edited(self) || self->damage != NULL));
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "line.revert", is_edited(self));
    for (TmOutput output = 0; output < TM_N_OUTPUTS; output++)
        tm_output_row_allow_test(get_output_row(self, output),
                                 can_test && wiring.outputs[output] != 0 &&
                                     wiring.outputs[output] <= view->info.n_outputs);
    if (view->state != TM_CONNECTION_OPEN) {
        tm_list_box_clear(self->inputs);
        self->may_pulse = FALSE;
    }
    gtk_label_set_text(self->no_inputs,
                       view->state != TM_CONNECTION_OPEN
                           ? _("Connect a reader to see its inputs and to test its outputs.")
                           : _("This reader has no inputs."));
}

static gboolean
load_wiring(TmStore *store, gpointer wiring, GCancellable *cancellable, GError **error)
{
    return tm_wiring_load(wiring, error);
}

static void
on_loaded(GtkWidget *widget, gpointer data, const GError *error)
{
    TmLineSection *self = TM_LINE_SECTION(widget);
    const gboolean keeps_edits = is_edited(self);

    self->saved = error == NULL ? *(const TmWiring *)data : tm_wiring_default();
    g_free(self->damage);
    self->damage = error != NULL ? g_strdup(error->message) : NULL;
    if (!keeps_edits)
        fill_form(self);
    gtk_widget_set_sensitive(self->wiring_form, TRUE);
    tm_section_update(TM_SECTION(self));
}

static void
load(TmLineSection *self)
{
    tm_work_start(tm_section_get_station(TM_SECTION(self)), GTK_WIDGET(self),
                  &(const TmWork){load_wiring, on_loaded, g_new0(TmWiring, 1), g_free});
}

typedef struct {
    TmWiring wiring;
    TmUser user;
    const gchar *database; /* the station's, which the work holds */
} Saving;

static gboolean
save_wiring(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    const Saving *saving = data;

    return tm_service_save_wiring(saving->database, &saving->user, &saving->wiring, error);
}

static void
on_saved(GtkWidget *widget, gpointer data, const GError *error)
{
    if (error != NULL)
        tm_dialog_fail(widget, _("The Wiring Cannot Be Saved"), error);
    else
        tm_toast(widget, _("The wiring was saved for the next run"));
    load(TM_LINE_SECTION(widget));
}

static void
on_saving_authorised(GtkWidget *widget, const TmUser *user)
{
    TmLineSection *self = TM_LINE_SECTION(widget);
    TmStation *station = tm_section_get_station(TM_SECTION(self));
    const Saving saving = {read_form(self), *user, tm_station_get_database(station, FALSE)};

    tm_work_start(
        station, widget,
        &(const TmWork){save_wiring, on_saved, g_memdup2(&saving, sizeof saving), g_free});
}

/* A spin button has its old value while a number is still being typed. */
static void
take_typed_numbers(TmLineSection *self)
{
    GtkSpinButton *numbers[] = {self->input, self->debounce, self->search, self->pulse};

    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++)
        gtk_spin_button_update(numbers[i]);
}

static void
save(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmLineSection *self = TM_LINE_SECTION(widget);

    take_typed_numbers(self);
    tm_authorise(tm_section_get_station(TM_SECTION(self)), widget, TM_RIGHT_SET_UP,
                 on_saving_authorised);
}

static void
revert(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    fill_form(TM_LINE_SECTION(widget));
}

static void
discard_and_close(TmLineSection *self)
{
    fill_form(self);
    gtk_window_close(GTK_WINDOW(gtk_widget_get_root(GTK_WIDGET(self))));
}

static gboolean
on_close_request(TmLineSection *self)
{
    GtkWidget *widget = GTK_WIDGET(self);

    take_typed_numbers(self);
    if (!is_edited(self))
        return FALSE;
    gtk_widget_activate_action(widget, "win.page", "s", "readers");
    gtk_widget_activate_action(widget, "readers.show", "s", "line");
    g_signal_connect_object(
        tm_dialog_confirm(widget, _("Discard the Wiring’s Edits?"),
                          _("They are not saved, so the next run would use the wiring as it was."),
                          _("_Keep Editing"), _("_Discard")),
        "response::accept", G_CALLBACK(discard_and_close), self, G_CONNECT_SWAPPED);
    return TRUE;
}

static gboolean
run_pulse(TmErrandContext *context, gpointer data, GError **error)
{
    return tm_service_pulse(&context->service, GPOINTER_TO_UINT(data), error);
}

static void
on_pulsed(GtkWidget *widget, gpointer data, const GError *error)
{
    TmLineSection *self = TM_LINE_SECTION(widget);

    tm_section_show_error(self->pulse_notice, error);
    if (error == NULL)
        tm_toast(widget, _("Output %u was pulsed"), self->saved.outputs[GPOINTER_TO_UINT(data)]);
}

static void
on_pulse_authorised(GtkWidget *widget, const TmUser *user)
{
    tm_section_send(TM_SECTION(widget),
                    &(const TmErrand){run_pulse, on_pulsed,
                                      GUINT_TO_POINTER(TM_LINE_SECTION(widget)->tested), NULL, user,
                                      _("An output is being tested")});
}

static void
pulse(TmLineSection *self)
{
    self->may_pulse = TRUE;
    tm_section_authorise(TM_SECTION(self), TM_RIGHT_SET_UP, on_pulse_authorised);
}

static void
on_test(TmLineSection *self, GtkListBoxRow *row)
{
    self->tested = (TmOutput)gtk_list_box_row_get_index(row);
    if (self->may_pulse)
        pulse(self);
    else
        g_signal_connect_object(
            tm_dialog_confirm(GTK_WIDGET(self), _("Send Signals to the Line?"),
                              _("The line takes a test pulse for a real one. It can start to move, "
                                "and pass a label that is not encoded. Keep hands clear."),
                              _("_Cancel"), _("_Send Pulse")),
            "response::accept", G_CALLBACK(pulse), self, G_CONNECT_SWAPPED);
}

static gboolean
watch_inputs(TmErrandContext *context, gpointer data, GError **error)
{
    return tm_service_watch_inputs(context->bench->endpoint->reader, data, error);
}

static void
on_watching(GtkWidget *widget, gpointer data, const GError *error)
{
    TmLineSection *self = TM_LINE_SECTION(widget);
    const TmReaderInfo *info = &tm_section_get_view(TM_SECTION(self))->info;
    const TmPins *high = data;

    tm_list_box_clear(self->inputs);
    tm_section_show_error(self->pulse_notice, error);
    for (guint pin = 1; error == NULL && pin <= info->n_inputs; pin++) {
        g_autofree gchar *title = g_strdup_printf(_("Input %u"), pin);

        gtk_list_box_append(self->inputs, GTK_WIDGET(tm_input_row_new(title)));
        tm_input_row_set_level(get_input_row(self, pin), (*high & TM_PIN_BIT(pin)) != 0, 0);
    }
    if (error == NULL && (info->caps & TM_READER_CAN_TRIGGER))
        gtk_list_box_append(self->inputs, GTK_WIDGET(tm_input_row_new(_("Trigger"))));
}

static void
refresh(TmSection *section)
{
    tm_section_send(section,
                    &(const TmErrand){watch_inputs, on_watching, g_new0(TmPins, 1), g_free});
}

static void
on_heard(TmLineSection *self, const TmReaderEvent *event)
{
    const guint own_trigger = tm_section_get_view(TM_SECTION(self))->info.n_inputs + 1;
    TmInputRow *row =
        get_input_row(self, event->kind == TM_READER_EVENT_INPUT ? event->number : own_trigger);

    if (row != NULL && event->kind != TM_READER_EVENT_BATTERY)
        tm_input_row_set_level(row, event->level, event->time_us);
}

static void
start(TmSection *section)
{
    g_signal_connect_object(tm_section_get_connection(section), "heard", G_CALLBACK(on_heard),
                            section, G_CONNECT_SWAPPED);
    g_signal_connect_object(tm_section_get_station(section), "close-request",
                            G_CALLBACK(on_close_request), section, G_CONNECT_SWAPPED);
}

static void
tm_line_section_finalize(GObject *object)
{
    TmLineSection *self = TM_LINE_SECTION(object);

    g_free(self->damage);
    G_OBJECT_CLASS(tm_line_section_parent_class)->finalize(object);
}

static void
tm_line_section_class_init(TmLineSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_line_section_finalize;
    TM_SECTION_CLASS(klass)->start = start;
    TM_SECTION_CLASS(klass)->update = update;
    TM_SECTION_CLASS(klass)->refresh = refresh;
    g_type_ensure(TM_TYPE_OUTPUT_ROW);
    gtk_widget_class_install_action(widget_class, "line.save", NULL, save);
    gtk_widget_class_install_action(widget_class, "line.revert", NULL, revert);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "line-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, notice);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, pulse_notice);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, wiring_form);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, trigger);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, input_row);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, debounce_row);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, search_row);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, input);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, input_active_low);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, debounce);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, search);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, pulse);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, beep);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, outputs);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, inputs);
    gtk_widget_class_bind_template_child(widget_class, TmLineSection, no_inputs);
    gtk_widget_class_bind_template_callback(widget_class, load);
    gtk_widget_class_bind_template_callback(widget_class, on_test);
}

static void
tm_line_section_init(TmLineSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_spin_button_set_range(self->input, 1, TM_MAX_PIN);
    gtk_spin_button_set_range(self->debounce, 0, TM_MAX_DEBOUNCE_MS);
    gtk_spin_button_set_range(self->search, 0, TM_MAX_SEARCH_MS);
    gtk_spin_button_set_range(self->pulse, 0, TM_MAX_PULSE_MS);
    self->saved = tm_wiring_default();
    fill_form(self);
}
