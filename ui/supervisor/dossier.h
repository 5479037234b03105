/* All that the records say of one tag, in the window's words. It is read on another thread, and
 * owns its members. */
#pragma once

#include "base/table.h"
#include "report/entry.h"
#include "report/search.h"

/* One record. */
typedef struct {
    TmHistoryItem item; /* its batch's name belongs to the entry */
    TmEntry entry;
} TmDossierRecord;

typedef struct {
    TmSearchKey key;
    gint64 record_id; /* in place of the key; else 0 */

    GArray *records;  /* of TmDossierRecord, oldest first */
    guint foremost;   /* the one that was asked for, or else the latest that decided something */
    TmTable *history; /* a row for each record, and then one for each finding of an audit */
    gboolean is_spent;
    guint64 n_anonymous; /* the records met whose TID has no serial */
} TmDossier;

TmDossier *tm_dossier_new(void);
/* A GTIN and a serial have a space between them. */
gboolean tm_dossier_set_key(TmDossier *dossier, const gchar *text, GError **error);
gboolean tm_dossier_read(TmDossier *dossier, TmStore *store, GError **error);
void tm_dossier_free(TmDossier *dossier);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmDossier, tm_dossier_free)
