#include "recipes/library.h"

#include <gio/gio.h>
#include <glib/gi18n.h>
#include <string.h>

#include "base/error.h"
#include "base/keyfile-editor.h"
#include "common/shelf.h"
#include "recipe/draft.h"
#include "store/revisions.h"

#define SUFFIX ".recipe"
#define MAX_FILE_NAME_CHARS 50

G_DEFINE_QUARK(tm_library_error, tm_library_error)

static GPtrArray *
list_files(void)
{
    g_autofree gchar *folder = tm_shelf_get_folder();
    g_auto(GStrv) names = tm_shelf_list_folder();
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);

    for (gsize i = 0; names[i] != NULL; i++)
        g_ptr_array_add(paths, g_strconcat(folder, names[i], NULL));
    return paths;
}

gchar *
tm_recipe_text_get_name(const gchar *text)
{
    g_autoptr(TmKeyfileEditor) lines = tm_keyfile_editor_new(text != NULL ? text : "");
    const gchar *name = tm_keyfile_editor_get(lines, "recipe", "name");

    return name != NULL && *name != '\0' ? g_strdup(name) : NULL;
}

gchar *
tm_recipe_text_get_file_name(const gchar *text, guint number)
{
    g_autofree gchar *name = tm_recipe_text_get_name(text);
    g_auto(GStrv) words = g_str_tokenize_and_fold(name != NULL ? name : "", NULL, NULL);
    g_autofree gchar *joined = g_strjoinv("-", words);
    g_autofree gchar *stem =
        g_utf8_normalize(*joined != '\0' ? joined : "recipe", -1, G_NORMALIZE_NFC);

    if (g_utf8_strlen(stem, -1) > MAX_FILE_NAME_CHARS)
        *g_utf8_offset_to_pointer(stem, MAX_FILE_NAME_CHARS) = '\0';
    return number > 1 ? g_strdup_printf("%s-%u" SUFFIX, stem, number)
                      : g_strconcat(stem, SUFFIX, NULL);
}

static void
free_entry(TmLibraryEntry *entry)
{
    g_free(entry->path);
    g_free(entry->text);
    g_free(entry->name);
    g_free(entry->summary);
    g_free(entry);
}

/* The description, or else the comment that opens the file, up to its first full stop. */
static gchar *
summarise(const gchar *text, const TmKeyfileEditor *lines)
{
    const gchar *description = tm_keyfile_editor_get(lines, "recipe", "description");
    gchar *summary = NULL;
    gchar *stop = NULL;

    if (description != NULL || *text != '#')
        return g_strdelimit(g_strdup(description != NULL ? description : ""), "\n", ' ');
    summary = g_strstrip(g_strndup(text + 1, strcspn(text + 1, "\n")));
    if ((stop = strstr(summary, ". ")) != NULL)
        stop[1] = '\0';
    return summary;
}

static TmLibraryEntry *
add_text(GPtrArray *entries, const gchar *text, TmCatalogue *catalogue)
{
    TmLibraryEntry *entry = g_new0(TmLibraryEntry, 1);
    g_autoptr(TmKeyfileEditor) lines = tm_keyfile_editor_new(text);
    g_autoptr(TmDraft) draft = tm_draft_new(text, catalogue, NULL);

    entry->text = g_strdup(text);
    entry->name = tm_recipe_text_get_name(text);
    entry->summary = summarise(text, lines);
    entry->n_faults = draft->faults->len;
    entry->shows_password = tm_recipe_text_shows_password(text);
    g_ptr_array_add(entries, entry);
    return entry;
}

static void
add_file(TmLibrary *library, const gchar *path)
{
    const gchar *code_page = NULL;
    g_autoptr(GError) error = NULL;
    g_autofree gchar *text = tm_keyfile_read(path, &code_page, &error);
    TmLibraryEntry *entry =
        add_text(library->recipes, text != NULL ? text : "", library->catalogue);

    entry->path = g_strdup(path);
    entry->code_page = code_page;
    if (entry->name == NULL)
        entry->name = g_filename_display_basename(path);
    if (text != NULL)
        return;
    g_clear_pointer(&entry->text, g_free);
    g_free(entry->summary);
    entry->summary = g_utf8_make_valid(error->message, -1);
}

static void
add_examples(TmLibrary *library)
{
    g_auto(GStrv) names = tm_shelf_list_examples();

    for (gsize i = 0; names[i] != NULL; i++) {
        g_autofree gchar *text = tm_shelf_read_example(names[i], NULL);

        add_text(library->examples, text, library->catalogue);
    }
}

static void
add_release(TmLibrary *library, const TmRevision *release)
{
    if (tm_library_find(library, release->recipe_name) == NULL) {
        TmLibraryEntry *entry = add_text(library->recipes, release->text, library->catalogue);

        g_free(entry->name);
        entry->name = g_strdup(release->recipe_name);
    }
    for (guint i = 0; i < library->recipes->len; i++) {
        TmLibraryEntry *entry = g_ptr_array_index(library->recipes, i);

        if (g_str_equal(entry->name, release->recipe_name)) {
            entry->released = release->number;
            entry->is_ahead = g_strcmp0(entry->text, release->text) != 0;
        }
    }
}

static void
add_releases(TmLibrary *library, const gchar *database)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmStore) store = tm_store_open(database, TM_STORE_EXISTING, &error);
    g_autoptr(GPtrArray) revisions =
        store != NULL ? tm_store_list_revisions(store, NULL, &error) : NULL;

    if (error != NULL && !g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND))
        g_string_append_printf(library->problems, _("Releases cannot be shown: %s\n"),
                               error->message);
    for (guint i = 0; revisions != NULL && i < revisions->len; i++) {
        const TmRevision *revision = g_ptr_array_index(revisions, i);

        if (revision->is_released)
            add_release(library, revision);
    }
}

