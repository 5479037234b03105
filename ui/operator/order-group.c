#include "operator/order-group.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/picker.h"
#include "common/wording.h"
#include "epc/barcode.h"

struct _TmOrderGroup {
    AdwPreferencesGroup parent;
    GtkListBox *field_rows;
    GtkStringList *fields;
    AdwActionRow *list_row;
    GtkWidget *reread_button;
    GtkWidget *remove_button;
    TmPicker *sheet_picker;
    TmPicker *encoding_picker;

    TmRecipe *recipe;   /* that the fields are of */
    GHashTable *values; /* name -> text; kept while a field is out of sight */
    gchar *list_path;
};

G_DEFINE_FINAL_TYPE(TmOrderGroup, tm_order_group, ADW_TYPE_PREFERENCES_GROUP)

static guint changed_signal;
static guint completed_signal;

static const gchar *
get_field_name(GtkListBoxRow *row)
{
    return adw_preferences_row_get_title(ADW_PREFERENCES_ROW(row));
}

/* What a scanner types next replaces what is there. */
static void
focus_row(GtkListBoxRow *row)
{
    gtk_widget_grab_focus(GTK_WIDGET(row));
    gtk_editable_select_region(GTK_EDITABLE(row), 0, -1);
}

static void
on_field_changed(TmOrderGroup *self, GtkListBoxRow *row)
{
    g_hash_table_insert(self->values, g_strdup(get_field_name(row)),
                        g_strdup(gtk_editable_get_text(GTK_EDITABLE(row))));
}

static void
announce_change(TmOrderGroup *self)
{
    g_signal_emit(self, changed_signal, 0);
}

static void
move_on_to(TmOrderGroup *self, gint index)
{
    GtkListBoxRow *next = gtk_list_box_get_row_at_index(self->field_rows, index);

    if (next != NULL)
        focus_row(next);
    else
        g_signal_emit(self, completed_signal, 0);
}

/* Only what is scanned into the GTIN is taken for a GS1 barcode: a lot such as 10452 would pass for
 * one too. Returns the next row that is still to be filled. */
static gint
spread_barcode(TmOrderGroup *self, GtkListBoxRow *scanned)
{
    static const gchar *const identifiers[][2] = {{"gtin", "01"}, {"lot", "10"}, {"expiry", "17"}};
    g_autoptr(GHashTable) elements =
        g_str_equal(get_field_name(scanned), "gtin")
            ? tm_barcode_read(gtk_editable_get_text(GTK_EDITABLE(scanned)))
            : NULL;
    gint next = gtk_list_box_row_get_index(scanned) + 1;
    GtkListBoxRow *row = NULL;

    if (elements == NULL || !g_hash_table_contains(elements, "01"))
        return next;
    for (gint i = 0; (row = gtk_list_box_get_row_at_index(self->field_rows, i)) != NULL; i++) {
        for (gsize j = 0; j < G_N_ELEMENTS(identifiers); j++) {
            const gchar *value = g_hash_table_lookup(elements, identifiers[j][1]);

            if (value == NULL || !g_str_equal(get_field_name(row), identifiers[j][0]))
                continue;
            gtk_editable_set_text(GTK_EDITABLE(row), value);
            next += i == next ? 1 : 0;
        }
    }
    return next;
}

static void
on_field_entered(TmOrderGroup *self, GtkListBoxRow *row)
{
    move_on_to(self, spread_barcode(self, row));
    announce_change(self);
}

void
tm_order_group_begin(TmOrderGroup *self)
{
    move_on_to(self, 0);
}

static GtkWidget *
new_field_row(gpointer item, gpointer data)
{
    TmOrderGroup *self = data;
    const gchar *name = gtk_string_object_get_string(item);
    const gchar *value = g_hash_table_lookup(self->values, name);
    GtkWidget *row = tm_recipe_is_secret(self->recipe, name) ? adw_password_entry_row_new()
                                                             : adw_entry_row_new();

    g_object_set(row, "use-markup", FALSE, NULL);
    g_object_set(row, "title", name, "text", value != NULL ? value : "", NULL);
    g_signal_connect_swapped(row, "changed", G_CALLBACK(on_field_changed), self);
    g_signal_connect_swapped(row, "entry-activated", G_CALLBACK(on_field_entered), self);
    return row;
}

static gboolean
has_rows_for(TmOrderGroup *self, const gchar *const *names)
{
    GtkListBoxRow *row = NULL;
    gint i = 0;

    for (; (row = gtk_list_box_get_row_at_index(self->field_rows, i)) != NULL; i++) {
        if (g_strcmp0(get_field_name(row), names[i]) != 0 ||
            ADW_IS_PASSWORD_ENTRY_ROW(row) != tm_recipe_is_secret(self->recipe, names[i]))
            return FALSE;
    }
    return names[i] == NULL;
}

/* A password must not turn up unmasked in another recipe's field of that name. */
static gboolean
is_unmasked(gpointer name, gpointer value, gpointer data)
{
    TmRecipe *const *recipes = data;

    return tm_recipe_is_secret(recipes[0], name) && !tm_recipe_is_secret(recipes[1], name);
}

static void
set_recipe(TmOrderGroup *self, TmRecipe *recipe)
{
    if (self->recipe != NULL)
        g_hash_table_foreach_remove(self->values, is_unmasked,
                                    (TmRecipe *[]){self->recipe, recipe});
    g_clear_pointer(&self->recipe, tm_recipe_unref);
    self->recipe = tm_recipe_ref(recipe);
}

