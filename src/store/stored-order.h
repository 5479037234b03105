/* A batch's order, made again from what the database has kept of it. */
#pragma once

#include "store/batch.h"

/* With the exact recipe, list and values of the batch's latest run. The caller owns the result. */
TmOrder *tm_store_load_order(TmStore *store, gint64 batch_id, TmCatalogue *catalogue,
                             GError **error);
/* The values as NAME=VALUE, with those that go into a password. The caller owns the result. */
GStrv tm_store_load_settings(TmStore *store, gint64 batch_id, GError **error);
