/* Checks whose file a database is, and brings it up to date. */
#pragma once

#include "store/query.h"

/* The texts of the scripts in a folder of the resources, in order and NULL-terminated. The caller
 * owns the result. */
GPtrArray *tm_migrations_load(const gchar *folder);

/* With the migrations that are compiled in. */
gboolean tm_store_migrate(TmStore *store, TmStoreMode mode, GError **error);
/* Runs those of `scripts` that the database has not had: all of them, or none. */
gboolean tm_store_apply_migrations(TmStore *store, const gchar *const *scripts, GError **error);
