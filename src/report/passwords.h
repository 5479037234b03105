/* The one way for tags' passwords to leave the database. */
#pragma once

#include "store/batch.h"

typedef struct {
    gboolean takes_all; /* also rejected, interrupted and withdrawn tags */
    gboolean is_for_spreadsheet;
} TmPasswordExport;

/* Writes CSV that only its owner can read. The audit trail has a line on it before the first
 * password is written. Refuses a batch that has none to export. */
gboolean tm_passwords_export(TmStore *store, const TmBatch *batch, TmPasswordExport options,
                             const gchar *path, GError **error);
