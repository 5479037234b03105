#include "recipes/key-group.h"

#include "common/notice.h"
#include "recipes/key-row.h"
#include "recipes/words.h"

struct _TmKeyGroup {
    AdwPreferencesGroup parent;
    TmNotice *notice;
    GtkWidget *remove_button;

    const gchar *name;
    TmDocument *document;
    GHashTable *rows; /* const TmRecipeKey -> TmKeyRow */
};

G_DEFINE_FINAL_TYPE(TmKeyGroup, tm_key_group, ADW_TYPE_PREFERENCES_GROUP)

void
tm_key_group_update(TmKeyGroup *self, gboolean shows_all)
{
    const TmTrial *trial = tm_document_get_trial(self->document);
    const TmDraftFault *fault =
        trial != NULL ? tm_draft_find_fault(trial->draft, self->name, NULL) : NULL;
    g_autoptr(GList) rows = g_hash_table_get_values(self->rows);
    gboolean shows = fault != NULL;

    for (const GList *row = rows; row != NULL; row = row->next)
        shows |= tm_key_row_update(row->data, shows_all);
    tm_notice_set(self->notice, TM_NOTICE_ERROR, fault != NULL ? fault->message : NULL);
    gtk_widget_set_visible(self->remove_button,
                           fault != NULL && !g_str_equal(self->name, "recipe"));
    gtk_widget_set_visible(GTK_WIDGET(self), shows);
}

gboolean
tm_key_group_focus(TmKeyGroup *self, const TmDraftFault *fault)
{
    TmKeyRow *row = NULL;

    if (g_strcmp0(fault->group, self->name) != 0)
        return FALSE;
    if (fault->key == NULL) {
        gtk_root_set_focus(gtk_widget_get_root(GTK_WIDGET(self)), NULL);
        gtk_widget_child_focus(GTK_WIDGET(self), GTK_DIR_TAB_FORWARD);
        return TRUE;
    }
    row = g_hash_table_lookup(self->rows, tm_recipe_key_find(fault->group, fault->key));
    if (row != NULL)
        tm_key_row_focus(row);
    return row != NULL;
}

static void
remove_group(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_document_remove_group(TM_KEY_GROUP(widget)->document, TM_KEY_GROUP(widget)->name);
}

TmKeyGroup *
tm_key_group_new(const gchar *name, TmDocument *document)
{
    const gchar *help = tm_words_get_help(name, NULL);
    g_autofree gchar *widget_name = g_strdup_printf("[%s]", name);
    TmKeyGroup *self = g_object_new(TM_TYPE_KEY_GROUP, "name", widget_name, "title",
                                    tm_words_get_title(name, NULL), "description", help, NULL);
    const TmRecipeKey *key = NULL;

    self->name = name;
    self->document = document;
    for (guint i = 0; (key = tm_recipe_key_get(i)) != NULL; i++) {
        TmKeyRow *row = g_str_equal(key->group, name) ? tm_key_row_new(key, document) : NULL;

        if (row != NULL) {
            g_hash_table_insert(self->rows, (gpointer)key, row);
            adw_preferences_group_add(ADW_PREFERENCES_GROUP(self), GTK_WIDGET(row));
        }
    }
    return self;
}

static void
tm_key_group_finalize(GObject *object)
{
    g_hash_table_unref(TM_KEY_GROUP(object)->rows);
    G_OBJECT_CLASS(tm_key_group_parent_class)->finalize(object);
}

static void
tm_key_group_class_init(TmKeyGroupClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_key_group_finalize;
    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_install_action(widget_class, "group.remove", NULL, remove_group);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/key-group.ui");
    gtk_widget_class_bind_template_child(widget_class, TmKeyGroup, notice);
    gtk_widget_class_bind_template_child(widget_class, TmKeyGroup, remove_button);
}

static void
tm_key_group_init(TmKeyGroup *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->rows = g_hash_table_new(NULL, NULL);
}
