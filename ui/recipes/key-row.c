#include "recipes/key-row.h"

#include <glib/gi18n.h>

#include "base/parse.h"
#include "common/widgets.h"
#include "common/wording.h"
#include "recipe/relevance.h"
#include "recipes/chip-chooser.h"
#include "recipes/words.h"

#define MAX_STRAY_CHARS 24

struct _TmKeyRow {
    AdwPreferencesRow parent;
    GtkLabel *title;
    GtkLabel *help;
    GtkLabel *fault;
    GtkBox *controls;

    const TmRecipeKey *key;
    TmDocument *document;
    /* Those that suit the key are made when the row first shows; most rows never do. */
    GtkWidget *entry;
    GtkWidget *menu;
    GtkWidget *toggle;
    GtkWidget *chips;
    GPtrArray *values; /* of the menu's items, but for a last one that stands for any other text */
    gchar *shown;      /* the value that the controls stand for; may be NULL */
    gboolean is_stale; /* they were hidden, or are of another recipe */
    gboolean is_syncing; /* row and document are being brought into step, either way */
};

G_DEFINE_FINAL_TYPE(TmKeyRow, tm_key_row, ADW_TYPE_PREFERENCES_ROW)

static void
set_value(TmKeyRow *self, const gchar *value)
{
    if (self->is_syncing)
        return;
    self->is_syncing = TRUE;
    tm_document_set_value(self->document, self->key, value);
    self->is_syncing = FALSE;
}

static void
on_typed(TmKeyRow *self)
{
    g_autofree gchar *text = g_strdup(gtk_editable_get_text(GTK_EDITABLE(self->entry)));

    set_value(self, self->key->kind == TM_KEY_VERBATIM ? text : g_strstrip(text));
}

static void
on_picked(TmKeyRow *self)
{
    const guint index = gtk_drop_down_get_selected(GTK_DROP_DOWN(self->menu));

    if (self->entry != NULL)
        gtk_widget_set_visible(self->entry, index == self->values->len);
    if (index < self->values->len)
        set_value(self, g_ptr_array_index(self->values, index));
    else if (self->entry != NULL)
        on_typed(self);
}

static void
on_toggled(TmKeyRow *self)
{
    set_value(self, gtk_switch_get_active(GTK_SWITCH(self->toggle)) ? "true" : "");
}

static GtkWidget *
add_control(TmKeyRow *self, GtkWidget *control, const gchar *name, const gchar *signal,
            GCallback handler)
{
    gtk_widget_set_name(control, name);
    gtk_accessible_update_relation(GTK_ACCESSIBLE(control), GTK_ACCESSIBLE_RELATION_LABELLED_BY,
                                   self->title, NULL, GTK_ACCESSIBLE_RELATION_DESCRIBED_BY,
                                   self->fault, self->help, NULL, -1);
    g_signal_connect_object(control, signal, handler, self, G_CONNECT_SWAPPED);
    gtk_box_append(self->controls, control);
    return control;
}

static void
add_entry(TmKeyRow *self)
{
    const gboolean is_number = self->key->kind == TM_KEY_NUMBER;

    self->entry =
        add_control(self,
                    g_object_new(GTK_TYPE_ENTRY, "placeholder-text", self->key->fallback,
                                 "enable-undo", FALSE, "input-purpose",
                                 is_number ? GTK_INPUT_PURPOSE_NUMBER : GTK_INPUT_PURPOSE_FREE_FORM,
                                 "visible", self->menu == NULL, NULL),
                    "entry", "changed", G_CALLBACK(on_typed));
}

