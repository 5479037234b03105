#include "recipes/recipes-page.h"

#include <glib/gi18n.h>

#include "common/authorise.h"
#include "common/dialogs.h"
#include "common/work.h"
#include "recipes/chip-window.h"
#include "recipes/epc-converter.h"
#include "recipes/filing.h"
#include "recipes/library-view.h"
#include "recipes/recipe-editor.h"

struct _TmRecipesPage {
    AdwBin parent;
    GtkStack *stack;
    TmLibraryView *library_view;
    TmRecipeEditor *editor;
    GtkFileFilter *filter;

    TmStation *station;
    TmDocument *document;
    TmLibrary *library; /* NULL until it is first read */
    GCancellable *listing;
    TmRecipeText next; /* to be opened once a question is answered */
    gchar *next_remark;
};

G_DEFINE_FINAL_TYPE(TmRecipesPage, tm_recipes_page, ADW_TYPE_BIN)

/* The library as it is now, and perhaps a file to import into it. */
typedef struct {
    gchar *database;
    gboolean is_first;
    gchar *import_path;
    TmLibrary *library;
    TmRecipeText text; /* imported, or left unsaved when the window last closed */
    const gchar *code_page;
} Reading;

static void
open_next(GtkWidget *widget)
{
    TmRecipesPage *self = TM_RECIPES_PAGE(widget);

    tm_document_open(self->document, &self->next, self->library->catalogue);
    tm_recipe_editor_remark(self->editor, self->next_remark);
}

static void
open_as(GtkWidget *widget, const TmUser *user)
{
    tm_filing_settle(widget, TM_RECIPES_PAGE(widget)->document, open_next);
}

/* Takes `text` and `remark`. Only an engineer may bring a recipe's password into view. */
static void
open_text(TmRecipesPage *self, TmRecipeText text, gchar *remark, gboolean shows_password)
{
    tm_recipe_text_clear(&self->next);
    g_free(self->next_remark);
    self->next = text;
    self->next_remark = remark;
    if (shows_password)
        tm_authorise(self->station, GTK_WIDGET(self), TM_RIGHT_EDIT_RECIPES, open_as);
    else
        open_as(GTK_WIDGET(self), NULL);
}

static gchar *
remark_on_code_page(const gchar *code_page)
{
    if (code_page == NULL)
        return NULL;
    return g_strdup_printf(
        _("The file is not UTF-8, and was read as %s. Check its accented letters."), code_page);
}

static const TmLibraryEntry *
get_entry(const GPtrArray *entries, GVariant *index)
{
    return g_variant_get_uint32(index) < entries->len
               ? g_ptr_array_index(entries, g_variant_get_uint32(index))
               : NULL;
}

static void
open_recipe(GtkWidget *widget, const gchar *action, GVariant *index)
{
    TmRecipesPage *self = TM_RECIPES_PAGE(widget);
    const TmLibraryEntry *entry = get_entry(self->library->recipes, index);

    if (entry == NULL)
        return;
    if (entry->text == NULL)
        open_text(self, tm_recipe_text_new("", entry->path, ""), g_strdup(entry->summary), FALSE);
    else
        open_text(self, tm_recipe_text_new(entry->text, entry->path, entry->text),
                  remark_on_code_page(entry->code_page), entry->shows_password);
}

static void
open_copy(TmRecipesPage *self, const gchar *text, const gchar *name)
{
    if (self->library != NULL)
        open_text(self, (TmRecipeText){tm_library_rename(self->library, text, name)}, NULL, FALSE);
}

static void
use_example(GtkWidget *widget, const gchar *action, GVariant *index)
{
    TmRecipesPage *self = TM_RECIPES_PAGE(widget);
    const TmLibraryEntry *entry = get_entry(self->library->examples, index);

    if (entry != NULL)
        open_copy(self, entry->text, entry->name);
}

static void
new_recipe(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    open_copy(TM_RECIPES_PAGE(widget), "", _("New recipe"));
}

static void
duplicate(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmRecipesPage *self = TM_RECIPES_PAGE(widget);
    g_autofree gchar *name = g_strdup_printf(_("%s (copy)"), tm_document_get_title(self->document));

    if (tm_document_is_open(self->document))
        open_copy(self, tm_document_get_source(self->document)->text, name);
}

