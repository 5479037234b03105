#include "station/permit.h"

#include <sys/stat.h>

#include "base/error.h"
#include "recipe/password.h"
#include "store/revisions.h"

gboolean
tm_permit_get_right(TmStore *store, const TmRecipe *recipe, gboolean is_rework, TmRight *right,
                    GError **error)
{
    g_autoptr(TmRevision) revision = NULL;

    if (!tm_store_find_revision(store, recipe, &revision, error))
        return FALSE;
    if (recipe->job == TM_JOB_KILL)
        *right = TM_RIGHT_KILL;
    else if (is_rework || recipe->job == TM_JOB_VOID)
        *right = TM_RIGHT_REWORK;
    else
        *right = revision != NULL && revision->is_released ? TM_RIGHT_RUN : TM_RIGHT_RUN_UNRELEASED;
    return TRUE;
}

gboolean
tm_permit_check(TmStore *store, const TmRecipe *recipe, gboolean is_rework, GError **error)
{
    TmRight right = TM_RIGHT_NONE;

    return tm_permit_get_right(store, recipe, is_rework, &right, error) &&
           (tm_store_require(store, right, error) ||
            tm_fail_within(error, "%s: ", recipe->file->name));
}

gboolean
tm_permit_note(TmStore *store, const TmRecipe *recipe, gboolean is_rework, const gchar *batch_name,
               GError **error)
{
    g_autofree gchar *detail = NULL;
    gboolean has_users = FALSE;
    TmRight right = TM_RIGHT_NONE;

    if (!tm_store_has_users(store, &has_users, error) ||
        !tm_permit_get_right(store, recipe, is_rework, &right, error))
        return FALSE;
    if (!has_users || right == TM_RIGHT_RUN)
        return TRUE;
    detail = g_strdup_printf("the batch %s %s the recipe '%s'", batch_name,
                             right == TM_RIGHT_KILL     ? "kills with"
                             : right == TM_RIGHT_REWORK ? "reworks with"
                                                        : "runs an unreleased revision of",
                             recipe->name);
    return tm_store_audit(store, "override", detail, error);
}

static void
warn_if_readable(const gchar *path, GPtrArray *warnings)
{
    struct stat status;

    if (stat(path, &status) == 0 && (status.st_mode & (S_IRGRP | S_IROTH)) != 0)
        g_ptr_array_add(warnings,
                        g_strdup_printf("other accounts can read %s, which holds secrets; "
                                        "'chmod 600' on it ends that",
                                        path));
}

void
tm_permit_warn_of_exposure(const TmStore *store, const TmRecipe *recipe, GPtrArray *warnings)
{
    g_autofree gchar *key = tm_site_key_get_path();
    gboolean uses_key = FALSE;

    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++)
        uses_key |= recipe->password_sources[role] == TM_PASSWORD_DERIVED;
    warn_if_readable(tm_store_get_path(store), warnings);
    if (uses_key)
        warn_if_readable(key, warnings);
}