static void
add_menu(TmKeyRow *self)
{
    g_autofree const gchar **schemes =
        self->key->kind == TM_KEY_SCHEME ? tm_recipe_list_schemes() : NULL;
    const gchar *const *choices = schemes != NULL ? schemes : self->key->choices;
    GtkStringList *titles = gtk_string_list_new(NULL);

    if (self->key->fallback == NULL)
        g_ptr_array_add(self->values, (gpointer) "");
    for (gsize i = 0; choices[i] != NULL; i++)
        g_ptr_array_add(self->values, (gpointer)choices[i]);
    for (guint i = 0; i < self->values->len; i++)
        gtk_string_list_take(titles,
                             tm_words_get_choice(self->key, g_ptr_array_index(self->values, i)));
    if (self->key->kind == TM_KEY_CHOICE_OR_TEXT)
        gtk_string_list_append(titles, _("As given below"));
    self->menu = add_control(self, gtk_drop_down_new(G_LIST_MODEL(titles), NULL), "menu",
                             "notify::selected", G_CALLBACK(on_picked));
}

static void
add_controls(TmKeyRow *self)
{
    switch (self->key->kind) {
    case TM_KEY_TEXT:
    case TM_KEY_VERBATIM:
    case TM_KEY_NUMBER:
        add_entry(self);
        break;
    case TM_KEY_CHOICE:
    case TM_KEY_SCHEME:
        add_menu(self);
        break;
    case TM_KEY_CHOICE_OR_TEXT:
        add_menu(self);
        add_entry(self);
        break;
    case TM_KEY_SWITCH:
        self->toggle =
            add_control(self, g_object_new(GTK_TYPE_SWITCH, "halign", GTK_ALIGN_END, NULL),
                        "switch", "notify::active", G_CALLBACK(on_toggled));
        break;
    case TM_KEY_CHIPS:
        self->chips = add_control(self, g_object_new(TM_TYPE_CHIP_CHOOSER, NULL), "chips", "chosen",
                                  G_CALLBACK(set_value));
        break;
    }
}

static gboolean
has_focus(TmKeyRow *self)
{
    GtkRoot *root = gtk_widget_get_root(GTK_WIDGET(self));
    GtkWidget *focus = root != NULL ? gtk_root_get_focus(root) : NULL;

    return focus != NULL && gtk_widget_is_ancestor(focus, GTK_WIDGET(self));
}

/* A value that is none of the choices is shown as it stands. Returns whether it is such a one. */
static gboolean
show_choice(TmKeyRow *self, const gchar *value)
{
    GtkDropDown *menu = GTK_DROP_DOWN(self->menu);
    GListModel *titles = gtk_drop_down_get_model(menu);
    const guint count = self->values->len;
    g_autofree gchar *stray =
        g_utf8_substring(value, 0, MIN(g_utf8_strlen(value, -1), MAX_STRAY_CHARS));
    guint index = 0;

    while (index < count && g_ascii_strcasecmp(value, g_ptr_array_index(self->values, index)) != 0)
        index++;
    if (self->entry == NULL && (index == count || g_list_model_get_n_items(titles) > count))
        gtk_string_list_splice(GTK_STRING_LIST(titles), count,
                               g_list_model_get_n_items(titles) - count,
                               (const gchar *const[]){index == count ? stray : NULL, NULL});
    gtk_drop_down_set_selected(menu, index);
    return index == count;
}

static void
show_value(TmKeyRow *self, const gchar *value)
{
    const gchar *fallback = self->key->fallback != NULL ? self->key->fallback : "";
    gboolean is_text = TRUE;
    gboolean is_on = FALSE;

    if (self->menu != NULL)
        is_text = show_choice(self, *value != '\0' ? value : fallback);
    if (self->entry != NULL &&
        !g_str_equal(gtk_editable_get_text(GTK_EDITABLE(self->entry)), is_text ? value : ""))
        gtk_editable_set_text(GTK_EDITABLE(self->entry), is_text ? value : "");
    if (self->toggle != NULL)
        gtk_switch_set_active(GTK_SWITCH(self->toggle),
                              tm_parse_boolean(value, &is_on, NULL) && is_on);
    if (self->chips != NULL)
        tm_chip_chooser_set(TM_CHIP_CHOOSER(self->chips), tm_document_get_catalogue(self->document),
                            value);
}

