#include "recipes/trial.h"

#include <glib/gi18n.h>

#include "recipe/explain.h"
#include "recipes/library.h"

TmTrial *
tm_trial_new(void)
{
    TmTrial *trial = g_atomic_rc_box_new0(TmTrial);

    trial->samples = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    trial->warnings = g_ptr_array_new_with_free_func(g_free);
    trial->next = g_array_new(FALSE, FALSE, sizeof(TmPreviewTag));
    g_array_set_clear_func(trial->next, (GDestroyNotify)tm_preview_tag_clear);
    return trial;
}

TmTrial *
tm_trial_ref(TmTrial *trial)
{
    return g_atomic_rc_box_acquire(trial);
}

static void
clear_trial(TmTrial *trial)
{
    g_clear_pointer(&trial->tags, tm_table_free);
    g_array_unref(trial->next);
    tm_order_report_clear(&trial->report);
    g_clear_pointer(&trial->order, tm_order_free);
    g_strfreev(trial->settings);
    g_clear_error(&trial->list_problem);
    g_ptr_array_unref(trial->warnings);
    g_clear_pointer(&trial->explanation, g_ptr_array_unref);
    g_clear_pointer(&trial->revisions, g_ptr_array_unref);
    g_clear_pointer(&trial->draft, tm_draft_free);
    g_free(trial->database);
    for (TmListSetting i = 0; i < TM_N_LIST_SETTINGS; i++)
        g_free(trial->list[i]);
    g_hash_table_unref(trial->samples);
    g_clear_pointer(&trial->catalogue, tm_catalogue_unref);
    tm_recipe_text_clear(&trial->source);
}

void
tm_trial_unref(TmTrial *trial)
{
    g_atomic_rc_box_release_full(trial, (GDestroyNotify)clear_trial);
}

TmOrderRequest
tm_trial_get_request(const TmTrial *trial)
{
    return (TmOrderRequest){.recipe = trial->order->recipe,
                            .list_path = trial->list[TM_LIST_PATH],
                            .encoding = trial->list[TM_LIST_ENCODING],
                            .sheet = trial->list[TM_LIST_SHEET],
                            .settings = (const gchar *const *)trial->settings};
}

const TmRevision *
tm_trial_get_release(const TmTrial *trial)
{
    for (guint i = 0; i < trial->revisions->len; i++) {
        const TmRevision *revision = g_ptr_array_index(trial->revisions, i);

        if (revision->is_released)
            return revision;
    }
    return NULL;
}

const TmRevision *
tm_trial_find_revision(const TmTrial *trial, const gchar *text)
{
    for (guint i = 0; i < trial->revisions->len; i++) {
        const TmRevision *revision = g_ptr_array_index(trial->revisions, i);

        if (g_str_equal(revision->text, text))
            return revision;
    }
    return NULL;
}

#define warn(trial, ...) g_ptr_array_add((trial)->warnings, g_strdup_printf(__VA_ARGS__))

static gboolean
make_order(TmTrial *trial, GError **error)
{
    const TmDraft *draft = trial->draft;
    const gchar *path = trial->list[TM_LIST_PATH];
    TmRecipe *recipe = path != NULL && !draft->needs_site_key ? draft->recipe : draft->trial;
    g_auto(GStrv) columns = tm_order_list_columns(draft->recipe);
    const TmListOptions options = {(const gchar *const *)columns, trial->list[TM_LIST_ENCODING],
                                   trial->list[TM_LIST_SHEET]};
    g_autoptr(TmList) list = NULL;
    g_autoptr(TmOrder) order = NULL;

    if (recipe == NULL || (path != NULL && (list = tm_list_load(path, &options, error)) == NULL))
        return FALSE;
    trial->settings = tm_draft_get_settings(draft, list);
    order = tm_order_new(recipe, list, (const gchar *const *)trial->settings, NULL, error);
    if (order == NULL || !tm_order_check(order, NULL, &trial->report, error))
        return FALSE;
    trial->order = g_steal_pointer(&order);
    g_ptr_array_extend_and_steal(trial->warnings, g_steal_pointer(&trial->report.warnings));
    if (list == NULL && trial->order->fixes_identity && draft->samples->len == 0)
        warn(trial, _("every tag would get the same identity, so a batch ends after one; put "
                      "{serial} into the EPC"));
    return TRUE;
}

