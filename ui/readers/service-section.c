#include "readers/service-section.h"

#include <glib/gi18n.h>

#include "common/choice.h"
#include "common/dialogs.h"
#include "common/picker.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "readers/param-row.h"

struct _TmServiceSection {
    TmSection parent;
    TmPicker *action_picker;
    GtkLabel *help;
    GtkListBox *arguments;
    GtkWidget *stop_button;
    TmNotice *notice;
    TmTableView *result;

    const TmAction *action;
    gboolean has_consent;
    gboolean is_running;
};

G_DEFINE_FINAL_TYPE(TmServiceSection, tm_service_section, TM_TYPE_SECTION)

typedef struct {
    const TmAction *action;
    GStrv args;
    gboolean has_consent;
    TmTable *result;
} Call;

static void
free_call(gpointer data)
{
    Call *call = data;

    g_strfreev(call->args);
    g_clear_pointer(&call->result, tm_table_free);
    g_free(call);
}

static TmParamRow *
get_row(TmServiceSection *self, gint index)
{
    return TM_PARAM_ROW(gtk_list_box_get_row_at_index(self->arguments, index));
}

static GStrv
read_arguments(TmServiceSection *self)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    TmParamRow *row = NULL;

    for (gint i = 0; (row = get_row(self, i)) != NULL; i++) {
        g_autofree gchar *argument =
            g_strconcat(tm_param_row_get_param(row)->name, "=", tm_param_row_get_text(row), NULL);

        if (*tm_param_row_get_text(row) != '\0')
            g_strv_builder_add(builder, argument);
    }
    return g_strv_builder_end(builder);
}

static gboolean
run_call(TmErrandContext *context, gpointer data, GError **error)
{
    Call *call = data;

    call->result = tm_service_do(&context->service, call->action->name,
                                 (const gchar *const *)call->args, call->has_consent, error);
    return call->result != NULL;
}

static void
on_called(GtkWidget *widget, gpointer data, const GError *error)
{
    TmServiceSection *self = TM_SERVICE_SECTION(widget);
    const Call *call = data;

    self->is_running = FALSE;
    tm_section_show_error(self->notice, error);
    g_object_set(self->result, "empty-text",
                 error == NULL ? _("Done, with nothing to show.") : _("The action failed."), NULL);
    tm_table_view_set_table(self->result, call->result);
    tm_section_update(TM_SECTION(self));
}

static void
on_authorised(GtkWidget *widget, const TmUser *user)
{
    TmServiceSection *self = TM_SERVICE_SECTION(widget);

    /* A key that is held down asks again while the right is being checked. */
    if (self->is_running)
        return;

    const Call call = {self->action, read_arguments(self), self->has_consent};

    self->is_running = TRUE;
    self->has_consent = FALSE;
    tm_section_show_error(self->notice, NULL);
    tm_table_view_set_table(self->result, NULL);
    g_object_set(self->result, "empty-text", _("Running…"), NULL);
    tm_section_send(TM_SECTION(self),
                    &(const TmErrand){run_call, on_called, g_memdup2(&call, sizeof call), free_call,
                                      user, _("A service action is running")});
}

static void
authorise(TmServiceSection *self)
{
    self->has_consent = self->action->changes_tags;
    tm_section_authorise(TM_SECTION(self), tm_action_get_right(self->action), on_authorised);
}

static void
ask_first(TmServiceSection *self, const gchar *heading, const gchar *risk)
{
    g_autofree gchar *body = g_strdup_printf("%s.\n\n%s", _(self->action->help), risk);

    g_signal_connect_object(
        tm_dialog_confirm(GTK_WIDGET(self), heading, body, _("_Cancel"), _("_Allow and Run")),
        "response::accept", G_CALLBACK(authorise), self, G_CONNECT_SWAPPED);
}

