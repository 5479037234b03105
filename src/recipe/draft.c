#include "recipe/draft.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "recipe/order-check.h"
#include "recipe/relevance.h"
#include "recipe/sample.h"

#define MAX_FAULTS 30
#define MAX_ATTEMPTS (3 * MAX_FAULTS)
/* What messages call the text. */
#define FILE_NAME "recipe"

typedef struct {
    TmDraft *draft;
    TmCatalogue *catalogue;
    GHashTable *given;
    const TmKeyfileEditor *original;
    TmKeyfileEditor *text; /* with a stand-in at each fault so far */
} Search;

const TmDraftFault *
tm_draft_find_fault(const TmDraft *draft, const gchar *group, const gchar *key)
{
    for (guint i = 0; i < draft->faults->len; i++) {
        const TmDraftFault *fault = &g_array_index(draft->faults, TmDraftFault, i);

        if (g_strcmp0(fault->group, group) == 0 && g_strcmp0(fault->key, key) == 0)
            return fault;
    }
    return NULL;
}

GStrv
tm_draft_get_settings(const TmDraft *draft, const TmList *list)
{
    g_autoptr(GStrvBuilder) settings = g_strv_builder_new();

    for (guint i = 0; i < draft->samples->len; i++) {
        const TmSample *sample = &g_array_index(draft->samples, TmSample, i);
        g_autofree gchar *setting = g_strconcat(sample->name, "=", sample->value, NULL);

        if (list == NULL || tm_list_find_column(list, sample->name) < 0)
            g_strv_builder_add(settings, setting);
    }
    return g_strv_builder_end(settings);
}

static void
add_fault_at_line(TmDraft *draft, const gchar *group, const gchar *key, guint line,
                  const gchar *message)
{
    const TmDraftFault fault = {g_strdup(group), g_strdup(key), line,
                                g_utf8_make_valid(message, -1)};

    g_array_append_val(draft->faults, fault);
}

static void
add_fault(const Search *search, const gchar *group, const gchar *key, const gchar *message)
{
    const TmKeyfileEntry *entry =
        group != NULL ? tm_keyfile_editor_find(search->original, group, key) : NULL;

    add_fault_at_line(search->draft, group, key, entry != NULL ? entry->line : 0, message);
}

static void
skip(const gchar **text, const gchar *prefix)
{
    if (g_str_has_prefix(*text, prefix))
        *text += strlen(prefix);
}

/* Takes off what tm_keyfile_blame() put in front, and returns the line; 0 if it names none. */
static guint
take_place(const gchar **message, const TmKeyfileEditor *text)
{
    const TmKeyfileEntry *entry = NULL;
    g_autofree gchar *key = NULL;
    gchar *rest = NULL;
    guint line = 0;

    if (!g_str_has_prefix(*message, FILE_NAME ":"))
        return 0;
    line = (guint)g_ascii_strtoull(*message + strlen(FILE_NAME ":"), &rest, 10);
    *message = rest + strspn(rest, ": ");
    entry = tm_keyfile_editor_get_line(text, line);
    if (entry != NULL && entry->key != NULL) {
        key = g_strconcat(entry->key, ": ", NULL);
        skip(message, key);
    }
    return line;
}

/* Past a line that makes no sense, nothing else can be judged. */
static gboolean
check_syntax(const Search *search, const gchar *text)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);

    while (search->draft->faults->len < MAX_FAULTS) {
        g_autofree gchar *rest = g_strjoinv("\n", lines);
        g_autoptr(GError) error = NULL;
        g_autoptr(TmKeyfile) file = tm_keyfile_parse(rest, FILE_NAME, &error);

        if (file != NULL)
            break;

        const gchar *message = error->message;
        const guint line = take_place(&message, search->original);
        const TmKeyfileEntry *entry = tm_keyfile_editor_get_line(search->original, line);
        /* A repeat is not the line that the key's field shows. */
        const gboolean is_at_key =
            entry != NULL &&
            entry == tm_keyfile_editor_find(search->original, entry->group, entry->key);

        add_fault_at_line(search->draft, is_at_key ? entry->group : NULL,
                          is_at_key ? entry->key : NULL, line, message);
        /* The keys below a lost [group] would all seem wrong. */
        if (*g_strchug(lines[line - 1]) == '[')
            break;
        *lines[line - 1] = '\0';
    }
    return search->draft->faults->len == 0;
}

static void
stand_in(const Search *search, const TmRecipeKey *key)
{
    tm_keyfile_editor_set(search->text, key->group, key->name, key->example);
}

