#include "operator/recipe-group.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/picker.h"
#include "common/shelf.h"
#include "common/wording.h"
#include "common/work.h"
#include "recipe/explain.h"

struct _TmRecipeGroup {
    AdwPreferencesGroup parent;
    TmPicker *recipe_picker;
    AdwExpanderRow *explanation_row;
    GtkLabel *explanation;
    GtkFileFilter *filter;
    GtkSearchEntry *scan_entry;

    TmStation *station;
    GCancellable *listing;
    GString *typed_ahead; /* from a name's Enter until it is taken; otherwise NULL */
};

G_DEFINE_FINAL_TYPE(TmRecipeGroup, tm_recipe_group, ADW_TYPE_PREFERENCES_GROUP)

static guint changed_signal;
static guint scanned_signal;

typedef struct {
    gchar *current;
    gchar *database;
    gchar *name; /* that is looked for */
    gchar *found;
    GPtrArray *choices;
} Inquiry;

static Inquiry *
new_inquiry(TmRecipeGroup *self, const gchar *name)
{
    const Inquiry inquiry = {g_strdup(tm_recipe_group_get_source(self)),
                             g_strdup(tm_station_get_database(self->station, FALSE)),
                             g_strdup(name)};

    return g_memdup2(&inquiry, sizeof inquiry);
}

static void
free_inquiry(gpointer data)
{
    Inquiry *inquiry = data;

    g_free(inquiry->current);
    g_free(inquiry->database);
    g_free(inquiry->name);
    g_free(inquiry->found);
    g_clear_pointer(&inquiry->choices, g_ptr_array_unref);
    g_free(inquiry);
}

static gboolean
list(TmStore *unused, gpointer data, GCancellable *cancellable, GError **error)
{
    Inquiry *inquiry = data;

    inquiry->choices = tm_shelf_list_all(inquiry->current, inquiry->database);
    return TRUE;
}

static void
on_listed(GtkWidget *widget, gpointer data, const GError *error)
{
    tm_picker_set_choices(TM_RECIPE_GROUP(widget)->recipe_picker, ((const Inquiry *)data)->choices);
}

static void
list_recipes(TmRecipeGroup *self)
{
    if (gtk_widget_get_mapped(GTK_WIDGET(self)))
        tm_work_start(self->station, GTK_WIDGET(self),
                      &(const TmWork){list, on_listed, new_inquiry(self, NULL), free_inquiry,
                                      .cancellable = tm_work_renew(&self->listing)});
}

static void
on_map(TmRecipeGroup *self)
{
    gtk_search_entry_set_key_capture_widget(self->scan_entry,
                                            GTK_WIDGET(gtk_widget_get_root(GTK_WIDGET(self))));
    list_recipes(self);
}

static void
on_unmap(TmRecipeGroup *self)
{
    gtk_search_entry_set_key_capture_widget(self->scan_entry, NULL);
}

void
tm_recipe_group_bind(TmRecipeGroup *self, TmStation *station)
{
    self->station = g_object_ref(station);
    g_signal_connect_object(station, "changed", G_CALLBACK(list_recipes), self, G_CONNECT_SWAPPED);
}

const gchar *
tm_recipe_group_get_source(TmRecipeGroup *self)
{
    return tm_picker_get_value(self->recipe_picker);
}

void
tm_recipe_group_set_source(TmRecipeGroup *self, const gchar *source)
{
    tm_picker_set_value(self->recipe_picker, source);
    list_recipes(self);
}

void
tm_recipe_group_explain(TmRecipeGroup *self, const TmRecipe *recipe)
{
    g_autoptr(GPtrArray) lines = recipe != NULL ? tm_recipe_explain(recipe, recipe->chips) : NULL;
    g_autofree gchar *text = NULL;

    if (recipe != NULL && recipe->description != NULL && *recipe->description != '\0')
        g_ptr_array_insert(lines, 0, g_strdup(recipe->description));
    text = tm_wording_lines(lines);
    gtk_label_set_label(self->explanation, text);
    gtk_widget_set_visible(GTK_WIDGET(self->explanation_row), recipe != NULL);
    adw_expander_row_set_subtitle(self->explanation_row,
                                  recipe != NULL && tm_recipe_is_permanent(recipe)
                                      ? _("Has steps that cannot be undone")
                                      : _("Nothing is permanent"));
}

