#include "store/revisions.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#include "base/error.h"
#include "store/files.h"
#include "store/query.h"

#define SELECT_REVISION                                                                            \
    "SELECT revision.id, recipe_name, number, CAST(content AS TEXT), created, author, "            \
    "is_released, decided, decided_by FROM revision JOIN file ON file.id = revision.file "

void
tm_revision_free(TmRevision *revision)
{
    g_free(revision->recipe_name);
    g_free(revision->text);
    g_free(revision->author);
    g_free(revision->decided_by);
    g_free(revision);
}

static gchar *
describe(const TmRevision *revision)
{
    return g_strdup_printf("%s, revision %u", revision->recipe_name, revision->number);
}

TmRecipe *
tm_revision_load(const TmRevision *revision, TmCatalogue *catalogue, GError **error)
{
    g_autofree gchar *name = describe(revision);

    return tm_recipe_parse(revision->text, name, catalogue, error);
}

/* NULL after the last row. */
static TmRevision *
take_revision(TmQuery *query)
{
    TmRevision *revision = NULL;

    if (!tm_query_next(query))
        return NULL;
    revision = g_new0(TmRevision, 1);
    revision->id = tm_take_int(query);
    revision->recipe_name = g_strdup(tm_take_text(query));
    revision->number = (guint)tm_take_int(query);
    revision->text = g_strdup(tm_take_text(query));
    revision->created_us = tm_take_int(query);
    revision->author = g_strdup(tm_take_text(query));
    revision->is_released = tm_take_int(query) != 0;
    revision->decided_us = tm_take_int(query);
    revision->decided_by = g_strdup(tm_take_text(query));
    return revision;
}

GPtrArray *
tm_store_list_revisions(TmStore *store, const gchar *recipe_name, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, SELECT_REVISION "WHERE ?1 IS NULL OR recipe_name = ?1 "
                                                            "ORDER BY recipe_name, number DESC");
    g_autoptr(GPtrArray) revisions =
        g_ptr_array_new_with_free_func((GDestroyNotify)tm_revision_free);
    TmRevision *revision = NULL;

    tm_bind_text(&query, recipe_name);
    while ((revision = take_revision(&query)) != NULL)
        g_ptr_array_add(revisions, revision);
    return tm_query_check(&query, error) ? g_steal_pointer(&revisions) : NULL;
}

static gboolean
find_text(TmStore *store, const gchar *text, TmRevision **revision, GError **error)
{
    g_autofree gchar *sha256 = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
    g_auto(TmQuery) query = tm_query(store, SELECT_REVISION "WHERE sha256 = ?");

    tm_bind_text(&query, sha256);
    *revision = take_revision(&query);
    return tm_query_check(&query, error);
}

gboolean
tm_store_find_revision(TmStore *store, const TmRecipe *recipe, TmRevision **revision,
                       GError **error)
{
    return find_text(store, recipe->file->text, revision, error);
}

TmRevision *
tm_store_get_revision(TmStore *store, const gchar *recipe_name, guint number, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, SELECT_REVISION "WHERE recipe_name = ? AND number = ?");
    TmRevision *revision = NULL;

    tm_bind_text(&query, recipe_name);
    tm_bind_int(&query, number);
    revision = take_revision(&query);
    if (tm_query_check(&query, error) && revision == NULL)
        g_set_error(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND,
                    _("the recipe '%s' has no revision %u"), recipe_name, number);
    return revision;
}

static gboolean
find_release(TmStore *store, const gchar *recipe_name, TmRevision **release, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, SELECT_REVISION "WHERE recipe_name = ? AND is_released");

    tm_bind_text(&query, recipe_name);
    *release = take_revision(&query);
    return tm_query_check(&query, error);
}

TmRevision *
tm_store_get_release(TmStore *store, const gchar *recipe_name, GError **error)
{
    TmRevision *release = NULL;

    if (find_release(store, recipe_name, &release, error) && release == NULL)
        g_set_error(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND,
                    _("no revision of the recipe '%s' is released"), recipe_name);
    return release;
}

