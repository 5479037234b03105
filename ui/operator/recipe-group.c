#include "operator/recipe-group.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/picker.h"
#include "common/shelf.h"
#include "common/wording.h"
#include "recipe/explain.h"

struct _TmRecipeGroup {
    AdwPreferencesGroup parent;
    TmPicker *recipe_picker;
    AdwExpanderRow *explanation_row;
    GtkLabel *explanation;
    GtkFileFilter *filter;
    GCancellable *listing;
};

G_DEFINE_FINAL_TYPE(TmRecipeGroup, tm_recipe_group, ADW_TYPE_PREFERENCES_GROUP)

static guint changed_signal;

static void
list_in_thread(GTask *task, gpointer source, gpointer current, GCancellable *cancellable)
{
    g_task_return_pointer(task, tm_shelf_list(current), (GDestroyNotify)g_ptr_array_unref);
}

static void
on_listed(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(GPtrArray) choices = g_task_propagate_pointer(G_TASK(result), NULL);

    if (choices != NULL)
        tm_picker_set_choices(TM_RECIPE_GROUP(data)->recipe_picker, choices);
}

static void
cancel_listing(TmRecipeGroup *self)
{
    g_cancellable_cancel(self->listing);
    g_clear_object(&self->listing);
}

static void
list_recipes(TmRecipeGroup *self)
{
    g_autoptr(GTask) task = NULL;

    cancel_listing(self);
    self->listing = g_cancellable_new();
    task = g_task_new(NULL, self->listing, on_listed, self);
    g_task_set_task_data(task, g_strdup(tm_recipe_group_get_source(self)), g_free);
    g_task_run_in_thread(task, list_in_thread);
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
on_file_chosen(GtkWidget *widget, const gchar *path)
{
    TmRecipeGroup *self = TM_RECIPE_GROUP(widget);

    /* The same file again is a way to have it read anew. */
    if (g_str_equal(path, tm_recipe_group_get_source(self)))
        on_picked(self);
    tm_recipe_group_set_source(self, path);
}

static void
open_recipe(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_dialog_choose_file(widget, _("Open a Recipe"), TM_RECIPE_GROUP(widget)->filter,
                          on_file_chosen);
}

static void
tm_recipe_group_dispose(GObject *object)
{
    cancel_listing(TM_RECIPE_GROUP(object));
    G_OBJECT_CLASS(tm_recipe_group_parent_class)->dispose(object);
}

static void
tm_recipe_group_class_init(TmRecipeGroupClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_recipe_group_dispose;
    changed_signal = g_signal_new("changed", TM_TYPE_RECIPE_GROUP, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
    g_type_ensure(TM_TYPE_PICKER);
    gtk_widget_class_install_action(widget_class, "recipe.open", NULL, open_recipe);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/recipe-group.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRecipeGroup, recipe_picker);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeGroup, explanation_row);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeGroup, explanation);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeGroup, filter);
    gtk_widget_class_bind_template_callback(widget_class, list_recipes);
    gtk_widget_class_bind_template_callback(widget_class, on_picked);
}

static void
tm_recipe_group_init(TmRecipeGroup *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