static void
on_picked(TmRecipeGroup *self)
{
    g_signal_emit(self, changed_signal, 0);
}

static void
pick(GtkWidget *widget, const gchar *source)
{
    TmRecipeGroup *self = TM_RECIPE_GROUP(widget);

    /* The same one again is a way to have it read anew. */
    if (g_str_equal(source, tm_recipe_group_get_source(self)))
        on_picked(self);
    tm_recipe_group_set_source(self, source);
}

static void
on_typing_begun(TmRecipeGroup *self)
{
    gtk_widget_grab_focus(GTK_WIDGET(self->scan_entry));
    gtk_editable_set_position(GTK_EDITABLE(self->scan_entry), -1);
}

gchar *
tm_recipe_group_take_typed_ahead(TmRecipeGroup *self)
{
    GtkEditable *entry = GTK_EDITABLE(self->scan_entry);
    g_autoptr(GString) lines = g_steal_pointer(&self->typed_ahead);
    gchar *text = g_strconcat(lines != NULL ? lines->str : "", gtk_editable_get_text(entry), NULL);

    gtk_editable_set_text(entry, "");
    return text;
}

static gboolean
find(TmStore *unused, gpointer data, GCancellable *cancellable, GError **error)
{
    Inquiry *inquiry = data;

    inquiry->found = tm_shelf_find(inquiry->name, inquiry->current, inquiry->database, error);
    return inquiry->found != NULL;
}

static void
on_found(GtkWidget *widget, gpointer data, const GError *error)
{
    g_signal_emit(widget, scanned_signal, 0, error);
    if (error == NULL)
        pick(widget, ((const Inquiry *)data)->found);
    else
        g_free(tm_recipe_group_take_typed_ahead(TM_RECIPE_GROUP(widget)));
}

static void
on_name_entered(TmRecipeGroup *self)
{
    g_autofree gchar *text = g_strdup(gtk_editable_get_text(GTK_EDITABLE(self->scan_entry)));

    gtk_editable_set_text(GTK_EDITABLE(self->scan_entry), "");
    if (self->typed_ahead != NULL) {
        g_string_append_printf(self->typed_ahead, "%s\n", text);
    } else if (*g_strstrip(text) != '\0') {
        self->typed_ahead = g_string_new(NULL);
        tm_work_start(self->station, GTK_WIDGET(self),
                      &(const TmWork){find, on_found, new_inquiry(self, text), free_inquiry});
    }
}

static void
open_recipe(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_dialog_choose_file(widget, _("Open a Recipe"), TM_RECIPE_GROUP(widget)->filter, pick);
}

static void
tm_recipe_group_dispose(GObject *object)
{
    TmRecipeGroup *self = TM_RECIPE_GROUP(object);

    if (self->typed_ahead != NULL)
        g_string_free(g_steal_pointer(&self->typed_ahead), TRUE);
    g_clear_object(&self->listing);
    g_clear_object(&self->station);
    G_OBJECT_CLASS(tm_recipe_group_parent_class)->dispose(object);
}

static void
tm_recipe_group_class_init(TmRecipeGroupClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_recipe_group_dispose;
    changed_signal = g_signal_new("changed", TM_TYPE_RECIPE_GROUP, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
    scanned_signal = g_signal_new("scanned", TM_TYPE_RECIPE_GROUP, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 1, G_TYPE_ERROR);
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "recipe.open", NULL, open_recipe);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/recipe-group.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRecipeGroup, recipe_picker);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeGroup, explanation_row);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeGroup, explanation);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeGroup, filter);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeGroup, scan_entry);
    gtk_widget_class_bind_template_callback(widget_class, on_map);
    gtk_widget_class_bind_template_callback(widget_class, on_unmap);
    gtk_widget_class_bind_template_callback(widget_class, on_typing_begun);
    gtk_widget_class_bind_template_callback(widget_class, on_name_entered);
    gtk_widget_class_bind_template_callback(widget_class, on_picked);
}

static void
tm_recipe_group_init(TmRecipeGroup *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
