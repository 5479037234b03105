#include "readers/settings-section.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "readers/param-row.h"

struct _TmSettingsSection {
    TmSection parent;
    GtkEditable *filter;
    GtkListBox *list;
    TmNotice *notice;
    GPtrArray *rows; /* of TmParamRow, as the driver's table has them */
};

G_DEFINE_FINAL_TYPE(TmSettingsSection, tm_settings_section, TM_TYPE_SECTION)

/* Sets what is wanted, and then reads all: one setting can change another. Each array has a text or
 * NULL for each setting. */
typedef struct {
    const TmSetting *settings;
    GPtrArray *wanted;
    GPtrArray *values; /* it is short if reading failed */
    guint n_tried;     /* the settings before the one that the reader refused */
    GError *refusal;
} Exchange;

static void
free_exchange(gpointer data)
{
    Exchange *exchange = data;

    g_ptr_array_unref(exchange->wanted);
    g_ptr_array_unref(exchange->values);
    g_clear_error(&exchange->refusal);
    g_free(exchange);
}

static gboolean
run_exchange(TmErrandContext *context, gpointer data, GError **error)
{
    Exchange *exchange = data;

    for (; exchange->n_tried < exchange->wanted->len; exchange->n_tried++) {
        const gchar *text = g_ptr_array_index(exchange->wanted, exchange->n_tried);

        if (text != NULL &&
            !tm_service_set(&context->service, exchange->settings[exchange->n_tried].param.name,
                            text, &exchange->refusal))
            break;
    }
    for (const TmSetting *at = exchange->settings; at->param.name != NULL; at++) {
        gchar *value = NULL;

        if (!tm_service_get(context->bench->endpoint->reader, at, &value, error))
            return FALSE;
        g_ptr_array_add(exchange->values, value);
    }
    return TRUE;
}

static void
on_exchanged(GtkWidget *widget, gpointer data, const GError *error)
{
    TmSettingsSection *self = TM_SETTINGS_SECTION(widget);
    const Exchange *exchange = data;
    guint n_set = 0;

    for (guint i = 0; i < self->rows->len; i++) {
        TmParamRow *row = g_ptr_array_index(self->rows, i);
        const gchar *text = i < exchange->n_tried ? g_ptr_array_index(exchange->wanted, i) : NULL;

        if (text != NULL) {
            tm_connection_note_setting(tm_section_get_connection(TM_SECTION(self)),
                                       exchange->settings[i].param.name, text);
            tm_param_row_set_value(row, text);
            tm_param_row_revert(row);
            n_set++;
        }
        if (i < exchange->values->len && exchange->settings[i].get != NULL)
            tm_param_row_set_value(row, g_ptr_array_index(exchange->values, i));
    }
    gtk_widget_set_sensitive(GTK_WIDGET(self->list), TRUE);
    tm_section_show_error(self->notice, exchange->refusal != NULL ? exchange->refusal : error);
    if (n_set > 0)
        tm_toast(widget, ngettext("%u setting was changed", "%u settings were changed", n_set),
                 n_set);
}

/* With no user it only reads. */
static void
exchange_settings(GtkWidget *widget, const TmUser *user)
{
    TmSettingsSection *self = TM_SETTINGS_SECTION(widget);
    Exchange *exchange = g_new0(Exchange, 1);

    *exchange =
        (Exchange){tm_section_get_view(TM_SECTION(self))->settings,
                   g_ptr_array_new_with_free_func(g_free), g_ptr_array_new_with_free_func(g_free)};
    for (guint i = 0; user != NULL && i < self->rows->len; i++) {
        TmParamRow *row = g_ptr_array_index(self->rows, i);

        g_ptr_array_add(exchange->wanted,
                        tm_param_row_is_edited(row) ? g_strdup(tm_param_row_get_text(row)) : NULL);
    }
    tm_section_send(TM_SECTION(self),
                    &(const TmErrand){run_exchange, on_exchanged, exchange, free_exchange, user});
}

