#include "recipes/recipe-form.h"

#include "common/memory.h"
#include "recipes/key-group.h"

struct _TmRecipeForm {
    AdwBin parent;
    GtkScrolledWindow *scroller;
    GtkBox *groups;
    GtkSwitch *all_switch;

    TmDocument *document;
};

G_DEFINE_FINAL_TYPE(TmRecipeForm, tm_recipe_form, ADW_TYPE_BIN)

static GtkWidget *
get_first_group(TmRecipeForm *self)
{
    return gtk_widget_get_first_child(GTK_WIDGET(self->groups));
}

static void
update(TmRecipeForm *self)
{
    if (!tm_document_is_open(self->document))
        return;
    for (GtkWidget *group = get_first_group(self); group != NULL;
         group = gtk_widget_get_next_sibling(group))
        tm_key_group_update(TM_KEY_GROUP(group), gtk_switch_get_active(self->all_switch));
}

gboolean
tm_recipe_form_focus(TmRecipeForm *self, const TmDraftFault *fault)
{
    GtkWidget *group = get_first_group(self);

    while (group != NULL && !tm_key_group_focus(TM_KEY_GROUP(group), fault))
        group = gtk_widget_get_next_sibling(group);
    return group != NULL;
}

static void
on_opened(TmRecipeForm *self)
{
    const TmRecipeKey *key = NULL;

    gtk_adjustment_set_value(gtk_scrolled_window_get_vadjustment(self->scroller), 0);
    if (get_first_group(self) != NULL)
        return;
    for (guint i = 0; (key = tm_recipe_key_get(i)) != NULL; i++) {
        if (i == 0 || !g_str_equal(key->group, tm_recipe_key_get(i - 1)->group))
            gtk_box_append(self->groups, GTK_WIDGET(tm_key_group_new(key->group, self->document)));
    }
}

void
tm_recipe_form_bind(TmRecipeForm *self, TmDocument *document)
{
    self->document = document;
    tm_memory_bind("recipes", "shows-all", G_OBJECT(self->all_switch), "active");
    g_signal_connect_object(self->all_switch, "notify::active", G_CALLBACK(update), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "opened", G_CALLBACK(on_opened), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "changed", G_CALLBACK(update), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "checked", G_CALLBACK(update), self, G_CONNECT_SWAPPED);
}

static void
tm_recipe_form_class_init(TmRecipeFormClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/recipe-form.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRecipeForm, scroller);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeForm, groups);
    gtk_widget_class_bind_template_child(widget_class, TmRecipeForm, all_switch);
}

static void
tm_recipe_form_init(TmRecipeForm *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