static void
fit_next(TmTrial *trial, const TmPreview *preview)
{
    for (guint i = 0; i < trial->report.chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(trial->report.chips, i);
        TmPreviewTag tag = {0};

        if ((chip->is_listed || trial->order->recipe->chips->len > 0) &&
            tm_preview_fit(preview, chip, &tag, NULL))
            g_array_append_val(trial->next, tag);
        else
            tm_preview_tag_clear(&tag);
    }
}

static gboolean
list_tags(TmTrial *trial, TmStore *store, GError **error)
{
    g_autoptr(TmPreview) preview = tm_preview_new(trial->order, store);

    for (guint i = 0; i < TM_TRIAL_MAX_TAGS; i++) {
        g_auto(GStrv) cells = NULL;
        g_autofree gchar *number = g_strdup_printf("%u", i + 1);
        gboolean has_tag = FALSE;

        if (!tm_preview_advance(preview, &has_tag, error))
            return FALSE;
        if (!has_tag)
            break;
        if (i == 0)
            fit_next(trial, preview);
        cells = tm_preview_describe(preview, trial->report.chips, error);
        if (cells == NULL)
            return FALSE;
        tm_table_add_cells(trial->tags,
                           (const gchar *const[]){number, cells[2], cells[0], cells[1]});
    }
    return TRUE;
}

/* Where the database's counter has nothing to give, the recipe's own first serial shows. */
static void
look_ahead(TmTrial *trial, TmStore *store)
{
    const TmRecipe *recipe = trial->order->recipe;
    g_autoptr(GError) shortage = NULL;

    trial->tags = tm_table_new("tag\tidentity\tepc\tuser");
    if (recipe->job == TM_JOB_KILL || recipe->job == TM_JOB_VOID)
        return;
    if (!list_tags(trial, store, NULL) && trial->tags->rows->len == 0)
        list_tags(trial, NULL, NULL);
    if ((trial->order->list != NULL || !trial->draft->needs_list) &&
        !tm_order_explain_counters(trial->order, store, 0, trial->explanation, &shortage))
        warn(trial, "%s", shortage->message);
}

static void
read_revisions(TmTrial *trial, TmStore *store)
{
    g_autofree gchar *name = tm_recipe_text_get_name(trial->source.text);
    g_autofree gchar *old_name = tm_recipe_text_get_name(trial->source.saved_text);
    g_autoptr(GError) error = NULL;

    if (store != NULL && name != NULL)
        trial->revisions = tm_store_list_revisions(store, name, &error);
    if (error != NULL)
        warn(trial, "%s", error->message);
    if (trial->revisions == NULL)
        trial->revisions = g_ptr_array_new();
    if (old_name != NULL && g_strcmp0(name, old_name) != 0)
        warn(trial,
             _("the revisions and any release of “%s” stay under that name, as does a counter "
               "that is named after it"),
             old_name);
}

void
tm_trial_run(TmTrial *trial)
{
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GError) error = NULL;
    const TmRecipe *recipe = NULL;

    if (!tm_unsaved_keep(&trial->source, &error))
        warn(trial, _("unsaved edits would not outlast a power cut: %s"), error->message);
    if (trial->source.text == NULL)
        return;
    store = tm_store_open(trial->database, TM_STORE_EXISTING, NULL);
    read_revisions(trial, store);
    trial->draft = tm_draft_new(trial->source.text, trial->catalogue, trial->samples);
    recipe = trial->draft->recipe;
    if (recipe == NULL)
        return;
    if (trial->draft->faults->len > 0 || !make_order(trial, &trial->list_problem)) {
        trial->explanation = tm_recipe_explain(recipe, recipe->chips);
        return;
    }
    trial->explanation = tm_recipe_explain(recipe, trial->report.chips);
    look_ahead(trial, store);
}
