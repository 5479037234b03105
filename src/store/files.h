/* Recipes and lists, each kept once under its SHA-256. For the files of the store alone. */
#pragma once

#include "store/store.h"

/* Gives the ID of the file with that content, which is added if it is new. */
gboolean tm_store_add_file(TmStore *store, const guint8 *content, gsize length, gint64 *id,
                           GError **error);
