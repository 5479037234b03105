#include "common/picker.h"

#include <glib/gi18n.h>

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

void
tm_picker_offer_sheets(TmPicker *self, GStrv sheets)
{
    g_autoptr(GPtrArray) choices = tm_choices_new();

    tm_choices_add(choices, "", _("Automatic"), _("The one with the right columns"));
    for (gsize i = 0; sheets != NULL && sheets[i] != NULL; i++)
        tm_choices_add(choices, sheets[i], sheets[i], "");
    tm_picker_set_choices(self, choices);
    /* A sheet that was picked stays in sight, even if the file no longer has it. */
    gtk_widget_set_visible(GTK_WIDGET(self),
                           choices->len > 2 || *tm_picker_get_value(self) != '\0');
}

void
tm_picker_offer_encodings(TmPicker *self)
{
    static const gchar *const encodings[][2] = {
        {"UTF-8", N_("Unicode")},
        {"UTF-16LE", N_("Unicode")},
        {"WINDOWS-1252", N_("Western European")},
        {"WINDOWS-1250", N_("Central European")},
        {"WINDOWS-1251", N_("Cyrillic")},
        {"WINDOWS-1253", N_("Greek")},
        {"WINDOWS-1254", N_("Turkish")},
        {"WINDOWS-1255", N_("Hebrew")},
        {"WINDOWS-1256", N_("Arabic")},
        {"WINDOWS-1257", N_("Baltic")},
        {"WINDOWS-1258", N_("Vietnamese")},
        {"WINDOWS-874", N_("Thai")},
        {"ISO-8859-2", N_("Central European")},
        {"ISO-8859-15", N_("Western European")},
        {"CP850", N_("Western European, DOS")},
        {"MACINTOSH", N_("Western European, Mac")},
        {"CP932", N_("Japanese")},
        {"GB18030", N_("Chinese, simplified")},
        {"BIG5", N_("Chinese, traditional")},
        {"CP949", N_("Korean")},
    };
    g_autoptr(GPtrArray) choices = tm_choices_new();

    tm_choices_add(choices, "", _("Automatic"), _("Pick another if letters look wrong"));
    for (gsize i = 0; i < G_N_ELEMENTS(encodings); i++)
        tm_choices_add(choices, encodings[i][0], encodings[i][0], _(encodings[i][1]));
    tm_picker_set_choices(self, choices);
}

gchar *
tm_picker_dup_chosen(TmPicker *self)
{
    return *self->value != '\0' ? g_strdup(self->value) : NULL;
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