static void
describe_list(TmOrderGroup *self, guint n_rows, guint64 total)
{
    g_autofree gchar *name =
        self->list_path != NULL ? g_filename_display_basename(self->list_path) : NULL;
    g_autofree gchar *rows = tm_wording_number(n_rows);
    g_autofree gchar *labels = tm_wording_number(total);
    g_autofree gchar *summary =
        total > 0 ? g_strdup_printf(_("%s · rows: %s · labels: %s"), name, rows, labels) : NULL;

    if (name == NULL)
        adw_action_row_set_subtitle(self->list_row, _("Optional: a CSV or Excel file"));
    else
        adw_action_row_set_subtitle(self->list_row, summary != NULL ? summary : name);
}

void
tm_order_group_show(TmOrderGroup *self, const TmReview *review)
{
    static const gchar *const none[] = {NULL};
    const gchar *const *names =
        review->fields != NULL ? (const gchar *const *)review->fields : none;

    if (review->recipe != NULL)
        set_recipe(self, review->recipe);
    /* Rows are kept where they can be, as the operator may be typing in one. */
    if (!has_rows_for(self, names))
        gtk_string_list_splice(self->fields, 0,
                               g_list_model_get_n_items(G_LIST_MODEL(self->fields)), names);
    gtk_widget_set_visible(GTK_WIDGET(self->field_rows), names[0] != NULL);
    describe_list(self, review->list != NULL ? tm_list_get_n_rows(review->list) : 0, review->total);
    tm_picker_offer_sheets(self->sheet_picker, review->sheets);
    gtk_widget_set_visible(GTK_WIDGET(self->encoding_picker),
                           self->list_path != NULL && review->sheets == NULL);
}

void
tm_order_group_focus_field(TmOrderGroup *self, const gchar *name)
{
    GtkListBoxRow *row = NULL;

    for (gint i = 0; (row = gtk_list_box_get_row_at_index(self->field_rows, i)) != NULL; i++) {
        if (g_str_equal(get_field_name(row), name))
            focus_row(row);
    }
}

static void
set_list(GtkWidget *widget, const gchar *path)
{
    TmOrderGroup *self = TM_ORDER_GROUP(widget);

    g_free(self->list_path);
    self->list_path = g_strdup(path);
    gtk_widget_set_visible(self->remove_button, path != NULL);
    gtk_widget_set_visible(self->reread_button, path != NULL);
    describe_list(self, 0, 0);
    tm_picker_set_value(self->sheet_picker, "");
    tm_picker_set_value(self->encoding_picker, "");
    announce_change(self);
}

void
tm_order_group_fill(TmOrderGroup *self, const TmTicket *ticket)
{
    for (gsize i = 0; ticket->settings != NULL && ticket->settings[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(ticket->settings[i], "=", 2);

        if (g_strv_length(pair) == 2)
            g_hash_table_insert(self->values, g_utf8_strdown(pair[0], -1), g_strdup(pair[1]));
    }
    set_list(GTK_WIDGET(self), ticket->list_path);
}

static void
add_setting(gpointer name, gpointer value, gpointer builder)
{
    g_autofree gchar *setting = g_strconcat(name, "=", value, NULL);

    g_strv_builder_add(builder, setting);
}

void
tm_order_group_read(TmOrderGroup *self, TmTicket *ticket)
{
    g_autoptr(GStrvBuilder) settings = g_strv_builder_new();

    g_hash_table_foreach(self->values, add_setting, settings);
    ticket->settings = g_strv_builder_end(settings);
    ticket->list_path = g_strdup(self->list_path);
    ticket->sheet = tm_picker_dup_chosen(self->sheet_picker);
    ticket->encoding = tm_picker_dup_chosen(self->encoding_picker);
}

static void
open_list(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_dialog_choose_list(widget, _("Choose an Order List"), set_list);
}

static void
reread_list(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    announce_change(TM_ORDER_GROUP(widget));
}

static void
remove_list(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    set_list(widget, NULL);
}

static void
tm_order_group_finalize(GObject *object)
{
    TmOrderGroup *self = TM_ORDER_GROUP(object);

    g_clear_pointer(&self->recipe, tm_recipe_unref);
    g_hash_table_unref(self->values);
    g_free(self->list_path);
    G_OBJECT_CLASS(tm_order_group_parent_class)->finalize(object);
}

static void
tm_order_group_class_init(TmOrderGroupClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_order_group_finalize;
    changed_signal = g_signal_new("changed", TM_TYPE_ORDER_GROUP, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
    completed_signal = g_signal_new("completed", TM_TYPE_ORDER_GROUP, G_SIGNAL_RUN_LAST, 0, NULL,
                                    NULL, NULL, G_TYPE_NONE, 0);
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "order.open-list", NULL, open_list);
    gtk_widget_class_install_action(widget_class, "order.reread-list", NULL, reread_list);
    gtk_widget_class_install_action(widget_class, "order.remove-list", NULL, remove_list);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/order-group.ui");
    gtk_widget_class_bind_template_child(widget_class, TmOrderGroup, field_rows);
    gtk_widget_class_bind_template_child(widget_class, TmOrderGroup, fields);
    gtk_widget_class_bind_template_child(widget_class, TmOrderGroup, list_row);
    gtk_widget_class_bind_template_child(widget_class, TmOrderGroup, remove_button);
    gtk_widget_class_bind_template_child(widget_class, TmOrderGroup, reread_button);
    gtk_widget_class_bind_template_child(widget_class, TmOrderGroup, sheet_picker);
    gtk_widget_class_bind_template_child(widget_class, TmOrderGroup, encoding_picker);
    gtk_widget_class_bind_template_callback(widget_class, announce_change);
}

static void
tm_order_group_init(TmOrderGroup *self)
{
    self->values = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    gtk_widget_init_template(GTK_WIDGET(self));
    tm_picker_offer_encodings(self->encoding_picker);
    gtk_list_box_bind_model(self->field_rows, G_LIST_MODEL(self->fields), new_field_row, self,
                            NULL);
}
