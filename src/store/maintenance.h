/* Backing a database up, and checking it. Both work during a run, and do not hold it up. */
#pragma once

#include "store/store.h"

/* Writes one complete file, marked as a backup, that appears only when it is whole. It replaces an
 * earlier backup, and refuses to replace anything else. */
gboolean tm_store_backup(TmStore *store, const gchar *path, GError **error);

/* Tests the file and the station's promises. Returns a sentence for each fault, which the caller
 * owns; none for a sound database. */
GPtrArray *tm_store_check(TmStore *store, GError **error);

/* For a change that was refused: removes the database if this store made it, it still holds nothing
 * and no other has it open. The store is then good only for tm_store_free(). */
void tm_store_unmake(TmStore *store);