static void
refresh(TmSection *section)
{
    exchange_settings(GTK_WIDGET(section), NULL);
}

static void
apply(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_section_authorise(TM_SECTION(widget), TM_RIGHT_SET_UP, exchange_settings);
}

static void
reload(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmSettingsSection *self = TM_SETTINGS_SECTION(widget);

    for (guint i = 0; i < self->rows->len; i++)
        tm_param_row_revert(g_ptr_array_index(self->rows, i));
    exchange_settings(widget, NULL);
}

static void
update(TmSection *section)
{
    TmSettingsSection *self = TM_SETTINGS_SECTION(section);
    gboolean is_edited = FALSE;
    gboolean is_valid = TRUE;

    for (guint i = 0; i < self->rows->len; i++) {
        TmParamRow *row = g_ptr_array_index(self->rows, i);

        is_edited |= tm_param_row_is_edited(row);
        is_valid &= !tm_param_row_is_edited(row) || tm_param_row_is_valid(row);
    }
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "settings.apply",
                                  tm_section_is_ready(section) && is_edited && is_valid);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "settings.reload",
                                  tm_section_is_ready(section));
}

static gboolean
matches(GtkListBoxRow *row, gpointer data)
{
    const TmSettingsSection *self = data;
    const TmParam *param = tm_param_row_get_param(TM_PARAM_ROW(row));
    g_autofree gchar *text = g_strjoin(" ", param->name, _(param->help), NULL);

    return g_str_match_string(gtk_editable_get_text(self->filter), text, TRUE);
}

static void
on_filter_changed(TmSettingsSection *self)
{
    gtk_list_box_invalidate_filter(self->list);
}

static void
focus_filter(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    gtk_widget_grab_focus(GTK_WIDGET(TM_SETTINGS_SECTION(widget)->filter));
}

static void
start(TmSection *section)
{
    TmSettingsSection *self = TM_SETTINGS_SECTION(section);

    for (const TmSetting *at = tm_section_get_view(section)->settings; at->param.name != NULL;
         at++) {
        const TmParamRowMode mode =
            at->get == NULL ? TM_PARAM_ROW_MAY_BE_EMPTY : TM_PARAM_ROW_NEEDS_VALUE;
        TmParamRow *row =
            tm_param_row_new(&at->param, at->set == NULL ? TM_PARAM_ROW_READ_ONLY : mode);

        g_signal_connect_object(row, "edited", G_CALLBACK(tm_section_update), self,
                                G_CONNECT_SWAPPED);
        gtk_list_box_append(self->list, GTK_WIDGET(row));
        g_ptr_array_add(self->rows, row);
    }
    gtk_list_box_set_filter_func(self->list, matches, self, NULL);
}

static void
tm_settings_section_finalize(GObject *object)
{
    TmSettingsSection *self = TM_SETTINGS_SECTION(object);

    g_ptr_array_unref(self->rows);
    G_OBJECT_CLASS(tm_settings_section_parent_class)->finalize(object);
}

static void
tm_settings_section_class_init(TmSettingsSectionClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_settings_section_finalize;
    TM_SECTION_CLASS(klass)->start = start;
    TM_SECTION_CLASS(klass)->update = update;
    TM_SECTION_CLASS(klass)->refresh = refresh;
    gtk_widget_class_install_action(widget_class, "settings.apply", NULL, apply);
    gtk_widget_class_install_action(widget_class, "settings.reload", NULL, reload);
    gtk_widget_class_install_action(widget_class, "settings.filter", NULL, focus_filter);
    tm_section_class_set_template(TM_SECTION_CLASS(klass), "settings-section.ui");
    gtk_widget_class_bind_template_child(widget_class, TmSettingsSection, filter);
    gtk_widget_class_bind_template_child(widget_class, TmSettingsSection, list);
    gtk_widget_class_bind_template_child(widget_class, TmSettingsSection, notice);
    gtk_widget_class_bind_template_callback(widget_class, on_filter_changed);
}

static void
tm_settings_section_init(TmSettingsSection *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->rows = g_ptr_array_new();
}
