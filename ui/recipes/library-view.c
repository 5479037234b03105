#include "recipes/library-view.h"

#include <glib/gi18n.h>

#include "common/notice.h"
#include "common/widgets.h"

#define DIGEST_KEY "tm-digest"

struct _TmLibraryView {
    GtkBox parent;
    GtkEditable *search;
    TmNotice *problems;
    GtkListBox *recipes;
    GtkListBox *examples;
    AdwStatusPage *empty;
};

G_DEFINE_FINAL_TYPE(TmLibraryView, tm_library_view, GTK_TYPE_BOX)

static void
add_badge(AdwActionRow *row, const gchar *text, const gchar *style)
{
    adw_action_row_add_suffix(row, g_object_new(GTK_TYPE_LABEL, "label", text, "valign",
                                                GTK_ALIGN_CENTER, "css-classes",
                                                (const gchar *[]){"standing", style, NULL}, NULL));
}

static void
add_standing(AdwActionRow *row, const TmLibraryEntry *entry)
{
    g_autofree gchar *faults =
        g_strdup_printf(ngettext("%u fault", "%u faults", entry->n_faults), entry->n_faults);
    g_autofree gchar *released = g_strdup_printf(_("Revision %u released"), entry->released);

    if (entry->n_faults > 0)
        add_badge(row, entry->text != NULL ? faults : _("Unreadable"), "faulty");
    else if (entry->released == 0 || entry->is_ahead)
        add_badge(row, entry->is_ahead ? _("Edited") : _("Draft"), NULL);
    if (entry->released > 0)
        add_badge(row, released, "released");
}

/* All that the rows would show. */
static gchar *
digest(const GPtrArray *entries)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < entries->len; i++) {
        const TmLibraryEntry *entry = g_ptr_array_index(entries, i);

        g_string_append_printf(text, "%s\n%s\n%u %u %d\n", entry->name, entry->summary,
                               entry->n_faults, entry->released, entry->is_ahead);
    }
    return g_string_free(text, FALSE);
}

/* Rows that are still right stay, as one may have the focus or be under the pointer. */
static void
fill(TmLibraryView *self, GtkListBox *list, const GPtrArray *entries, const gchar *action)
{
    g_autofree gchar *shown = digest(entries);

    if (g_strcmp0(shown, g_object_get_data(G_OBJECT(list), DIGEST_KEY)) == 0)
        return;
    g_object_set_data_full(G_OBJECT(list), DIGEST_KEY, g_steal_pointer(&shown), g_free);
    tm_list_box_clear(list);
    for (guint i = 0; i < entries->len; i++) {
        const TmLibraryEntry *entry = g_ptr_array_index(entries, i);
        AdwActionRow *row =
            g_object_new(ADW_TYPE_ACTION_ROW, "use-markup", FALSE, "activatable", TRUE,
                         "title-lines", 1, "subtitle-lines", 2, "name", entry->name, NULL);

        g_object_set(row, "title", entry->name, "subtitle", entry->summary, NULL);
        if (list == self->recipes)
            add_standing(row, entry);
        gtk_actionable_set_action_target(GTK_ACTIONABLE(row), "u", i);
        gtk_actionable_set_action_name(GTK_ACTIONABLE(row), action);
        gtk_list_box_append(list, GTK_WIDGET(row));
    }
}

void
tm_library_view_show(TmLibraryView *self, const TmLibrary *library)
{
    const gboolean has_recipes = library->recipes->len > 0;
    g_autofree gchar *problems = g_strchomp(g_strdup(library->problems->str));

    tm_notice_set(self->problems, TM_NOTICE_ERROR, problems);
    fill(self, self->recipes, library->recipes, "recipes.open");
    fill(self, self->examples, library->examples, "recipes.use-example");
    adw_status_page_set_title(self->empty,
                              has_recipes ? _("No Recipe Matches") : _("No Recipes Yet"));
    adw_status_page_set_description(
        self->empty,
        has_recipes
            ? _("Try fewer words.")
            : _("A recipe says what each tag gets. Start from an example, or import a file."));
}

static gboolean
matches(GtkListBoxRow *row, gpointer data)
{
    const TmLibraryView *self = data;
    g_autofree gchar *text = g_strjoin(" ", adw_preferences_row_get_title(ADW_PREFERENCES_ROW(row)),
                                       adw_action_row_get_subtitle(ADW_ACTION_ROW(row)), NULL);

    return g_str_match_string(gtk_editable_get_text(self->search), text, TRUE);
}

static void
focus_search(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    gtk_widget_grab_focus(GTK_WIDGET(TM_LIBRARY_VIEW(widget)->search));
}

static void
tm_library_view_class_init(TmLibraryViewClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    g_type_ensure(TM_TYPE_NOTICE);
    gtk_widget_class_install_action(widget_class, "library.search", NULL, focus_search);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/library-view.ui");
    gtk_widget_class_bind_template_child(widget_class, TmLibraryView, search);
    gtk_widget_class_bind_template_child(widget_class, TmLibraryView, problems);
    gtk_widget_class_bind_template_child(widget_class, TmLibraryView, recipes);
    gtk_widget_class_bind_template_child(widget_class, TmLibraryView, examples);
    gtk_widget_class_bind_template_child(widget_class, TmLibraryView, empty);
}

static void
tm_library_view_init(TmLibraryView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_list_box_set_filter_func(self->recipes, matches, self, NULL);
    g_signal_connect_object(self->search, "changed", G_CALLBACK(gtk_list_box_invalidate_filter),
                            self->recipes, G_CONNECT_SWAPPED);
}
