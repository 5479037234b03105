/* The station's named users, and signing in. Every change goes into the audit trail.
 *
 * Hashing a PIN takes a good part of a second, by design. Names match whatever their case. */
#pragma once

#include "store/access.h"

#define TM_PIN_MIN_CHARS 4
#define TM_PIN_MAX_CHARS 64

/* After three wrong PINs in a row each try must wait, twice as long as the last. On success the
 * store acts as that user. Fails with TM_STORE_ERROR_DENIED. */
gboolean tm_store_sign_in(TmStore *store, const gchar *name, const gchar *pin, TmUser *user,
                          GError **error);

/* Of TmUser, by name and without their proofs. The caller owns the result. */
GArray *tm_store_list_users(TmStore *store, GError **error);

/* These need TM_RIGHT_MANAGE_USERS, and refuse to leave users with no supervisor among them. */
gboolean tm_store_add_user(TmStore *store, const gchar *name, TmRole role, const gchar *pin,
                           GError **error);
gboolean tm_store_set_role(TmStore *store, const gchar *name, TmRole role, GError **error);
gboolean tm_store_remove_user(TmStore *store, const gchar *name, GError **error);
/* Users may also change their own. It ends that user's sign-ins, and any wait. */
gboolean tm_store_set_pin(TmStore *store, const gchar *name, const gchar *pin, GError **error);