/* The loader blames these on the whole group, one at a time. */
static void
check_presence(const Search *search)
{
    const TmRecipeKey *key = NULL;

    for (guint i = 0; (key = tm_recipe_key_get(i)) != NULL; i++) {
        const gboolean is_given =
            tm_keyfile_editor_find(search->original, key->group, key->name) != NULL;
        const TmFieldNeed need = g_str_equal(key->group, "epc")
                                     ? tm_recipe_get_field_need(search->original, key->name)
                                     : TM_FIELD_OPTIONAL;

        if (!is_given && (need == TM_FIELD_NEEDED || key == tm_recipe_key_find("recipe", "name"))) {
            add_fault(search, key->group, key->name, _("this must be filled in"));
            stand_in(search, key);
        } else if (is_given && need == TM_FIELD_CLASHES) {
            add_fault(search, key->group, key->name,
                      _("the GS1 key is given whole, so this part of it must be empty"));
            tm_keyfile_editor_set(search->text, key->group, key->name, NULL);
        }
    }
}

static gboolean
says(const Search *search, const gchar *group, const gchar *key, const gchar *word)
{
    const gchar *value = tm_keyfile_editor_get(search->text, group, key);

    return value != NULL && g_ascii_strcasecmp(value, word) == 0;
}

/* Stands in for what the station may lack through no fault of the text. */
static void
supply_inputs(const Search *search, const TmRecipe *recipe)
{
    g_autofree gchar *key_path = tm_site_key_get_path();

    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++) {
        const gchar *name = tm_password_role_names[role];

        if (says(search, "passwords", name, "derived") &&
            !g_file_test(key_path, G_FILE_TEST_EXISTS)) {
            search->draft->needs_site_key = TRUE;
            stand_in(search, tm_recipe_key_find("passwords", name));
        }
    }
    if (recipe->serial_source == TM_SERIAL_LIST) {
        search->draft->needs_list = TRUE;
        tm_keyfile_editor_set(search->text, "serial", "source", "counter");
    }
    if (recipe->job == TM_JOB_KILL && recipe->match == NULL) {
        search->draft->needs_list = TRUE;
        stand_in(search, tm_recipe_key_find("kill", "match"));
    }
}

static void
collect_samples(const Search *search, const TmRecipe *recipe)
{
    GArray *samples = search->draft->samples;

    for (guint i = 0; i < recipe->names->len; i++) {
        const gchar *name = g_ptr_array_index(recipe->names, i);
        const gchar *given =
            search->given != NULL ? g_hash_table_lookup(search->given, name) : NULL;
        gboolean is_new = !tm_name_is_built_in(name);

        for (guint k = 0; k < samples->len && is_new; k++)
            is_new = !g_str_equal(g_array_index(samples, TmSample, k).name, name);
        if (!is_new)
            continue;

        const gchar *guess = tm_recipe_guess_sample(recipe, name);
        const TmSample sample = {g_strdup(name), g_strdup(guess),
                                 g_strdup(given != NULL && *given != '\0' ? given : guess)};

        g_array_append_val(samples, sample);
    }
}

static TmRecipe *
parse(const Search *search, GError **error)
{
    g_autofree gchar *text = tm_keyfile_editor_to_text(search->text);

    return tm_recipe_parse(text, FILE_NAME, search->catalogue, error);
}

/* *has_loaded tells a fault of the values from one of the text. */
static TmRecipe *
attempt(const Search *search, gboolean *has_loaded, GError **error)
{
    g_autoptr(TmRecipe) written = parse(search, error);
    g_autoptr(TmRecipe) recipe = NULL;
    g_auto(GStrv) settings = NULL;
    g_autoptr(TmOrder) order = NULL;
    g_auto(TmOrderReport) report = {0};

    *has_loaded = written != NULL;
    if (written == NULL)
        return NULL;
    collect_samples(search, written);
    supply_inputs(search, written);
    recipe = parse(search, error);
    if (recipe == NULL)
        return NULL;
    settings = tm_draft_get_settings(search->draft, NULL);
    order = tm_order_new(recipe, NULL, (const gchar *const *)settings, NULL, error);
    return order != NULL && tm_order_check(order, NULL, &report, error) ? g_steal_pointer(&recipe)
                                                                        : NULL;
}

/* These return whether another attempt can find more. */

static gboolean
mend_key(const Search *search, const gchar *group, const gchar *name, const gchar *message)
{
    const TmRecipeKey *key = tm_recipe_key_find(group, name);
    const gboolean is_again = tm_draft_find_fault(search->draft, group, name) != NULL;
    const gboolean is_needed = g_str_equal(group, "epc") &&
                               tm_recipe_get_field_need(search->text, name) == TM_FIELD_NEEDED;

    if (!is_again)
        add_fault(search, group, name, message);
    if (key != NULL && key->kind == TM_KEY_SCHEME)
        tm_keyfile_editor_remove_group(search->text, group);
    else if (key != NULL && !is_again)
        stand_in(search, key);
    else
        tm_keyfile_editor_set(search->text, group, name, NULL);
    return !is_again || !is_needed;
}

