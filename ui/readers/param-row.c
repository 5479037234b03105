#include "readers/param-row.h"

#include <glib/gi18n.h>

#include "common/widgets.h"
#include "common/wording.h"

#define NO_CHOICE "—"
#define NUMBER_WIDTH_CHARS 7
#define TEXT_WIDTH_CHARS 18

struct _TmParamRow {
    AdwActionRow parent;
    GtkWidget *entry;
    GtkWidget *toggle;
    GtkWidget *choice;
    GtkWidget *fixed;
    GtkStringList *choices;

    const TmParam *param;
    TmParamRowMode mode;
    GtkWidget *editor; /* one of the four */
    gchar *value;
};

G_DEFINE_FINAL_TYPE(TmParamRow, tm_param_row, ADW_TYPE_ACTION_ROW)

static guint edited_signal;

const TmParam *
tm_param_row_get_param(TmParamRow *self)
{
    return self->param;
}

const gchar *
tm_param_row_get_text(TmParamRow *self)
{
    const gchar *chosen = NULL;

    if (self->editor == self->entry)
        return gtk_editable_get_text(GTK_EDITABLE(self->entry));
    if (self->editor == self->toggle)
        return gtk_switch_get_active(GTK_SWITCH(self->toggle)) ? "on" : "off";
    if (self->editor == self->fixed)
        return gtk_label_get_text(GTK_LABEL(self->fixed));
    chosen = gtk_string_list_get_string(self->choices,
                                        gtk_drop_down_get_selected(GTK_DROP_DOWN(self->choice)));
    return chosen != NULL && !g_str_equal(chosen, NO_CHOICE) ? chosen : "";
}

/* A reader may have a value that the table does not know. */
static void
choose(TmParamRow *self, const gchar *text)
{
    const guint count = g_list_model_get_n_items(G_LIST_MODEL(self->choices));
    guint index = 0;

    while (index < count && !g_str_equal(gtk_string_list_get_string(self->choices, index), text))
        index++;
    if (index == count)
        gtk_string_list_append(self->choices, text);
    gtk_drop_down_set_selected(GTK_DROP_DOWN(self->choice), index);
}

void
tm_param_row_set_text(TmParamRow *self, const gchar *text)
{
    if (self->editor == self->entry)
        gtk_editable_set_text(GTK_EDITABLE(self->entry), text);
    else if (self->editor == self->toggle)
        gtk_switch_set_active(GTK_SWITCH(self->toggle), g_str_equal(text, "on"));
    else if (self->editor == self->fixed)
        gtk_label_set_text(GTK_LABEL(self->fixed), text);
    else
        choose(self, *text != '\0' ? text : NO_CHOICE);
}

gboolean
tm_param_row_is_edited(TmParamRow *self)
{
    return self->value != NULL && !g_str_equal(self->value, tm_param_row_get_text(self));
}

static gboolean
check(TmParamRow *self, GError **error)
{
    const gchar *text = tm_param_row_get_text(self);
    g_auto(TmValue) value = {0};

    return (*text == '\0' && self->mode != TM_PARAM_ROW_NEEDS_VALUE) ||
           tm_param_parse(self->param, text, &value, error);
}

gboolean
tm_param_row_is_valid(TmParamRow *self)
{
    return check(self, NULL);
}

static gchar *
explain(TmParamRow *self)
{
    const TmParam *param = self->param;
    g_autofree gchar *range = tm_param_describe_range(param);
    const gchar *detail = self->editor == self->entry ? range : param->unit;

    if (self->value == NULL)
        detail = _("not on this reader");
    return detail != NULL ? g_strdup_printf("%s · %s", _(param->help), detail)
                          : g_strdup(_(param->help));
}

/* Without the name that it starts with, which the title gives. */
static gchar *
describe_fault(TmParamRow *self, const GError *error)
{
    g_autofree gchar *prefix = g_strconcat(self->param->name, ": ", NULL);

    return tm_wording_sentences(error->message +
                                (g_str_has_prefix(error->message, prefix) ? strlen(prefix) : 0));
}