/* A file with the name of a recipe that is here already is a new text for that recipe. */
static void
open_import(TmRecipesPage *self, const Reading *reading)
{
    g_autofree gchar *name = tm_recipe_text_get_name(reading->text.text);
    const TmLibraryEntry *entry = tm_library_find(self->library, name);
    g_autofree gchar *doubt = remark_on_code_page(reading->code_page);
    GString *remark = g_string_new(doubt);

    if (entry != NULL && g_strcmp0(entry->text, reading->text.text) != 0)
        g_string_append_printf(
            g_string_append(remark, doubt != NULL ? "\n" : ""),
            _("There is a recipe “%s” already. Saving makes this text its next revision."), name);
    open_text(self,
              tm_recipe_text_new(reading->text.text, entry != NULL ? entry->path : NULL,
                                 entry != NULL ? entry->text : NULL),
              g_string_free(remark, FALSE), entry != NULL && entry->shows_password);
}

static gboolean
read_library(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Reading *reading = data;

    reading->library = tm_library_load(reading->database);
    if (reading->import_path != NULL) {
        reading->text.text = tm_keyfile_read(reading->import_path, &reading->code_page, error);
        return reading->text.text != NULL;
    }
    if (reading->is_first)
        reading->text = tm_unsaved_load();
    return TRUE;
}

static void
on_read(GtkWidget *widget, gpointer data, const GError *error)
{
    TmRecipesPage *self = TM_RECIPES_PAGE(widget);
    const Reading *reading = data;

    g_clear_pointer(&self->library, tm_library_unref);
    self->library = tm_library_ref(reading->library);
    tm_library_view_show(self->library_view, self->library);
    if (error != NULL)
        tm_dialog_fail(widget, _("The File Cannot Be Imported"), error);
    else if (reading->import_path != NULL)
        open_import(self, reading);
    else if (reading->text.text != NULL)
        open_text(
            self,
            tm_recipe_text_new(reading->text.text, reading->text.path, reading->text.saved_text),
            g_strdup(_("These edits were not saved when the window last closed.")),
            tm_recipe_text_shows_password(reading->text.text));
}

static void
free_reading(Reading *reading)
{
    g_free(reading->database);
    g_free(reading->import_path);
    g_clear_pointer(&reading->library, tm_library_unref);
    tm_recipe_text_clear(&reading->text);
    g_free(reading);
}

/* `import_path` may be NULL. */
static void
start_reading(GtkWidget *widget, const gchar *import_path)
{
    TmRecipesPage *self = TM_RECIPES_PAGE(widget);
    const Reading reading = {g_strdup(tm_station_get_database(self->station, FALSE)),
                             self->library == NULL, g_strdup(import_path)};

    tm_work_start(
        self->station, widget,
        &(const TmWork){read_library, on_read, g_memdup2(&reading, sizeof reading),
                        (GDestroyNotify)free_reading,
                        .cancellable = import_path == NULL ? tm_work_renew(&self->listing) : NULL});
}

static void
import_file(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_dialog_choose_file(widget, _("Import a Recipe"), TM_RECIPES_PAGE(widget)->filter,
                          start_reading);
}

static void
refresh(TmRecipesPage *self)
{
    if (!gtk_widget_get_mapped(GTK_WIDGET(self)))
        return;
    start_reading(GTK_WIDGET(self), NULL);
    tm_document_check(self->document);
}

/* Another program may have changed a file meanwhile. */
static void
on_window_activated(TmRecipesPage *self, GParamSpec *spec, GtkWindow *window)
{
    if (gtk_window_is_active(window) && !tm_document_is_open(self->document))
        refresh(self);
}

static void
on_realize(TmRecipesPage *self)
{
    g_signal_connect_object(gtk_widget_get_root(GTK_WIDGET(self)), "notify::is-active",
                            G_CALLBACK(on_window_activated), self, G_CONNECT_SWAPPED);
}

