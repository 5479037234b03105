#include "store/access.h"

#include <glib/gi18n-lib.h>
#include <sodium.h>
#include <string.h>

#include "base/error.h"
#include "store/query.h"

#define OPERATOR (1U << TM_ROLE_OPERATOR)
#define SUPERVISOR (1U << TM_ROLE_SUPERVISOR)
#define ENGINEER (1U << TM_ROLE_ENGINEER)

const gchar *const tm_role_names[] = {"operator", "supervisor", "engineer", NULL};

static const struct {
    guint roles;
    const gchar *rule;
} rights[] = {
    [TM_RIGHT_NONE] = {OPERATOR | SUPERVISOR | ENGINEER, ""},
    [TM_RIGHT_RUN] = {OPERATOR | SUPERVISOR | ENGINEER,
                      N_("working on tags needs a user who has signed in")},
    [TM_RIGHT_RUN_UNRELEASED] = {SUPERVISOR | ENGINEER,
                                 N_("running what no engineer has released needs a supervisor or "
                                    "an engineer")},
    [TM_RIGHT_EDIT_RECIPES] = {ENGINEER, N_("working on a recipe needs an engineer")},
    [TM_RIGHT_SET_UP] = {SUPERVISOR | ENGINEER,
                         N_("setting up the reader or the line needs a supervisor or an engineer")},
    [TM_RIGHT_CHANGE_COUNTERS] = {SUPERVISOR, N_("changing a counter needs a supervisor")},
    [TM_RIGHT_REWORK] = {SUPERVISOR, N_("reworking or voiding a tag needs a supervisor")},
    [TM_RIGHT_KILL] = {SUPERVISOR, N_("killing a tag needs a supervisor")},
    [TM_RIGHT_EXPORT_PASSWORDS] = {SUPERVISOR, N_("exporting passwords needs a supervisor")},
    [TM_RIGHT_MANAGE_USERS] = {SUPERVISOR, N_("changing the users needs a supervisor")},
    [TM_RIGHT_MANAGE_PLANT] = {SUPERVISOR, N_("changing the station's place in a plant, or "
                                              "acknowledging its alarms, needs a supervisor")},
};

gboolean
tm_user_is_somebody(const TmUser *user)
{
    return user != NULL && user->name[0] != '\0';
}

gboolean
tm_user_may(const TmUser *user, TmRight right)
{
    return right == TM_RIGHT_NONE ||
           (tm_user_is_somebody(user) && (rights[right].roles & (1U << user->role)) != 0);
}

gchar *
tm_right_describe(TmRight right)
{
    return g_strdup(right != TM_RIGHT_NONE ? _(rights[right].rule) : "");
}

gchar *
tm_user_fold_name(const gchar *name)
{
    g_autofree gchar *valid = g_strstrip(g_utf8_make_valid(name, -1));
    g_autofree gchar *folded = g_utf8_casefold(valid, -1);

    return g_utf8_normalize(folded, -1, G_NORMALIZE_NFKC);
}

TmUser
tm_user_make(const gchar *name, const gchar *role, const gchar *pin_hash)
{
    TmUser user = {0};

    g_strlcpy(user.name, name, sizeof user.name);
    for (TmRole known = 0; known < TM_N_ROLES; known++) {
        if (g_str_equal(role, tm_role_names[known]))
            user.role = known;
    }
    crypto_generichash(user.proof, sizeof user.proof, (const guint8 *)pin_hash, strlen(pin_hash),
                       NULL, 0);
    return user;
}

void
tm_store_act_as(TmStore *store, const TmUser *user)
{
    store->user = user != NULL ? *user : (TmUser){0};
}

const gchar *
tm_store_get_actor(const TmStore *store)
{
    return tm_user_is_somebody(&store->user) ? store->user.name : g_get_user_name();
}

gboolean
tm_store_has_users(TmStore *store, gboolean *has_users, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT 1 FROM user LIMIT 1");

    *has_users = tm_query_next(&query);
    return tm_query_check(&query, error);
}

/* The store's user as the database has it now; nobody if that sign-in no longer holds. */
static gboolean
look_up_actor(TmStore *store, TmUser *actor, GError **error)
{
    g_autofree gchar *folded = tm_user_fold_name(store->user.name);
    g_auto(TmQuery) query = tm_query(store, "SELECT role, pin_hash FROM user WHERE folded = ?");

    *actor = (TmUser){0};
    tm_bind_text(&query, folded);
    if (tm_query_next(&query)) {
        const gchar *role = tm_take_text(&query);
        const TmUser stored = tm_user_make(store->user.name, role, tm_take_text(&query));

        if (sodium_memcmp(stored.proof, store->user.proof, sizeof stored.proof) == 0)
            *actor = stored;
    }
    return tm_query_check(&query, error);
}

gboolean
tm_store_require(TmStore *store, TmRight right, GError **error)
{
    gboolean has_users = FALSE;
    TmUser actor = {0};

    if (!tm_store_has_users(store, &has_users, error) ||
        (has_users && !look_up_actor(store, &actor, error)))
        return FALSE;
    if (!has_users || tm_user_may(&actor, right))
        return TRUE;
    if (tm_user_is_somebody(&actor))
        return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED, "%s, and %s has the role %s",
                       _(rights[right].rule), actor.name, tm_role_names[actor.role]);
    if (tm_user_is_somebody(&store->user))
        return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED, "%s; sign in again",
                       _(rights[right].rule));
    return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED, "%s; sign in first",
                   _(rights[right].rule));
}

gboolean
tm_store_begin_guarded(TmStore *store, TmRight right, TmTransaction *transaction, GError **error)
{
    return tm_store_begin(store, transaction, error) && tm_store_require(store, right, error);
}

gboolean
tm_access_require(const gchar *path, const TmUser *user, TmRight right, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_EXISTING, &cause);

    if (store == NULL)
        return g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND) ||
               tm_fail_with(error, &cause);
    tm_store_act_as(store, user);
    return tm_store_require(store, right, error);
}
