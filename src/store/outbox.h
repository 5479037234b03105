/* What the plant has yet to be sent. A row is queued in the transaction that changes it, is sent
 * as it then stands, and leaves the queue only once the server has confirmed it. No password is
 * sent, nor any recipe or list that a run used, since these can hold passwords.
 *
 * One program at a time may pack and confirm parcels. */
#pragma once

#include "store/store.h"

/* It owns its members. */
typedef struct {
    GString *json;         /* an array of rows for each kind that has any */
    gboolean is_last;      /* nothing else was waiting */
    gint64 last_entry;     /* of the outbox; 0 for a part of the backlog */
    GHashTable *positions; /* kind -> the last key that it has of the backlog, or NULL for all */
} TmParcel;

gboolean tm_store_pack_parcel(TmStore *store, TmParcel *parcel, GError **error);
/* Within a transaction. */
gboolean tm_store_confirm_parcel(TmStore *store, const TmParcel *parcel, GError **error);
void tm_parcel_clear(TmParcel *parcel);

typedef struct {
    guint64 records;
    gboolean is_empty; /* of every other kind as well */
} TmOutboxSize;

gboolean tm_store_measure_outbox(TmStore *store, TmOutboxSize *size, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmParcel, tm_parcel_clear)
