#include "common/shelf.h"

#include <gio/gio.h>
#include <glib/gi18n.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "common/choice.h"
#include "common/memory.h"
#include "common/wording.h"
#include "store/revisions.h"

#define EXAMPLES "/org/tagmill/examples/"

/* NULL if the source is a file. */
static const gchar *
get_example_name(const gchar *source)
{
    return g_str_has_prefix(source, TM_EXAMPLE_PREFIX) ? source + strlen(TM_EXAMPLE_PREFIX) : NULL;
}

static gboolean
is_release(const gchar *source)
{
    return tm_release_get_name(source) != NULL;
}

GStrv
tm_shelf_list_examples(void)
{
    return g_resources_enumerate_children(EXAMPLES, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
}

gchar *
tm_shelf_read_example(const gchar *name, GError **error)
{
    g_autofree gchar *resource = g_strconcat(EXAMPLES, name, NULL);
    g_autoptr(GBytes) text = g_resources_lookup_data(resource, G_RESOURCE_LOOKUP_FLAGS_NONE, error);

    return text != NULL ? g_strdup(g_bytes_get_data(text, NULL)) : NULL;
}

static TmRecipe *
load(const gchar *source, TmCatalogue *catalogue, GError **error)
{
    const gchar *name = get_example_name(source);
    g_autofree gchar *text = NULL;

    if (name == NULL)
        return tm_recipe_load(source, catalogue, error);
    text = tm_shelf_read_example(name, error);
    return text != NULL ? tm_recipe_parse(text, name, catalogue, error) : NULL;
}

TmRecipe *
tm_shelf_load(const gchar *source, GError **error)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_load(error);

    return catalogue != NULL ? load(source, catalogue, error) : NULL;
}

static void
add(GPtrArray *choices, const gchar *source, TmCatalogue *catalogue)
{
    g_autoptr(TmRecipe) recipe = catalogue != NULL ? load(source, catalogue, NULL) : NULL;
    g_autofree gchar *file_name = g_filename_display_basename(source);
    const gchar *name = recipe != NULL ? recipe->name : file_name;
    const gchar *example = get_example_name(source);
    g_autofree gchar *title =
        example != NULL ? g_strdup_printf(_("%s (example)"), name) : g_strdup(name);

    tm_choices_add(choices, source, title, example != NULL ? example : source);
}

static int
compare_names(const void *a, const void *b)
{
    return strcmp(*(const gchar *const *)a, *(const gchar *const *)b);
}

static void
add_sorted(GPtrArray *choices, const gchar *prefix, GStrv names, TmCatalogue *catalogue)
{
    qsort(names, g_strv_length(names), sizeof *names, compare_names);
    for (gsize i = 0; names[i] != NULL; i++) {
        g_autofree gchar *source = g_strconcat(prefix, names[i], NULL);

        add(choices, source, catalogue);
    }
}

gchar *
tm_shelf_get_folder(void)
{
    return g_build_filename(g_get_user_data_dir(), "tagmill/recipes/", NULL);
}

GStrv
tm_shelf_list_folder(void)
{
    g_autofree gchar *path = tm_shelf_get_folder();
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    const gchar *name = NULL;

    while (folder != NULL && (name = g_dir_read_name(folder)) != NULL) {
        if (g_str_has_suffix(name, ".recipe"))
            g_strv_builder_add(names, name);
    }
    return g_strv_builder_end(names);
}

static GPtrArray *
list_unreleased(const gchar *current)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_load(NULL);
    g_autofree gchar *folder = tm_shelf_get_folder();
    g_auto(GStrv) recent = tm_recent_load(TM_RECENT_RECIPES);
    g_auto(GStrv) own = tm_shelf_list_folder();
    g_auto(GStrv) examples = tm_shelf_list_examples();
    GPtrArray *choices = tm_choices_new();

    if (*current != '\0' && !is_release(current))
        add(choices, current, catalogue);
    for (gsize i = 0; recent[i] != NULL; i++) {
        if (!is_release(recent[i]))
            add(choices, recent[i], catalogue);
    }
    add_sorted(choices, folder, own, catalogue);
    add_sorted(choices, TM_EXAMPLE_PREFIX, examples, catalogue);
    return choices;
}

TmRecipe *
tm_shelf_load_any(const gchar *source, const gchar *database, GError **error)
{
    const gchar *name = tm_release_get_name(source);
    g_autoptr(TmStore) store = NULL;

    if (name == NULL)
        return tm_shelf_load(source, error);
    store = tm_store_open(database, TM_STORE_EXISTING, error);
    return store != NULL ? tm_release_load(store, name, error) : NULL;
}