/* A fault that follows from several keys may come from a stand-in, so it counts only as the first.
 */
static gboolean
mend_whole(const Search *search, const gchar *group, const gchar *key, const gchar *message)
{
    if (search->draft->faults->len == 0)
        add_fault(search, group, key, message);
    if (group == NULL || g_str_equal(group, "recipe"))
        return FALSE;
    tm_keyfile_editor_remove_group(search->text, group);
    return TRUE;
}

static gboolean
mend(const Search *search, const GError *error, gboolean has_loaded)
{
    const gchar *message = error->message;
    const TmKeyfileEntry *entry =
        tm_keyfile_editor_get_line(search->text, take_place(&message, search->text));
    g_autofree gchar *group = entry != NULL ? g_strdup(entry->group) : NULL;
    g_autofree gchar *key = entry != NULL ? g_strdup(entry->key) : NULL;

    if (g_error_matches(error, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING)) {
        search->draft->needs_list = TRUE;
        return FALSE;
    }
    if (g_strcmp0(group, "recipe") == 0 && has_loaded)
        return mend_whole(search, group, "chips", message);
    if (key == NULL || (g_str_equal(key, "job") && says(search, group, key, "enumerate") &&
                        search->draft->faults->len > 0))
        return mend_whole(search, group, key, message);
    return mend_key(search, group, key, message);
}

static void
search_values(const Search *search)
{
    TmDraft *draft = search->draft;
    gboolean goes_on = TRUE;

    check_presence(search);
    for (guint i = 0; goes_on && i < MAX_ATTEMPTS && draft->faults->len < MAX_FAULTS; i++) {
        gboolean has_loaded = FALSE;
        g_autoptr(GError) error = NULL;
        g_autoptr(TmRecipe) recipe = attempt(search, &has_loaded, &error);

        goes_on = recipe == NULL && mend(search, error, has_loaded);
        if (draft->faults->len == 0 && recipe != NULL)
            draft->trial = g_steal_pointer(&recipe);
    }
}

static void
clear_fault(TmDraftFault *fault)
{
    g_free(fault->group);
    g_free(fault->key);
    g_free(fault->message);
}

static void
clear_sample(TmSample *sample)
{
    g_free(sample->name);
    g_free(sample->guess);
    g_free(sample->value);
}

TmDraft *
tm_draft_new(const gchar *text, TmCatalogue *catalogue, GHashTable *given)
{
    TmDraft *draft = g_new0(TmDraft, 1);
    g_autoptr(TmKeyfileEditor) original = tm_keyfile_editor_new(text);
    g_autoptr(TmKeyfileEditor) copy = tm_keyfile_editor_new(text);
    const Search search = {draft, catalogue, given, original, copy};

    draft->faults = g_array_new(FALSE, FALSE, sizeof(TmDraftFault));
    g_array_set_clear_func(draft->faults, (GDestroyNotify)clear_fault);
    draft->samples = g_array_new(FALSE, FALSE, sizeof(TmSample));
    g_array_set_clear_func(draft->samples, (GDestroyNotify)clear_sample);
    if (strlen(text) > TM_KEYFILE_MAX_BYTES) {
        add_fault(&search, NULL, NULL, _("a recipe can be up to 256 KiB"));
    } else if (check_syntax(&search, text)) {
        draft->recipe = tm_recipe_parse(text, FILE_NAME, catalogue, NULL);
        search_values(&search);
    }
    return draft;
}

void
tm_draft_free(TmDraft *draft)
{
    g_array_unref(draft->faults);
    g_array_unref(draft->samples);
    g_clear_pointer(&draft->recipe, tm_recipe_unref);
    g_clear_pointer(&draft->trial, tm_recipe_unref);
    g_free(draft);
}

gboolean
tm_recipe_text_shows_password(const gchar *text)
{
    g_autoptr(TmKeyfileEditor) lines = tm_keyfile_editor_new(text);

    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++) {
        const gchar *value =
            tm_keyfile_editor_get(lines, "passwords", tm_password_role_names[role]);
        guint word = 0;

        if (value != NULL && !tm_recipe_value_is_one_name(value) &&
            !tm_parse_choice(value, tm_password_words, &word, NULL))
            return TRUE;
    }
    return FALSE;
}
