/* Who may do what. A database with no users is open to all. Once it has users, a store acts for
 * nobody until it is told for whom, and each guarded change asks tm_store_require() first. */
#pragma once

#include "store/store.h"

#define TM_USER_NAME_MAX_BYTES 120
#define TM_USER_PROOF_BYTES 32

typedef enum {
    TM_ROLE_OPERATOR,
    TM_ROLE_SUPERVISOR,
    TM_ROLE_ENGINEER,
    TM_N_ROLES,
} TmRole;

/* As they are stored and typed; NULL-terminated. */
extern const gchar *const tm_role_names[];

typedef enum {
    TM_RIGHT_NONE, /* everybody has it */
    TM_RIGHT_RUN,
    TM_RIGHT_RUN_UNRELEASED,
    TM_RIGHT_EDIT_RECIPES,
    TM_RIGHT_SET_UP,
    TM_RIGHT_CHANGE_COUNTERS,
    TM_RIGHT_REWORK,
    TM_RIGHT_KILL,
    TM_RIGHT_EXPORT_PASSWORDS,
    TM_RIGHT_MANAGE_USERS,
    TM_RIGHT_MANAGE_PLANT,
} TmRight;

/* Somebody who has signed in: a plain value, to be copied. All zero is nobody. */
typedef struct {
    gchar name[TM_USER_NAME_MAX_BYTES + 1];
    TmRole role;
    guint8 proof[TM_USER_PROOF_BYTES]; /* ties it to that PIN in that database */
} TmUser;

gboolean tm_user_is_somebody(const TmUser *user);
/* By the role that the user had at sign-in; the database has the last word. */
gboolean tm_user_may(const TmUser *user, TmRight right);
/* Such as "changing a counter needs a supervisor". The caller owns it. */
gchar *tm_right_describe(TmRight right);

/* `user` is copied; NULL is nobody. */
void tm_store_act_as(TmStore *store, const TmUser *user);
/* The name that goes into the records: the user's, or for nobody the system account's. */
const gchar *tm_store_get_actor(const TmStore *store);

gboolean tm_store_has_users(TmStore *store, gboolean *has_users, GError **error);
/* Fails with TM_STORE_ERROR_DENIED. A user who was removed, or whose role or PIN was changed, is
 * judged as the database now has it. */
gboolean tm_store_require(TmStore *store, TmRight right, GError **error);
/* tm_store_begin() and then that, so that the right still holds when the change is made. */
gboolean tm_store_begin_guarded(TmStore *store, TmRight right, TmTransaction *transaction,
                                GError **error);
/* tm_store_require() for what is kept outside the database at `path`, which need not exist. */
gboolean tm_access_require(const gchar *path, const TmUser *user, TmRight right, GError **error);

/* For users.c. The caller owns the folded name. */
gchar *tm_user_fold_name(const gchar *name);
TmUser tm_user_make(const gchar *name, const gchar *role, const gchar *pin_hash);
