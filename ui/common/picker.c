#include "common/picker.h"

#include "common/choice.h"

struct _TmPicker {
    AdwComboRow parent;
    GListStore *choices;
    gchar *value;
    gboolean is_syncing; /* the selection is following the value, not the user */
};

G_DEFINE_FINAL_TYPE(TmPicker, tm_picker, ADW_TYPE_COMBO_ROW)

static GParamSpec *value_property;

static gboolean
select_choice(TmPicker *self, const gchar *value)
{
    for (guint i = 0; i < g_list_model_get_n_items(G_LIST_MODEL(self->choices)); i++) {
        g_autoptr(TmChoice) choice = g_list_model_get_item(G_LIST_MODEL(self->choices), i);

        if (g_str_equal(tm_choice_get_value(choice), value)) {
            adw_combo_row_set_selected(ADW_COMBO_ROW(self), i);
            return TRUE;
        }
    }
    return FALSE;
}

static void
sync_selection(TmPicker *self)
{
    self->is_syncing = TRUE;
    if (!select_choice(self, self->value))
        select_choice(self, "");
    self->is_syncing = FALSE;
}

const gchar *
tm_picker_get_value(TmPicker *self)
{
    return self->value;
}

void
tm_picker_set_value(TmPicker *self, const gchar *value)
{
    if (value == NULL || g_str_equal(value, self->value))
        return;
    g_free(self->value);
    self->value = g_strdup(value);
    sync_selection(self);
    g_object_notify_by_pspec(G_OBJECT(self), value_property);
}

void
tm_picker_set_choices(TmPicker *self, const GPtrArray *choices)
{
    self->is_syncing = TRUE;
    g_list_store_splice(self->choices, 0, g_list_model_get_n_items(G_LIST_MODEL(self->choices)),
                        choices->pdata, choices->len);
    if (*self->value == '\0' && choices->len > 0)
        tm_picker_set_value(self, tm_choice_get_value(g_ptr_array_index(choices, 0)));
    sync_selection(self);
}

static void
on_selected(TmPicker *self)
{
    TmChoice *choice = adw_combo_row_get_selected_item(ADW_COMBO_ROW(self));

    if (!self->is_syncing && choice != NULL)
        tm_picker_set_value(self, tm_choice_get_value(choice));
}

static void
tm_picker_get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    g_value_set_string(value, TM_PICKER(object)->value);
}

static void
tm_picker_set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    tm_picker_set_value(TM_PICKER(object), g_value_get_string(value));
}

static void
tm_picker_finalize(GObject *object)
{
    g_free(TM_PICKER(object)->value);
    G_OBJECT_CLASS(tm_picker_parent_class)->finalize(object);
}

static void
tm_picker_class_init(TmPickerClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    object_class->get_property = tm_picker_get_property;
    object_class->set_property = tm_picker_set_property;
    object_class->finalize = tm_picker_finalize;
    value_property =
        g_param_spec_string("value", NULL, NULL, "", G_PARAM_READWRITE | G_PARAM_EXPLICIT_NOTIFY);
    g_object_class_install_property(object_class, 1, value_property);

    g_type_ensure(TM_TYPE_CHOICE);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/picker.ui");
    gtk_widget_class_bind_template_child(widget_class, TmPicker, choices);
    gtk_widget_class_bind_template_callback(widget_class, on_selected);
}

static void
tm_picker_init(TmPicker *self)
{
    self->value = g_strdup("");
    gtk_widget_init_template(GTK_WIDGET(self));
}
