#include "common/shelf.h"

#include <gio/gio.h>
#include <glib/gi18n.h>
#include <stdlib.h>
#include <string.h>

#include "common/choice.h"
#include "common/memory.h"

#define EXAMPLES "/org/tagmill/examples/"

/* NULL if the source is a file. */
static const gchar *
get_example_name(const gchar *source)
{
    return g_str_has_prefix(source, TM_EXAMPLE_PREFIX) ? source + strlen(TM_EXAMPLE_PREFIX) : NULL;
}

static TmRecipe *
load(const gchar *source, TmCatalogue *catalogue, GError **error)
{
    const gchar *name = get_example_name(source);
    g_autofree gchar *resource = g_strconcat(EXAMPLES, name, NULL);
    g_autoptr(GBytes) text = NULL;

    if (name == NULL)
        return tm_recipe_load(source, catalogue, error);
    text = g_resources_lookup_data(resource, G_RESOURCE_LOOKUP_FLAGS_NONE, error);
    return text != NULL ? tm_recipe_parse(g_bytes_get_data(text, NULL), name, catalogue, error)
                        : NULL;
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

static GStrv
list_folder(const gchar *path)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    const gchar *name = NULL;

    while (folder != NULL && (name = g_dir_read_name(folder)) != NULL) {
        if (g_str_has_suffix(name, ".recipe"))
            g_strv_builder_add(names, name);
    }
    return g_strv_builder_end(names);
}

GPtrArray *
tm_shelf_list(const gchar *current)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_load(NULL);
    g_autofree gchar *folder = g_build_filename(g_get_user_data_dir(), "tagmill/recipes/", NULL);
    g_auto(GStrv) recent = tm_history_load(TM_HISTORY_RECIPES);
    g_auto(GStrv) own = list_folder(folder);
    g_auto(GStrv) examples =
        g_resources_enumerate_children(EXAMPLES, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
    GPtrArray *choices = tm_choices_new();

    if (*current != '\0')
        add(choices, current, catalogue);
    for (gsize i = 0; recent[i] != NULL; i++)
        add(choices, recent[i], catalogue);
    add_sorted(choices, folder, own, catalogue);
    add_sorted(choices, TM_EXAMPLE_PREFIX, examples, catalogue);
    return choices;
}