static void
on_opened(TmRecipesPage *self)
{
    const gboolean is_open = tm_document_is_open(self->document);

    gtk_stack_set_visible_child(self->stack, is_open ? GTK_WIDGET(self->editor)
                                                     : GTK_WIDGET(self->library_view));
    if (!is_open)
        refresh(self);
}

static void
close_document(GtkWidget *widget)
{
    tm_document_close(TM_RECIPES_PAGE(widget)->document);
}

static void
go_back(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_filing_settle(widget, TM_RECIPES_PAGE(widget)->document, close_document);
}

static void
close_window(GtkWidget *widget)
{
    gtk_window_close(GTK_WINDOW(gtk_widget_get_root(widget)));
}

static gboolean
on_close_request(TmRecipesPage *self)
{
    if (!tm_document_is_modified(self->document) || tm_document_is_busy(self->document))
        return FALSE;
    gtk_widget_activate_action(GTK_WIDGET(self), "win.page", "s", "recipes");
    tm_filing_settle(GTK_WIDGET(self), self->document, close_window);
    return TRUE;
}

static void
show_chips(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    if (TM_RECIPES_PAGE(widget)->library != NULL)
        tm_chip_window_present(widget, TM_RECIPES_PAGE(widget)->library->catalogue);
}

static void
show_converter(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    tm_epc_converter_present(widget);
}

GtkWidget *
tm_recipes_page_new(TmStation *station)
{
    TmRecipesPage *self = g_object_new(TM_TYPE_RECIPES_PAGE, NULL);

    self->station = g_object_ref(station);
    self->document = tm_document_new(station, GTK_WIDGET(self));
    tm_recipe_editor_bind(self->editor, self->document);
    g_signal_connect_object(self->document, "opened", G_CALLBACK(on_opened), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(station, "changed", G_CALLBACK(refresh), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(station, "close-request", G_CALLBACK(on_close_request), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect(self, "realize", G_CALLBACK(on_realize), NULL);
    g_signal_connect_after(self, "map", G_CALLBACK(refresh), NULL);
    return GTK_WIDGET(self);
}

static void
tm_recipes_page_dispose(GObject *object)
{
    g_object_run_dispose(G_OBJECT(TM_RECIPES_PAGE(object)->document));
    G_OBJECT_CLASS(tm_recipes_page_parent_class)->dispose(object);
}

static void
tm_recipes_page_finalize(GObject *object)
{
    TmRecipesPage *self = TM_RECIPES_PAGE(object);

    g_free(self->next_remark);
    tm_recipe_text_clear(&self->next);
    g_clear_object(&self->listing);
    g_clear_pointer(&self->library, tm_library_unref);
    g_object_unref(self->document);
    g_object_unref(self->station);
    G_OBJECT_CLASS(tm_recipes_page_parent_class)->finalize(object);
}

static void
tm_recipes_page_class_init(TmRecipesPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->dispose = tm_recipes_page_dispose;
    G_OBJECT_CLASS(klass)->finalize = tm_recipes_page_finalize;
    g_type_ensure(TM_TYPE_LIBRARY_VIEW);
    g_type_ensure(TM_TYPE_RECIPE_EDITOR);
    gtk_widget_class_install_action(widget_class, "recipes.open", "u", open_recipe);
    gtk_widget_class_install_action(widget_class, "recipes.use-example", "u", use_example);
    gtk_widget_class_install_action(widget_class, "recipes.new", NULL, new_recipe);
    gtk_widget_class_install_action(widget_class, "recipes.duplicate", NULL, duplicate);
    gtk_widget_class_install_action(widget_class, "recipes.import", NULL, import_file);
    gtk_widget_class_install_action(widget_class, "recipes.back", NULL, go_back);
    gtk_widget_class_install_action(widget_class, "recipes.chips", NULL, show_chips);
    gtk_widget_class_install_action(widget_class, "recipes.converter", NULL, show_converter);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/recipes-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmRecipesPage, stack);
    gtk_widget_class_bind_template_child(widget_class, TmRecipesPage, library_view);
    gtk_widget_class_bind_template_child(widget_class, TmRecipesPage, editor);
    gtk_widget_class_bind_template_child(widget_class, TmRecipesPage, filter);
}

static void
tm_recipes_page_init(TmRecipesPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