static TmRevision *
add_revision(TmStore *store, const gchar *recipe_name, const gchar *text, const gchar *author,
             GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "INSERT OR IGNORE INTO revision (recipe_name, number, file, created, author) "
               "SELECT ?1, ifnull(max(number), 0) + 1, ?2, ?3, ?4 FROM revision "
               "WHERE recipe_name = ?1");
    TmRevision *revision = NULL;
    gint64 file_id = 0;

    if (!tm_store_add_file(store, (const guint8 *)text, strlen(text), &file_id, error))
        return NULL;
    tm_bind_text(&query, recipe_name);
    tm_bind_int(&query, file_id);
    tm_bind_int(&query, g_get_real_time());
    tm_bind_text(&query, author);
    return tm_query_run(&query, error) && find_text(store, text, &revision, error) ? revision
                                                                                   : NULL;
}

static gboolean
decide(TmStore *store, const TmRevision *revision, gboolean is_released, const gchar *decided_by,
       gint64 decided_us, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "UPDATE revision SET is_released = ?, decided = ?, decided_by = ? WHERE id = ?");
    g_autofree gchar *name = describe(revision);
    g_autofree gchar *detail = g_strdup_printf("%s, by %s", name, decided_by);

    tm_bind_int(&query, is_released);
    tm_bind_int(&query, decided_us);
    tm_bind_text(&query, decided_by);
    tm_bind_int(&query, revision->id);
    return tm_query_run(&query, error) &&
           tm_store_audit(store, is_released ? "release" : "withdraw", detail, error);
}

gboolean
tm_store_adopt_release(TmStore *store, const gchar *recipe_name, const gchar *text,
                       const gchar *decided_by, gint64 decided_us, GError **error)
{
    g_autoptr(TmRevision) before = NULL;
    g_autoptr(TmRevision) revision = NULL;

    if (!find_release(store, recipe_name, &before, error))
        return FALSE;
    if (before != NULL && g_strcmp0(before->text, text) == 0)
        return TRUE;
    if (before != NULL && !decide(store, before, FALSE, decided_by, decided_us, error))
        return FALSE;
    if (text == NULL)
        return TRUE;
    revision = add_revision(store, recipe_name, text, decided_by, error);
    return revision != NULL && decide(store, revision, TRUE, decided_by, decided_us, error);
}

TmRevision *
tm_store_save_revision(TmStore *store, const TmRecipe *recipe, GError **error)
{
    g_auto(TmTransaction) transaction = {0};
    g_autoptr(TmRevision) revision = NULL;

    if (tm_store_begin_guarded(store, TM_RIGHT_EDIT_RECIPES, &transaction, error))
        revision =
            add_revision(store, recipe->name, recipe->file->text, tm_store_get_actor(store), error);
    return revision != NULL && tm_transaction_commit(&transaction, error)
               ? g_steal_pointer(&revision)
               : NULL;
}

TmRevision *
tm_store_release(TmStore *store, const TmRecipe *recipe, GError **error)
{
    g_auto(TmTransaction) transaction = {0};

    return tm_store_begin_guarded(store, TM_RIGHT_EDIT_RECIPES, &transaction, error) &&
                   tm_store_adopt_release(store, recipe->name, recipe->file->text,
                                          tm_store_get_actor(store), g_get_real_time(), error) &&
                   tm_transaction_commit(&transaction, error)
               ? tm_store_get_release(store, recipe->name, error)
               : NULL;
}

gboolean
tm_store_withdraw(TmStore *store, const gchar *recipe_name, GError **error)
{
    g_auto(TmTransaction) transaction = {0};
    g_autoptr(TmRevision) release = NULL;

    if (tm_store_begin_guarded(store, TM_RIGHT_EDIT_RECIPES, &transaction, error))
        release = tm_store_get_release(store, recipe_name, error);
    return release != NULL &&
           decide(store, release, FALSE, tm_store_get_actor(store), g_get_real_time(), error) &&
           tm_transaction_commit(&transaction, error);
}