static void
on_edited(TmParamRow *self)
{
    g_autoptr(GError) error = NULL;
    g_autofree gchar *subtitle = NULL;

    if (self->editor == NULL)
        return;
    if (tm_param_row_is_edited(self) && !check(self, &error))
        subtitle = describe_fault(self, error);
    else
        subtitle = explain(self);
    adw_action_row_set_subtitle(ADW_ACTION_ROW(self), subtitle);
    tm_widget_set_class(GTK_WIDGET(self), "error", error != NULL);
    tm_widget_set_class(GTK_WIDGET(self), "edited", tm_param_row_is_edited(self));
    g_signal_emit(self, edited_signal, 0);
}

void
tm_param_row_revert(TmParamRow *self)
{
    tm_param_row_set_text(self, self->value != NULL ? self->value : "");
}

void
tm_param_row_set_value(TmParamRow *self, const gchar *value)
{
    const gboolean keeps_edit = value != NULL && tm_param_row_is_edited(self);

    if (!keeps_edit)
        tm_param_row_set_text(self, value != NULL ? value : "");
    g_free(self->value);
    self->value = g_strdup(keeps_edit || value == NULL ? value : tm_param_row_get_text(self));
    gtk_widget_set_sensitive(GTK_WIDGET(self), value != NULL);
    on_edited(self);
}

static GtkWidget *
make_editor(TmParamRow *self)
{
    static const gchar *const booleans[] = {"on", "off", NULL};
    const TmParam *param = self->param;
    const gboolean may_be_empty = self->mode == TM_PARAM_ROW_MAY_BE_EMPTY;

    if (self->mode == TM_PARAM_ROW_READ_ONLY)
        return self->fixed;
    if (param->kind == TM_PARAM_BOOLEAN && !may_be_empty)
        return self->toggle;
    if (param->kind != TM_PARAM_BOOLEAN && param->kind != TM_PARAM_CHOICE) {
        gtk_editable_set_width_chars(GTK_EDITABLE(self->entry), param->kind == TM_PARAM_INTEGER
                                                                    ? NUMBER_WIDTH_CHARS
                                                                    : TEXT_WIDTH_CHARS);
        return self->entry;
    }
    if (may_be_empty)
        gtk_string_list_append(self->choices, NO_CHOICE);
    gtk_string_list_splice(self->choices, may_be_empty ? 1 : 0, 0,
                           param->kind == TM_PARAM_CHOICE ? param->choices : booleans);
    return self->choice;
}

TmParamRow *
tm_param_row_new(const TmParam *param, TmParamRowMode mode)
{
    g_autofree gchar *title = tm_wording_title(param->name);
    TmParamRow *self = g_object_new(TM_TYPE_PARAM_ROW, "name", param->name, "title", title, NULL);

    self->param = param;
    self->mode = mode;
    self->editor = make_editor(self);
    gtk_widget_set_visible(self->editor, TRUE);
    gtk_accessible_update_property(GTK_ACCESSIBLE(self->editor), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   title, -1);
    if (mode != TM_PARAM_ROW_READ_ONLY)
        adw_action_row_set_activatable_widget(ADW_ACTION_ROW(self), self->editor);
    tm_param_row_set_value(self, "");
    return self;
}

static void
tm_param_row_dispose(GObject *object)
{
    TM_PARAM_ROW(object)->editor = NULL;
    g_clear_pointer(&TM_PARAM_ROW(object)->value, g_free);
    G_OBJECT_CLASS(tm_param_row_parent_class)->dispose(object);
}

static void
tm_param_row_class_init(TmParamRowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_param_row_dispose;
    edited_signal = g_signal_new("edited", TM_TYPE_PARAM_ROW, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/param-row.ui");
    gtk_widget_class_bind_template_child(widget_class, TmParamRow, entry);
    gtk_widget_class_bind_template_child(widget_class, TmParamRow, toggle);
    gtk_widget_class_bind_template_child(widget_class, TmParamRow, choice);
    gtk_widget_class_bind_template_child(widget_class, TmParamRow, fixed);
    gtk_widget_class_bind_template_child(widget_class, TmParamRow, choices);
    gtk_widget_class_bind_template_callback(widget_class, on_edited);
}

static void
tm_param_row_init(TmParamRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