static gint
compare_entries(const TmLibraryEntry *const *a, const TmLibraryEntry *const *b)
{
    const gint order = g_utf8_collate((*a)->name, (*b)->name);

    return order != 0 ? order : g_strcmp0((*a)->path, (*b)->path);
}

TmLibrary *
tm_library_load(const gchar *database)
{
    TmLibrary *library = g_atomic_rc_box_new0(TmLibrary);
    g_autoptr(GPtrArray) paths = list_files();
    g_autoptr(GError) error = NULL;

    library->recipes = g_ptr_array_new_with_free_func((GDestroyNotify)free_entry);
    library->examples = g_ptr_array_new_with_free_func((GDestroyNotify)free_entry);
    library->problems = g_string_new(NULL);
    library->catalogue = tm_catalogue_load(&error);
    if (library->catalogue == NULL) {
        library->catalogue = tm_catalogue_new();
        g_string_append_printf(library->problems, _("Only the built-in chips are known: %s\n"),
                               error->message);
    }
    for (guint i = 0; i < paths->len; i++)
        add_file(library, g_ptr_array_index(paths, i));
    add_releases(library, database);
    add_examples(library);
    g_ptr_array_sort(library->recipes, (GCompareFunc)compare_entries);
    g_ptr_array_sort(library->examples, (GCompareFunc)compare_entries);
    return library;
}

TmLibrary *
tm_library_ref(TmLibrary *library)
{
    return g_atomic_rc_box_acquire(library);
}

static void
clear_library(TmLibrary *library)
{
    g_ptr_array_unref(library->recipes);
    g_ptr_array_unref(library->examples);
    g_string_free(library->problems, TRUE);
    tm_catalogue_unref(library->catalogue);
}

void
tm_library_unref(TmLibrary *library)
{
    g_atomic_rc_box_release_full(library, (GDestroyNotify)clear_library);
}

const TmLibraryEntry *
tm_library_find(const TmLibrary *library, const gchar *name)
{
    for (guint i = 0; i < library->recipes->len; i++) {
        const TmLibraryEntry *entry = g_ptr_array_index(library->recipes, i);

        if (g_strcmp0(entry->name, name) == 0)
            return entry;
    }
    return NULL;
}

gchar *
tm_library_rename(const TmLibrary *library, const gchar *text, const gchar *name)
{
    g_autoptr(TmKeyfileEditor) lines = tm_keyfile_editor_new(text);
    g_autofree gchar *free_name = g_strdup(name);

    for (guint number = 2; tm_library_find(library, free_name) != NULL; number++) {
        g_free(free_name);
        free_name = g_strdup_printf("%s %u", name, number);
    }
    tm_keyfile_editor_set(lines, "recipe", "name", free_name);
    return tm_keyfile_editor_to_text(lines);
}

/* Revisions are filed by name, so two files of one name would withdraw each other's release. */
static gboolean
check_name(const gchar *name, GError **error)
{
    g_autoptr(GPtrArray) paths = list_files();

    for (guint i = 0; i < paths->len; i++) {
        g_autofree gchar *text = tm_keyfile_read(g_ptr_array_index(paths, i), NULL, NULL);
        g_autofree gchar *other = tm_recipe_text_get_name(text);

        if (g_strcmp0(name, other) == 0)
            return tm_refuse(error, "another recipe is called “%s”; give this one another name",
                             name);
    }
    return TRUE;
}

static gchar *
make_path(const gchar *folder, const gchar *text)
{
    for (guint number = 1;; number++) {
        g_autofree gchar *name = tm_recipe_text_get_file_name(text, number);
        g_autofree gchar *path = g_build_filename(folder, name, NULL);

        if (!g_file_test(path, G_FILE_TEST_EXISTS))
            return g_steal_pointer(&path);
    }
}

/* `present` is NULL if the file could not be read. One that is gone has nothing to lose. */
static gboolean
check_unchanged(const gchar *path, const gchar *present, const gchar *expected, GError **error)
{
    if (present == NULL)
        return !g_file_test(path, G_FILE_TEST_EXISTS) ||
               tm_fail(error, TM_LIBRARY_ERROR, TM_LIBRARY_ERROR_CHANGED,
                       "the recipe’s file cannot be read, and saving loses what it holds");
    return g_str_equal(present, expected) ||
           tm_fail(error, TM_LIBRARY_ERROR, TM_LIBRARY_ERROR_CHANGED,
                   "something else has changed the recipe’s file since it was opened here, and "
                   "saving loses those changes");
}

gboolean
tm_library_write(gchar **path, const gchar *expected, const gchar *text, GError **error)
{
    g_autofree gchar *folder = tm_shelf_get_folder();
    g_autofree gchar *present = *path != NULL ? tm_keyfile_read(*path, NULL, NULL) : NULL;
    g_autofree gchar *old_name = tm_recipe_text_get_name(present);
    g_autofree gchar *name = tm_recipe_text_get_name(text);

    /* Left alone, a file also keeps its encoding and its line ends. */
    if (g_strcmp0(present, text) == 0)
        return TRUE;
    if (strlen(text) > TM_KEYFILE_MAX_BYTES)
        return tm_refuse(error, "a recipe can be up to 256 KiB");
    if (expected != NULL && *path != NULL && !check_unchanged(*path, present, expected, error))
        return FALSE;
    if (name != NULL && g_strcmp0(name, old_name) != 0 && !check_name(name, error))
        return FALSE;
    g_mkdir_with_parents(folder, 0700);
    if (*path == NULL)
        *path = make_path(folder, text);
    return g_file_set_contents_full(
        *path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0600, error);
}