/* With a `wanted` source, only that one. */
static void
add_releases(GPtrArray *choices, const GPtrArray *revisions, const gchar *wanted)
{
    for (guint i = 0; revisions != NULL && i < revisions->len; i++) {
        const TmRevision *revision = g_ptr_array_index(revisions, i);
        g_autofree gchar *source = g_strconcat(TM_RELEASE_PREFIX, revision->recipe_name, NULL);
        g_autofree gchar *title = NULL;
        g_autofree gchar *time = NULL;
        g_autofree gchar *subtitle = NULL;

        if (!revision->is_released || (wanted != NULL && !g_str_equal(source, wanted)))
            continue;
        title = g_strdup_printf(_("%s (released, revision %u)"), revision->recipe_name,
                                revision->number);
        time = tm_wording_time(revision->decided_us);
        subtitle = g_strjoin(" · ", time, revision->decided_by, NULL);
        tm_choices_add(choices, source, title, subtitle);
    }
}

GPtrArray *
tm_shelf_list_all(const gchar *current, const gchar *database)
{
    g_autoptr(TmStore) store = tm_store_open(database, TM_STORE_EXISTING, NULL);
    g_autoptr(GPtrArray) revisions =
        store != NULL ? tm_store_list_revisions(store, NULL, NULL) : NULL;
    g_auto(GStrv) recent = tm_recent_load(TM_RECENT_RECIPES);
    GPtrArray *choices = tm_choices_new();

    for (gsize i = 0; recent[i] != NULL; i++)
        add_releases(choices, revisions, recent[i]);
    add_releases(choices, revisions, NULL);
    if (is_release(current))
        tm_choices_add(choices, current, tm_release_get_name(current), _("No longer released"));
    g_ptr_array_extend_and_steal(choices, list_unreleased(current));
    return choices;
}

static gchar *
fold(const gchar *name)
{
    g_autofree gchar *valid = g_strstrip(g_utf8_make_valid(name, -1));
    g_autofree gchar *folded = g_utf8_casefold(valid, -1);

    return g_utf8_normalize(folded, -1, G_NORMALIZE_NFKC);
}

/* The recipe of that source, if it goes by the folded name. */
static TmRecipe *
load_if_named(const gchar *source, const gchar *folded, TmCatalogue *catalogue)
{
    g_autoptr(TmRecipe) recipe = load(source, catalogue, NULL);
    g_autofree gchar *file = recipe != NULL ? g_path_get_basename(recipe->file->name) : NULL;
    g_autofree gchar *folded_file = recipe != NULL ? fold(file) : NULL;
    g_autofree gchar *own = recipe != NULL ? fold(recipe->name) : NULL;
    g_autofree gchar *with_suffix = g_strconcat(folded, ".recipe", NULL);

    return g_strcmp0(own, folded) == 0 || g_strcmp0(folded_file, folded) == 0 ||
                   g_strcmp0(folded_file, with_suffix) == 0
               ? g_steal_pointer(&recipe)
               : NULL;
}

gchar *
tm_shelf_find(const gchar *name, const gchar *current, const gchar *database, GError **error)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_load(error);
    g_autoptr(GPtrArray) choices = tm_shelf_list_all(current, database);
    g_autofree gchar *folded = fold(name);
    g_autoptr(TmRecipe) best = NULL;
    const gchar *found = NULL;

    if (catalogue == NULL)
        return NULL;
    for (guint i = 0; i < choices->len; i++) {
        const gchar *source = tm_choice_get_value(g_ptr_array_index(choices, i));
        g_autofree gchar *released = is_release(source) ? fold(tm_release_get_name(source)) : NULL;
        g_autoptr(TmRecipe) recipe =
            released == NULL ? load_if_named(source, folded, catalogue) : NULL;

        if (g_strcmp0(released, folded) == 0)
            return g_strdup(source);
        if (recipe == NULL || (found != NULL && get_example_name(source) != NULL))
            continue;
        if (found == NULL || get_example_name(found) != NULL) {
            found = source;
            g_clear_pointer(&best, tm_recipe_unref);
            best = g_steal_pointer(&recipe);
        } else if (!g_str_equal(recipe->file->text, best->file->text)) {
            tm_set_refusal(error, "both %s and %s go by “%s”; pick one from the list", found,
                           source, name);
            return NULL;
        }
    }
    if (found == NULL)
        tm_set_refusal(error, "no recipe is called “%s”; scan again, or pick one from the list",
                       name);
    return g_strdup(found);
}