static void
show_fault(TmKeyRow *self, const TmDraftFault *fault)
{
    g_autofree gchar *text = tm_wording_sentences(fault != NULL ? fault->message : NULL);

    gtk_label_set_text(self->fault, text);
    gtk_widget_set_visible(GTK_WIDGET(self->fault), fault != NULL);
    tm_widget_set_class(GTK_WIDGET(self), "faulty", fault != NULL);
    if (self->entry != NULL)
        gtk_accessible_update_state(
            GTK_ACCESSIBLE(self->entry), GTK_ACCESSIBLE_STATE_INVALID,
            fault != NULL ? GTK_ACCESSIBLE_INVALID_TRUE : GTK_ACCESSIBLE_INVALID_FALSE, -1);
}

gboolean
tm_key_row_update(TmKeyRow *self, gboolean shows_all)
{
    const TmRecipeKey *key = self->key;
    const TmKeyfileEditor *lines = tm_document_get_lines(self->document);
    const TmTrial *trial = tm_document_get_trial(self->document);
    const gchar *value = tm_keyfile_editor_get(lines, key->group, key->name);
    const TmDraftFault *fault =
        trial != NULL ? tm_draft_find_fault(trial->draft, key->group, key->name) : NULL;
    const gboolean shows =
        shows_all || value != NULL || fault != NULL || has_focus(self) ||
        tm_recipe_key_applies(key, lines, tm_document_get_catalogue(self->document));

    gtk_widget_set_visible(GTK_WIDGET(self), shows);
    if (shows && gtk_widget_get_first_child(GTK_WIDGET(self->controls)) == NULL)
        add_controls(self);
    show_fault(self, fault);
    /* What is half typed, such as a space at the end, stays until the key's value changes. */
    if (shows && !self->is_syncing && (self->is_stale || g_strcmp0(value, self->shown) != 0)) {
        self->is_syncing = TRUE;
        show_value(self, value != NULL ? value : "");
        self->is_syncing = FALSE;
    }
    self->is_stale = !shows;
    g_free(self->shown);
    self->shown = g_strdup(value);
    return shows;
}

void
tm_key_row_focus(TmKeyRow *self)
{
    if (self->entry != NULL && gtk_widget_get_visible(self->entry))
        gtk_widget_grab_focus(self->entry);
    else
        gtk_widget_child_focus(GTK_WIDGET(self->controls), GTK_DIR_TAB_FORWARD);
}

static void
on_opened(TmKeyRow *self)
{
    self->is_stale = TRUE;
}

TmKeyRow *
tm_key_row_new(const TmRecipeKey *key, TmDocument *document)
{
    g_autofree gchar *name = g_strconcat(key->group, ".", key->name, NULL);
    TmKeyRow *self = g_object_new(TM_TYPE_KEY_ROW, "name", name, NULL);
    g_autofree gchar *spelling = g_strdup_printf("[%s] %s", key->group, key->name);

    self->key = key;
    self->document = document;
    self->is_stale = TRUE;
    gtk_label_set_text(self->title, tm_words_get_title(key->group, key->name));
    gtk_widget_set_tooltip_text(GTK_WIDGET(self->title), spelling);
    gtk_label_set_text(self->help, tm_words_get_help(key->group, key->name));
    g_signal_connect_object(document, "opened", G_CALLBACK(on_opened), self, G_CONNECT_SWAPPED);
    return self;
}

static void
tm_key_row_finalize(GObject *object)
{
    g_ptr_array_unref(TM_KEY_ROW(object)->values);
    g_free(TM_KEY_ROW(object)->shown);
    G_OBJECT_CLASS(tm_key_row_parent_class)->finalize(object);
}

static void
tm_key_row_class_init(TmKeyRowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_key_row_finalize;
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/key-row.ui");
    gtk_widget_class_bind_template_child(widget_class, TmKeyRow, title);
    gtk_widget_class_bind_template_child(widget_class, TmKeyRow, help);
    gtk_widget_class_bind_template_child(widget_class, TmKeyRow, fault);
    gtk_widget_class_bind_template_child(widget_class, TmKeyRow, controls);
}

static void
tm_key_row_init(TmKeyRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->values = g_ptr_array_new();
}
