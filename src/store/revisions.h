/* The revisions of each recipe. A revision is an exact text, comments included, filed under the
 * recipe's name. At most one of a name is released, and operators run only that. */
#pragma once

#include "recipe/recipe.h"
#include "store/access.h"

/* It owns its members. */
typedef struct {
    gint64 id;
    gchar *recipe_name;
    guint number; /* from 1 within the name */
    gchar *text;
    gint64 created_us;
    gchar *author;
    gboolean is_released;
    gint64 decided_us; /* of the latest release or withdrawal; 0 if there was none */
    gchar *decided_by; /* may be NULL */
} TmRevision;

void tm_revision_free(TmRevision *revision);
/* The caller owns the result. */
TmRecipe *tm_revision_load(const TmRevision *revision, TmCatalogue *catalogue, GError **error);

/* These three need TM_RIGHT_EDIT_RECIPES. A text that is already a revision keeps its number. A
 * release saves the revision, and withdraws the name's earlier release. The caller owns results. */
TmRevision *tm_store_save_revision(TmStore *store, const TmRecipe *recipe, GError **error);
TmRevision *tm_store_release(TmStore *store, const TmRecipe *recipe, GError **error);
gboolean tm_store_withdraw(TmStore *store, const gchar *recipe_name, GError **error);

/* Of TmRevision, by name and then newest first. NULL lists every name. The caller owns it. */
GPtrArray *tm_store_list_revisions(TmStore *store, const gchar *recipe_name, GError **error);
/* The revision with exactly that text, which the caller owns; or NULL. */
gboolean tm_store_find_revision(TmStore *store, const TmRecipe *recipe, TmRevision **revision,
                                GError **error);
/* These fail with TM_STORE_ERROR_NOT_FOUND if there is none. */
TmRevision *tm_store_get_revision(TmStore *store, const gchar *recipe_name, guint number,
                                  GError **error);
TmRevision *tm_store_get_release(TmStore *store, const gchar *recipe_name, GError **error);

/* For a decision that was made elsewhere, so it asks for no right. Within a transaction, makes
 * `text` the release of that name; NULL withdraws the present one. */
gboolean tm_store_adopt_release(TmStore *store, const gchar *recipe_name, const gchar *text,
                                const gchar *decided_by, gint64 decided_us, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmRevision, tm_revision_free)