static void
run_action(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmServiceSection *self = TM_SERVICE_SECTION(widget);

    if (self->action->changes_tags)
        ask_first(self, _("Change a Tag Unchecked?"),
                  _("This can change a tag for good. It has none of a batch’s checks, and the "
                    "tag’s record will not show it. The audit trail will."));
    else if (self->action->erases_reader)
        ask_first(self, _("Change What the Reader Keeps?"),
                  _("This can erase or overwrite data in the reader, of which the station has no "
                    "copy."));
    else
        authorise(self);
}

static void
update(TmSection *section)
{
    TmServiceSection *self = TM_SERVICE_SECTION(section);
    gboolean can_run = self->action != NULL && tm_section_is_ready(section);

    for (gint i = 0; get_row(self, i) != NULL; i++)
        can_run &= tm_param_row_is_valid(get_row(self, i));
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "service.run", can_run);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "service.stop", self->is_running);
    gtk_widget_set_visible(self->stop_button, self->is_running);
    gtk_widget_set_sensitive(GTK_WIDGET(self->action_picker), !self->is_running);
}

static void
add_argument(TmServiceSection *self, const TmParam *param)
{
    TmParamRow *row =
        tm_param_row_new(param, g_strcmp0(param->fallback, "") == 0 ? TM_PARAM_ROW_MAY_BE_EMPTY
                                                                    : TM_PARAM_ROW_NEEDS_VALUE);

    tm_param_row_set_value(row, param->fallback != NULL ? param->fallback : "");
    g_signal_connect_object(row, "edited", G_CALLBACK(tm_section_update), self, G_CONNECT_SWAPPED);
    gtk_list_box_append(self->arguments, GTK_WIDGET(row));
}

static void
on_action_picked(TmServiceSection *self)
{
    const TmAction *action = tm_section_get_view(TM_SECTION(self))->actions;

    while (action->name != NULL &&
           !g_str_equal(action->name, tm_picker_get_value(self->action_picker)))
        action++;
    if (action->name == NULL)
        return;
    self->action = action;
    self->has_consent = FALSE;
    tm_list_box_clear(self->arguments);
    for (gsize i = 0; i < TM_ACTION_MAX_PARAMS && action->params[i].name != NULL; i++)
        add_argument(self, &action->params[i]);
    gtk_widget_set_visible(GTK_WIDGET(self->arguments), get_row(self, 0) != NULL);
    gtk_label_set_text(self->help, _(action->help));
    tm_notice_set(self->notice, TM_NOTICE_WARNING,
                  action->changes_tags ? _("This action can change a tag for good.") : NULL);
    tm_table_view_set_table(self->result, NULL);
    g_object_set(self->result, "empty-text", _("What the action reports is shown here."), NULL);
    tm_section_update(TM_SECTION(self));
}

static void
start(TmSection *section)
{
    TmServiceSection *self = TM_SERVICE_SECTION(section);
    g_autoptr(GPtrArray) choices = tm_choices_new();

    for (const TmAction *at = tm_section_get_view(section)->actions; at->name != NULL; at++) {
        g_autofree gchar *title = tm_wording_title(at->name);

        tm_choices_add(choices, at->name, title, _(at->help));
    }
    tm_picker_set_choices(self->action_picker, choices);
}

static void
tm_service_section_class_init(TmServiceSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    TM_SECTION_CLASS(klass)->start = start;
    TM_SECTION_CLASS(klass)->update = update;
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "service.run", NULL, run_action);
    gtk_widget_class_install_action(widget_class, "service.stop", NULL, tm_section_stop);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "service-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmServiceSection, action_picker);
    gtk_widget_class_bind_template_child(widget_class, TmServiceSection, help);
    gtk_widget_class_bind_template_child(widget_class, TmServiceSection, arguments);
    gtk_widget_class_bind_template_child(widget_class, TmServiceSection, stop_button);
    gtk_widget_class_bind_template_child(widget_class, TmServiceSection, notice);
    gtk_widget_class_bind_template_child(widget_class, TmServiceSection, result);
    gtk_widget_class_bind_template_callback(widget_class, on_action_picked);
}

static void
tm_service_section_init(TmServiceSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
